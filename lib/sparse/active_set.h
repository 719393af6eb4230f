/* An active-set method on the sparse KKT system, inside a proximal-point iteration.
 *
 * With proximal terms on x and y, the problem's dual is a nonnegative least-squares problem of full
 * rank, whatever the data: every working set gives a quasi-definite system, and the rule of Lawson
 * and Hanson ends. Each answer is the next proximal iterate. Once the working set is right that is
 * iterative refinement, with residuals in extended precision. A node is called infeasible if it is
 * inactive and beyond a bound, or active with a multiplier of the wrong sign. */
#ifndef LIB_SPARSE_ACTIVE_SET_H
#define LIB_SPARSE_ACTIVE_SET_H

#include "lib/sparse/kkt.h"

typedef struct {
    double when; /* the share of the step at which the node turns infeasible */
    int node;
} breakpoint;

typedef struct {
    const sparse_qp *qp;
    kkt *system;
    signed char *active;    /* the working set: 1 at the upper bound, -1 at the lower or if fixed */
    double *w, *f, *offset; /* the last solution; f is less `offset`, an active row's bound */
    double *prox, *prox_value, *weight; /* the proximal iterate, its values, and the weights */
    signed char *prox_active;
    double *multiplier; /* the last ones with the right signs */
    double *sizes, *rhs, *step, *image;
    double *infeasibility; /* scratch */
    breakpoint *breaks;
    bool changed; /* the working set is not that of the proximal iterate */

    bool monotone, dropped; /* Lawson and Hanson's rule has taken over; its last step dropped */
    int fewest, patience, batch;

    bool tightened, dithered;
    double turn;       /* in [0, 1): decides the next dithered rounding */
    double *tolerance; /* of each node's equation; the caller's to set before either is used */

    int active_count, infeasible;
    pair residual, scale; /* of the problem itself, at w */
    double moved;         /* how far x went in the last step, relative to the scale */
    double error;         /* the larger relative residual */
} active_set;

typedef enum {
    STEP_CHANGED, /* the working set changed */
    STEP_SETTLED, /* w solves the proximal problem, and is the new proximal iterate */
    STEP_BROKEN   /* the numbers overflowed */
} step_outcome;

void active_set_create(active_set *out, kkt *system, bundle *memory);

/* Start from a working set and the proximal iterate w, with these weights on x and on y. */
void active_set_begin(active_set *a, const double *w, const signed char *active, pair weight);

/* Just after that: add a share of these weights to those of the working set's unknowns. */
void active_set_stiffen(active_set *a, const double *weights, double share);

/* After a settled step: lower the weights. Returns false if all were at their least already. */
bool active_set_relax(active_set *a, double factor);

/* A correction that is spread over many entries is lost when each is rounded to nearest. From now
 * on round up or down by turns, in proportion, so that the sums keep it. */
void active_set_dither(active_set *a);

/* From now on aim at the tolerances, and excuse no infeasibility. Where rounding has made equations
 * inconsistent, they share the residual in proportion to their proximal weights, so the weights are
 * made to follow the tolerances. */
void active_set_tighten(active_set *a);

/* Solve on the working set, then add and drop. */
step_outcome active_set_step(active_set *a);

/* Block principal pivoting, for use until the set first settles: one unrefined solve, and every
 * infeasible node changes sides. This is much cheaper, but can cycle, and sets no error. */
step_outcome active_set_pivot(active_set *a);

/* The last solution with x moved inside its bounds and multipliers of the wrong sign cleared. */
void active_set_point(const active_set *a, double *w, double *z);

#endif
