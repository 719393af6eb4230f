#include "src/form/stacked.h"

#include "lib/sparse/gram.h"
#include "src/engine/run.h"
#include "src/problem/derive.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Where each block of rows begins in the QP. */
typedef struct {
    int samples; /* how many variables s, and rows Cx - s = d, there are */
    int first_own, first_residual;
    int first_bound; /* or -1, when bounds stay bounds */
} layout;

static bool copy_quadratic_cost(nnqp_problem *qp, const nnqp_problem *problem)
{
    memcpy(qp->q, problem->q, (size_t)problem->n * sizeof *qp->q);
    return matrix_copy(&qp->P, &problem->P);
}

/* C'WC + ridge I. Two compressed copies of it exist for a moment. */
static bool form_hessian(matrix *out, const nnqp_problem *problem)
{
    matrix ridge = {0}, C = {0};
    bool ok = memory_allows(2 * gram_entries(&problem->C) * (sizeof(double) + sizeof(int))) &&
              matrix_to_sparse(&C, &problem->C) &&
              rows_reserve(&ridge, problem->n, problem->n, (size_t)problem->n);
    if (ok) {
        rows_append_diagonal(&ridge, 0, problem->n, problem->ridge);
        ok = gram_create(out, &ridge, &C, problem->weights);
    }
    matrix_free(&ridge);
    matrix_free(&C);
    return ok;
}

static bool set_direct_cost(nnqp_problem *qp, const nnqp_problem *problem)
{
    for (int i = 0; i < problem->C.rows; i++) {
        const double weighted = problem_weight(problem, i) * problem->d[i];
        const matrix_row row = matrix_get_row(&problem->C, i);
        for (int k = 0; k < row.count; k++)
            qp->q[row_column(row, k)] -= weighted * row.values[k];
        qp->r += weighted * problem->d[i] / 2;
    }
    return form_hessian(&qp->P, problem);
}

static bool set_slack_cost(nnqp_problem *qp, const nnqp_problem *problem)
{
    if (!rows_reserve(&qp->P, qp->n, qp->n, (size_t)qp->n))
        return false;
    rows_append_diagonal(&qp->P, 0, problem->n, problem->ridge);
    for (int i = 0; i < problem->C.rows; i++)
        rows_append_diagonal(&qp->P, problem->n + i, 1, problem_weight(problem, i));
    return true;
}

static bool set_cost(nnqp_problem *qp, const nnqp_problem *problem, const layout *at)
{
    qp->r = problem->r;
    qp->maximise = problem->maximise;
    if (!problem->least_squares)
        return copy_quadratic_cost(qp, problem);
    return at->samples ? set_slack_cost(qp, problem) : set_direct_cost(qp, problem);
}

static void append_own_rows(nnqp_problem *qp, const nnqp_problem *problem)
{
    for (int i = 0; i < problem->A.rows; i++)
        derived_append_row(qp, matrix_get_row(&problem->A, i), problem->l[i], problem->u[i]);
}

static void append_residual_rows(nnqp_problem *qp, const nnqp_problem *problem, int count)
{
    for (int i = 0; i < count; i++) {
        derived_append_row(qp, matrix_get_row(&problem->C, i), problem->d[i], problem->d[i]);
        rows_put(&qp->A, problem->n + i, -1);
    }
}

static layout set_rows(nnqp_problem *qp, const nnqp_problem *problem, int samples, bool stacked)
{
    if (!stacked) {
        append_own_rows(qp, problem);
        append_residual_rows(qp, problem, samples);
        derived_copy_bounds(qp, problem);
        qp->inequality_rows = problem->inequality_rows;
        qp->equality_rows = problem->equality_rows + samples;
        return (layout){samples, 0, problem->A.rows, -1};
    }
    append_residual_rows(qp, problem, samples);
    append_own_rows(qp, problem);
    for (int j = 0; j < problem->n; j++) {
        derived_append_row(qp, NO_ENTRIES, problem->lb[j], problem->ub[j]);
        rows_put(&qp->A, j, 1);
    }
    return (layout){samples, samples, 0, samples + problem->A.rows};
}

static bool copy_penalties(nnqp_problem *qp, const nnqp_problem *problem, const layout *at)
{
    if (!problem->soft)
        return true;
    qp->soft = vector_filled((size_t)qp->A.rows, 0);
    if (qp->soft)
        memcpy(qp->soft + at->first_own, problem->soft, (size_t)problem->A.rows * sizeof *qp->soft);
    return qp->soft != NULL;
}

/* Copy `count` names or, where there are none, number them from 1 after `stem`. */
static bool fill_names(char **to, int count, char *const *from, const char *stem)
{
    for (int i = 0; i < count; i++) {
        char numbered[32];
        snprintf(numbered, sizeof numbered, "%s%d", stem, i + 1);
        to[i] = strdup(from && from[i] ? from[i] : numbered);
        if (!to[i])
            return false;
    }
    return true;
}

static bool name_variables(nnqp_problem *qp, const nnqp_problem *problem, const layout *at)
{
    char **names = qp->variable_names = calloc((size_t)qp->n, sizeof *names);
    return names && fill_names(names, problem->n, problem->variable_names, "x") &&
           fill_names(names + problem->n, at->samples, NULL, "residual");
}

static bool name_rows(nnqp_problem *qp, const nnqp_problem *problem, const layout *at)
{
    char **names = qp->row_names = calloc((size_t)qp->A.rows + 1, sizeof *names);
    return names && fill_names(names + at->first_own, problem->A.rows, problem->row_names, "row") &&
           fill_names(names + at->first_residual, at->samples, NULL, "fit") &&
           (at->first_bound < 0 ||
            fill_names(names + at->first_bound, problem->n, problem->variable_names, "x"));
}

static bool copy_labels(nnqp_problem *qp, const nnqp_problem *problem, const layout *at)
{
    if (problem->name)
        qp->name = strdup(problem->name);
    return (!problem->name || qp->name) &&
           (!problem->variable_names || name_variables(qp, problem, at)) &&
           (!problem->row_names || name_rows(qp, problem, at));
}

/* NULL when memory is short. */
static nnqp_problem *build(const nnqp_problem *problem, nnqp_form form, bool stacked)
{
    const int samples = problem->least_squares && form == NNQP_FORM_SLACK ? problem->C.rows : 0;
    const size_t added_rows = (size_t)samples + (stacked ? (size_t)problem->n : 0);
    const size_t entries =
        matrix_nonzeros(&problem->A) + (samples ? matrix_nonzeros(&problem->C) : 0) + added_rows;
    nnqp_problem *qp = derived_create((size_t)problem->n + (size_t)samples,
                                      (size_t)problem->A.rows + added_rows, entries);
    if (!qp)
        return NULL;
    const layout at = set_rows(qp, problem, samples, stacked);
    if (set_cost(qp, problem, &at) && copy_penalties(qp, problem, &at) &&
        copy_labels(qp, problem, &at))
        return qp;
    nnqp_problem_free(qp);
    return NULL;
}

nnqp_code direct_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    nnqp_problem *qp = build(problem, NNQP_FORM_DIRECT, false);
    return derived_finish(qp, qp != NULL, out, why);
}

/* Complete as built. problem_finish could store it dense, and would take a huge d for infinity. */
nnqp_code slack_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    *out = build(problem, NNQP_FORM_SLACK, false);
    return *out ? NNQP_OK : FAIL_MEMORY(why);
}

nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why)
{
    *out = NULL;
    if (form != NNQP_FORM_DIRECT && form != NNQP_FORM_SLACK)
        return FAIL_INVALID(why, "only the direct and slack forms can be written as a QP");
    if (problem->least_squares && problem->d_columns > 1)
        return FAIL_INVALID(why, "d has %d columns, and a QP can hold only one of them",
                            problem->d_columns);
    nnqp_problem *qp = build(problem, form, true);
    return derived_finish(qp, qp != NULL, out, why);
}
