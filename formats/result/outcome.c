#include "formats/result/outcome.h"

#include <math.h>
#include <stdio.h>

const char *outcome_status(const outcome *o)
{
    return o->error ? "error" : nnqp_status_name(o->result->status);
}

const char *outcome_message(const outcome *o)
{
    if (o->error)
        return o->error;
    if (o->interrupted)
        return INTERRUPTED;
    return o->result->status == NNQP_INACCURATE ? o->result->message : NULL;
}

const result *outcome_solution(const outcome *o)
{
    if (o->error)
        return NULL;
    const result *r = o->relaxation ? &o->relaxation->solution : o->result;
    const bool solved =
        r->status == NNQP_OPTIMAL || r->status == NNQP_LIMIT || r->status == NNQP_INACCURATE;
    return solved ? r : NULL;
}

const double *outcome_x(const outcome *o)
{
    if (o->error)
        return NULL;
    const result *r = o->relaxation ? &o->relaxation->solution : o->result;
    return outcome_solution(o) || r->status == NNQP_UNBOUNDED ? r->x : NULL;
}

double outcome_objective(const outcome *o)
{
    const result *solution = outcome_solution(o);
    return solution ? solution->objective : NAN;
}

long outcome_iterations(const outcome *o)
{
    const iteration_counts counts = o->result->iterations;
    return counts.nnls + counts.proximal + counts.guess;
}

int prediction_count(const outcome *o)
{
    return o->table ? o->table->predictors.rows : 0;
}

double prediction(const outcome *o, int row)
{
    const double *x = outcome_x(o);
    return x ? row_value(&o->table->predictors, row, x) + 0.0 : NAN;
}

const char *label_of(const nnqp_problem *problem, bool is_row, int index, char spare[LABEL_LENGTH])
{
    char *const *names = is_row ? problem->row_names : problem->variable_names;
    if (names && names[index] && names[index][0])
        return names[index];
    const int equalities = problem->A.rows - problem->equality_rows;
    const int inequalities = equalities - problem->inequality_rows;
    if (!is_row)
        snprintf(spare, LABEL_LENGTH, "x%d", index + 1);
    else if (index >= equalities)
        snprintf(spare, LABEL_LENGTH, "eq%d", index - equalities + 1);
    else if (index >= inequalities)
        snprintf(spare, LABEL_LENGTH, "ineq%d", index - inequalities + 1);
    else
        snprintf(spare, LABEL_LENGTH, "row%d", index + 1);
    return spare;
}

double row_value(const matrix *a, int i, const double *x)
{
    return (double)row_product(matrix_get_row(a, i), x);
}

quantity outcome_quantity(const outcome *o, bool is_row, int index)
{
    const nnqp_problem *p = o->problem;
    const result *solution = outcome_solution(o);
    const double *x = outcome_x(o);
    quantity q = {NAN, (is_row ? p->l : p->lb)[index], (is_row ? p->u : p->ub)[index], NAN};
    if (x)
        q.value = is_row ? row_value(&p->A, index, x) : x[index];
    if (solution)
        q.multiplier = (is_row ? solution->y : solution->z)[index];
    return q;
}
