/* The next motion of a walk, by principal pivoting on the working set.
 *
 * Of each constraint's pair, one quantity is given and the other follows. The variables whose
 * value follows, and the rows whose multiplier does, are the members: the unknowns of
 *
 *     K = [ H_FF  A_RF' ]     with D holding 1 / p for a soft row, and else 0.
 *         [ A_RF  -D    ]
 *
 * K is kept regular. What follows is normally what moves along the pair's piece; a constraint that
 * would make K singular waits, with that quantity given, until the motion disturbs it. */
#ifndef SRC_ANALYSIS_PATH_BASIS_H
#define SRC_ANALYSIS_PATH_BASIS_H

#include "src/analysis/path/factor.h"
#include "src/analysis/path/hessian.h"
#include "src/analysis/path/walk.h"

typedef struct {
    walk *walk;
    hessian hessian;
    path_factor factor;
    int *members, *position; /* the constraint at each position in K, and back; -1 for none */
    pairs column;            /* the response to one given quantity */
    double *linear[2];       /* the gradient at x = 0: at t = 0, and its rate */
    double *gradient, *right, *turned, *solution, *scratch;

    /* The sizes of all that was added up to make the point, and the motion, since each was last
     * computed from the data. Their rounding errors are in proportion. */
    double point_wear, motion_wear;
    blocker reached; /* the last one found; if `immediate`, the walk has come up to it */
    long pivots;
} basis;

/* False when memory is short. Free it whatever happens. */
bool basis_create(basis *b, walk *w);
void basis_free(basis *b);

/* After walk_start. It is lost if K would be too large beside the data. */
motion_outcome basis_start(basis *b);

/* Set the walk's motion to one that nothing blocks at once, and say what blocks it later. */
motion_outcome basis_find_motion(basis *b, blocker *next);

/* After walk_advance by `length`: compute the point afresh if it is worn, or if `forced`. */
void basis_refresh_point(basis *b, double length, bool forced);

#endif
