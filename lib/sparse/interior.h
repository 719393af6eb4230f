/* A primal-dual interior-point method with Mehrotra's correction, whose job is to guess which
 * bounds are active. The floors of the KKT system make each step a proximal one. */
#ifndef LIB_SPARSE_INTERIOR_H
#define LIB_SPARSE_INTERIOR_H

#include "lib/sparse/kkt.h"

/* One finite bound of a node that is not fixed. */
typedef struct {
    int node;
    float sign; /* 1 for an upper bound, -1 for a lower one */
    double bound;
    double slack, multiplier; /* positive */
    double miss;              /* the distance to the bound, less the slack */
    double aim;               /* the change asked of slack * multiplier */
    double earlier_aim;       /* before a correction that may be undone */
    double slack_step, multiplier_step;
} interior_side;

typedef struct {
    const sparse_qp *qp;
    kkt *system;
    interior_side *sides;
    int side_count;
    double *w, *f, *z;  /* z holds the variables' multipliers */
    double *compliance; /* how far a row's value moves for a unit of its multiplier */
    double *push, *rhs, *step, *value_step, *spare_step, *spare_value_step;

    double mean_product;
    pair residual, scale;
    double cost;
    double error; /* the largest of the relative residuals and the relative gap */
    pair length;  /* of the last step */
    pair depth;   /* how far inside the orthant the start was put */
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
