#include "src/form/stacked.h"

#include "src/form/form.h"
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

nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why)
{
    *out = NULL;
    if (form != NNQP_FORM_DIRECT && form != NNQP_FORM_SLACK)
        return FAIL_INVALID(why, "only the direct and slack forms can be written as a QP");
    if (problem->least_squares && problem->d_columns > 1)
        return FAIL_INVALID(why, "d has %d columns, and a QP can hold only one of them",
                            problem->d_columns);
    reformulation f = {.outer = problem};
    nnqp_code code = problem->least_squares && form == NNQP_FORM_SLACK
                         ? form_slack.create(&f, why)
                         : direct_qp(problem, &f.inner, why);
    if (code == NNQP_OK) {
        nnqp_problem *qp = derived_extend(f.inner, 0, (size_t)problem->n, (size_t)problem->n);
        code = derived_finish(qp, qp && stack(qp, f.inner, problem->A.rows, problem->n), out, why);
    }
    problem_destroy(f.inner);
    return code;
}
