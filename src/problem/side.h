/* One side of a row or of a variable's range, and the numbering that covers both. */
#ifndef SRC_PROBLEM_SIDE_H
#define SRC_PROBLEM_SIDE_H

#include "src/problem/problem.h"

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

static inline bool is_equality(const nnqp_problem *problem, constraint_side side)
{
    const constraint_side other = {side.is_row, !side.upper, side.index};
    return *side_bound(problem, side) == *side_bound(problem, other);
}

/* The constraints are numbered from 0: the rows, then the variables' ranges. */
static inline int constraint_count(const nnqp_problem *problem)
{
    return problem->A.rows + problem->n;
}

static inline constraint_side side_of(const nnqp_problem *problem, int constraint, bool upper)
{
    const bool is_row = constraint < problem->A.rows;
    return (constraint_side){is_row, upper, is_row ? constraint : constraint - problem->A.rows};
}

static inline double constraint_bound(const nnqp_problem *problem, int constraint, bool upper)
{
    return *side_bound(problem, side_of(problem, constraint, upper));
}

/* The coefficients that the side bounds. Those of a variable point into `side`. */
static inline matrix_row side_row(const nnqp_problem *problem, const constraint_side *side)
{
    static const double one = 1;
    return side->is_row ? matrix_get_row(&problem->A, side->index)
                        : (matrix_row){1, &side->index, &one};
}

#endif
