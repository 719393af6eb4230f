/* A primal-dual interior-point method with Mehrotra's correction, whose job is to guess which
 * bounds are active. The floors of the KKT system make each step a proximal one. */
#ifndef LIB_SPARSE_INTERIOR_H
#define LIB_SPARSE_INTERIOR_H

#include "lib/sparse/kkt.h"
#include "lib/sparse/sides.h"

typedef struct {
    const sparse_qp *qp;
    kkt *system;
    side_list sides;
    double *w, *f, *z;  /* z sums the multipliers of each node's sides */
    double *rigid;      /* infinite for a fixed node, and else zero */
    double *stiffness;  /* how fast each node's multiplier grows with its value */
    double *compliance; /* its inverse, for a row */
    double *miss;       /* of the equations for the variables and the fixed rows */
    newton_step newton;

    double mean_product;
    pair residual, scale;
    double cost;
    double error;       /* the largest of the relative residuals and the relative gap */
    pair length;        /* of the last step */
    pair depth;         /* how far inside the orthant the start was put */
    double solve_error; /* as a share of what is allowed: measured, or else bounded */
    int short_steps, deepenings;
} interior;

void interior_create(interior *out, kkt *system, bundle *memory);

/* Take the first point, for the problem's present vectors. */
void interior_start(interior *ip);
void interior_step(interior *ip);

/* Set active[k] to 1 or -1 where node k seems to end at its upper or lower bound, and else to 0.
 * `barrier` receives the size of each node's shift in the KKT system, the cost's share apart.
 * Returns the number of bounds that are still in doubt. */
int interior_guess(const interior *ip, signed char *active, double *barrier);

#endif
