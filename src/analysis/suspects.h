/* Where a small conflict may lie. Both ways only suggest: whether the sides that they mark do
 * conflict is for the caller to prove. `marked` has an entry for each side, all false on entry. */
#ifndef SRC_ANALYSIS_SUSPECTS_H
#define SRC_ANALYSIS_SUSPECTS_H

#include "src/analysis/budget.h"
#include "src/problem/side.h"

static inline int side_number(int constraint, bool upper)
{
    return 2 * constraint + upper;
}

/* Let the rows tighten the bounds, round by round, and trace the first contradiction back. It finds
 * a short chain however slightly that fails, but needs bounds to start from. */
nnqp_code suspects_by_propagation(const nnqp_problem *problem, bool *marked, failure *why);

/* The support of the Farkas certificate of least 1-norm, among the sides that are not `excused`. */
nnqp_code suspects_by_least_norm(const nnqp_problem *problem, const budget *b, const bool *excused,
                                 bool *marked, failure *why);

#endif
