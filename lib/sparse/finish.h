/* The add-and-drop rule of nonnegative least squares, on the sparse KKT system.
 *
 * With proximal terms on x and y about a centre, the problem's dual is a nonnegative least-squares
 * problem of full rank, whatever the data: every working set gives a quasi-definite system, and
 * the rule of Lawson and Hanson ends. Moving the centre to each answer removes the proximal terms'
 * effect. Once the working set is right that is iterative refinement, with residuals in extended
 * precision. */
#ifndef LIB_SPARSE_FINISH_H
#define LIB_SPARSE_FINISH_H

#include "lib/sparse/kkt.h"

typedef struct {
    double when; /* the share of the step at which it happens */
    int node;
} finish_event;

typedef struct {
    const sparse_qp *qp;
    kkt *system;
    signed char *hold; /* the working set: 1 at the upper bound, -1 at the lower or if fixed */
    signed char *centre_hold;
    double *w, *f; /* the last solution; f is less the held bound for a row */
    double *centre;
    double *centre_value;
    double *multiplier; /* the last ones with the right signs */
    double *offset, *sizes, *rhs, *step;
    finish_event *events;

    double *proximity; /* each node's proximal weight */
    bool sharpened, dithered;
    double turn;       /* in [0, 1): decides the next dithered rounding */
    double *tolerance; /* of each node's equation */
    bool changed;      /* the working set has changed since the last centre */
    bool careful;      /* one drop at a time; before that, all adds and drops at once */
    int fewest_faults, patience, batch;
    bool dropped;

    int held, faults;     /* after the last solve; a fault is a node to add or to drop */
    pair residual, scale; /* of the problem itself, at w */
    double first_size;    /* of x at the start, or the unit if that is more */
    double moved;         /* how far x went in the last step, relative to the scale */
    double error;         /* the larger relative residual */
    bundle memory;
} finish;

#define FINISH_BYTES_A_NODE (2 + 11 * sizeof(double) + sizeof(finish_event))

typedef enum {
    FINISH_CHANGED, /* the working set changed */
    FINISH_SETTLED, /* w solves the proximal problem, and is the new centre */
    FINISH_BROKEN   /* the numbers overflowed */
} finish_outcome;

/* Returns false when memory is short; call finish_free either way. */
bool finish_create(finish *out, kkt *system);
void finish_free(finish *a);

/* Start from a working set, about the centre w, with these weights on x and on y. */
void finish_begin(finish *a, const double *w, const signed char *hold, pair proximity);

/* Just after that: add a share of these weights to those of the working set's unknowns. */
void finish_stiffen(finish *a, const double *weights, double share);

/* At a new centre: lower the weights. Returns false if all were at their least already. */
bool finish_relax(finish *a, double factor);

/* The next two are for a point that is exact but for rounding, and need this first: equation k is
 * to hold within absolute scale[k] plus `relative` times its terms. */
void finish_set_tolerances(finish *a, const double *scale, double absolute, double relative);

/* A correction that is spread over many entries is lost when each is rounded to nearest. From now
 * on round up or down by turns, in proportion, so that the sums keep it. */
void finish_dither(finish *a);

/* From now on aim at the tolerances, and take every fault for real. Where rounding has made
 * equations inconsistent, they share the residual in proportion to their proximal weights, so the
 * weights are made to follow the tolerances. */
void finish_sharpen(finish *a);

/* Solve on the working set, then add and drop. */
finish_outcome finish_step(finish *a);

/* For use from the start until the set first settles: solve roughly and exchange every fault. This
 * is much cheaper, but can cycle, and leaves the error as it was. */
finish_outcome finish_step_hastily(finish *a);

/* The last solution with x moved inside its bounds and multipliers of the wrong sign cleared. */
void finish_point(const finish *a, double *w, double *z);

/* qp_cost at the last solution. */
double finish_cost(const finish *a);

#endif
