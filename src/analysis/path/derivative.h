/* The next motion of a walk, by a warm solve with any engine.
 *
 * The rates of change of x, y and z solve a problem with the same matrices: its vectors are the
 * rates of the user's, a pair inside an upright piece is an equality, one inside a flat piece is
 * free, and one at a corner is an inequality. If that problem is infeasible or unbounded, its
 * certificate is a jump of the multipliers or of x. */
#ifndef SRC_ANALYSIS_PATH_DERIVATIVE_H
#define SRC_ANALYSIS_PATH_DERIVATIVE_H

#include "src/analysis/path/walk.h"

/* Start from {.walk = w}. It must not move once it is used. */
typedef struct {
    walk *walk;
    nnqp_problem problem; /* the matrices are the family's */
    nnqp_solver *solver;
    double *low, *high, *q, *d;
    long iterations;
} derivative;

/* As basis_find_motion. */
motion_outcome derivative_find_motion(derivative *d, blocker *next);
void derivative_free(derivative *d);

#endif
