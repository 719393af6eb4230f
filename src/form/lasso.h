/* What the two forms of the lasso share. */
#ifndef SRC_FORM_LASSO_H
#define SRC_FORM_LASSO_H

#include "src/problem/problem.h"

/* Whether a variable is penalised, and its bounds leave its sign open. */
static inline bool has_either_sign(const nnqp_problem *p, int j)
{
    return problem_lasso(p, j) > 0 && p->lb[j] < 0 && p->ub[j] > 0;
}

/* Complete a problem from derived_extend with all but the matrices and the lasso. False when memory
 * is short. */
bool lasso_copy_vectors(nnqp_problem *inner, const nnqp_problem *p);

#endif
