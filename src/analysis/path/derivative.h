/* The next motion of a walk, by a warm solve with any engine.
 *
 * The rates of change of x, y and z solve a problem with the same matrices: its vectors are the
 * rates of the user's, a pair inside an upright piece is an equality, one inside a flat piece is
 * free, and one at a corner is an inequality. If that problem is infeasible or unbounded, its
 * certificate is a jump of the multipliers or of x.
 *
 * Where x is not unique the solver's choices may zigzag for ever. But the line through two corners
 * on the same pieces is a line of solutions, so the walk then follows that. */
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

    /* An earlier corner, renewed each time `corners` doubles. Set that to 0 after walk_start. */
    long corners;
    double earlier_t;
    pairs earlier;
    int *pattern, *earlier_pattern; /* each pair's piece, and the ends of it that it is at */
} derivative;

/* As basis_find_motion. */
motion_outcome derivative_find_motion(derivative *d, blocker *next);
void derivative_free(derivative *d);

#endif
