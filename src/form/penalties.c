#include "src/form/penalties.h"

#include "lib/sizes.h"

int soft_row_count(const nnqp_problem *problem)
{
    int count = 0;
    for (int i = 0; problem->soft && i < problem->A.rows; i++)
        count += row_is_soft(problem, i);
    return count;
}

/* Smoothing comes first, since it must not see the variables that the others add. */
const form_interface *penalty_form(const nnqp_problem *problem, int step)
{
    if (step == SMOOTH_STEP)
        return problem->smooth > 0 ? &form_smooth : NULL;
    if (step == LASSO_STEP)
        return problem->lasso && largest_size(problem->n, problem->lasso) > 0 ? &form_lasso : NULL;
    return soft_row_count(problem) > 0 ? &form_soft : NULL;
}
