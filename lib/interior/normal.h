/* The system
 *
 *     (H + diag(stiffness on x)) dx + A'dy = bx,   A dx - diag(1 / stiffness on rows) dy = by
 *
 * of a dense model, by a Cholesky factor of its normal equations. A stiffness may be 0 or RIGID.
 * What is eliminated first is regularised, so a solve is a proximal step: refinement converges to
 * a solution near its start, even where there are many. */
#ifndef LIB_INTERIOR_NORMAL_H
#define LIB_INTERIOR_NORMAL_H

#include "lib/arena.h"
#include "lib/interior/model.h"

#define RIGID 1e100

typedef struct {
    const dense_model *model;
    double typical; /* the caller's: a usual stiffness, against which others are large or small */
    double *stiffness; /* the caller's: for each node, its curvature included */
    double *inverse;   /* for each node: of the diagonal entry with which it is eliminated */
    double *factor;
    double *row_work[2];
} normal_system;

void normal_lay_out(normal_system *s, const dense_model *model, arena *memory);

/* False if not even a large shift of the diagonal gives a factor. */
bool normal_factor(normal_system *s, double regularisation);

/* `b` is (bx, by) and `step` gets (dx, dy). */
void normal_solve(const normal_system *s, const double *b, double *step);

#endif
