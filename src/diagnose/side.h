/* One side of a row or of a variable's range: the unit in which conflicts are named and mended. */
#ifndef SRC_DIAGNOSE_SIDE_H
#define SRC_DIAGNOSE_SIDE_H

#include "src/problem.h"

typedef struct {
    bool is_row; /* else a bound of variable `index` */
    bool upper;
    int index;
} constraint_side;

/* Where the problem keeps this side's bound. */
static inline double *side_bound(const nnqp_problem *problem, constraint_side side)
{
    if (side.is_row)
        return (side.upper ? problem->u : problem->l) + side.index;
    return (side.upper ? problem->ub : problem->lb) + side.index;
}

#endif
