/* Showing that the objective of an optimum is right, where its residuals cannot.
 *
 * Rounding x to doubles leaves a gradient of about eps |P||x|, which on ill-conditioned data hides
 * how far the objective could still fall. So the problem is solved once more with its origin at x,
 * on vectors computed in extended precision. The correction is tiny if x was right, and then so are
 * the new residuals. If it lowers the objective, x takes it: iterative refinement around an engine.
 */
#ifndef SRC_PLAN_CONFIRM_H
#define SRC_PLAN_CONFIRM_H

#include "src/plan/route.h"

/* route_solve; an optimum whose objective is not shown then becomes inaccurate. */
nnqp_code solve_and_confirm(route *way, const solve_job *job, const solve_job *inner,
                            start_kind start);

#endif
