#include "src/form/stacked.h"

#include "src/form/penalties.h"
#include "src/problem/derive.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The first `own` rows of `qp`, and its first n variables, are the problem's. */
static bool name_rows(nnqp_problem *stacked, const nnqp_problem *qp, int own, int n)
{
    const int m = qp->A.rows;
    stacked->row_names = calloc((size_t)stacked->A.rows, sizeof *stacked->row_names);
    for (int i = 0; stacked->row_names && i < m + n; i++) {
        char numbered[32];
        snprintf(numbered, sizeof numbered, "x%d", i - m + 1);
        const char *name = i < m                ? qp->row_names[(i + own) % m]
                           : qp->variable_names ? qp->variable_names[i - m]
                                                : numbered;
        stacked->row_names[i] = strdup(name);
        if (!stacked->row_names[i])
            return false;
    }
    return stacked->row_names != NULL;
}

static bool stack(nnqp_problem *stacked, const nnqp_problem *qp, int own, int n)
{
    stacked->inequality_rows = stacked->equality_rows = 0;
    derived_append_rows(stacked, qp, own, qp->A.rows);
    derived_append_rows(stacked, qp, 0, own);
    for (int j = 0; j < n; j++) {
        derived_append_row(stacked, NO_ENTRIES, qp->lb[j], qp->ub[j]);
        rows_put(&stacked->A, j, 1);
        stacked->lb[j] = -INFINITY;
        stacked->ub[j] = INFINITY;
    }
    nnqp_problem labels = *qp;
    labels.row_names = NULL;
    return matrix_copy(&stacked->P, &qp->P) && derived_copy_labels(stacked, &labels, "x", "row") &&
           (!qp->row_names || name_rows(stacked, qp, own, n));
}

static nnqp_code create_direct(reformulation *f, failure *why)
{
    return direct_qp(f->outer, &f->inner, why);
}

static const form_interface form_direct = {.create = create_direct};

/* Move `problem` on to its inner problem under the form, if any. That takes the place of `made`. */
static nnqp_code restate(const nnqp_problem **problem, nnqp_problem **made,
                         const form_interface *form, failure *why)
{
    if (!form)
        return NNQP_OK;
    reformulation f = {.outer = *problem};
    const nnqp_code code = form->create(&f, why);
    free(f.state);
    problem_destroy(code == NNQP_OK ? *made : f.inner);
    if (code == NNQP_OK)
        *problem = *made = f.inner;
    return code;
}

nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why)
{
    *out = NULL;
    if (form != NNQP_FORM_DIRECT && form != NNQP_FORM_SLACK)
        return FAIL_INVALID(why, "only the direct and slack forms can be written as a QP");
    if (problem->least_squares && problem->d_columns > 1)
        return FAIL_INVALID(why, "d has %d columns, and a QP can hold only one of them",
                            problem->d_columns);
    const int own = problem->A.rows;
    nnqp_problem *made = NULL;
    nnqp_code code = restate(&problem, &made, penalty_form(problem, SMOOTH_STEP), why);
    if (code == NNQP_OK)
        code = restate(&problem, &made, penalty_form(problem, LASSO_STEP), why);
    const int n = problem->n;
    const bool slack = problem->least_squares && form == NNQP_FORM_SLACK;
    if (code == NNQP_OK)
        code = restate(&problem, &made, slack ? &form_slack : &form_direct, why);
    if (code == NNQP_OK) {
        nnqp_problem *qp = derived_extend(problem, 0, (size_t)n, (size_t)n);
        code = derived_finish(qp, qp && stack(qp, problem, own, n), out, why);
    }
    problem_destroy(made);
    return code;
}

nnqp_code plain_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    *out = NULL;
    nnqp_code code = restate(&problem, out, penalty_form(problem, SMOOTH_STEP), why);
    if (code == NNQP_OK)
        code = restate(&problem, out, &form_direct, why);
    for (int step = 1; step < PENALTY_FORMS && code == NNQP_OK; step++)
        code = restate(&problem, out, penalty_form(problem, step), why);
    if (code != NNQP_OK) {
        problem_destroy(*out);
        *out = NULL;
    }
    return code;
}
