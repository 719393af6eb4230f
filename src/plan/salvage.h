/* What can still be offered when no route has reached a verdict. */
#ifndef SRC_PLAN_SALVAGE_H
#define SRC_PLAN_SALVAGE_H

#include "src/engine/engine.h"

/* Of two points that claim nothing: a feasible one is better than one that is not, then the lower
 * objective, then the smaller residuals. */
bool is_better_point(const nnqp_problem *problem, const result *later, const result *earlier);

/* If slight negative curvature kept an engine from an answer, prove the problem nonconvex. Else see
 * that the point is no worse than the origin, moved into the bounds. */
nnqp_code salvage(const solve_job *job);

#endif
