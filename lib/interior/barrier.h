/* Mehrotra's predictor-corrector method on a dense model, to find out which bounds are active. */
#ifndef LIB_INTERIOR_BARRIER_H
#define LIB_INTERIOR_BARRIER_H

#include "lib/interior/normal.h"

/* Near the square root of the unit roundoff, it perturbs a step as much as rounding then does. */
#define REGULARISATION 1e-9

/* The finite bounds of the nodes that are not fixed, as arrays, so that loops over them vectorise.
 * With v the node's value, sign (bound - v) = slack + miss. */
typedef struct {
    int count;
    int *node;
    double *sign, *bound; /* 1 for an upper bound, -1 for a lower one */
    double *slack, *multiplier, *miss;
    double *aim;                          /* the change asked of slack times multiplier */
    double *slack_rate, *multiplier_rate; /* the step, as shares of each */
    double *reciprocal;                   /* of slack times multiplier */
} barrier_sides;

typedef struct {
    normal_system system;
    barrier_sides sides;
    double *value, *force; /* of each node; the rows' forces are y */
    double *residual;      /* the gradient of the Lagrangian */
    double *rhs, *step, *value_step;
    double mean_product, primal_residual, dual_residual;
    double error; /* the largest of the relative residuals and the relative gap */
    double least_value, least_force;
    double primal_length, dual_length;
} barrier;

void barrier_lay_out(barrier *b, const dense_model *model, arena *memory);

/* For system.typical, after the model's vectors are loaded. */
double barrier_typical_stiffness(const dense_model *model);

/* These return false if the numbers have broken down. */
bool barrier_start(barrier *b);
bool barrier_step(barrier *b);

/* Set hold[node] to 1 or -1 where it seems to end at its upper or lower bound, and else to 0.
 * Returns the number of bounds that are still in doubt. */
int barrier_guess(const barrier *b, signed char *hold);

#endif
