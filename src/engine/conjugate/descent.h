/* Projected Newton steps within the bounds, each found by diagonally preconditioned conjugate
 * gradients on the free variables. Rows are held by an augmented Lagrangian: the function that
 * falls is the cost plus, for each row, rho/2 times the squared distance of a'x + y/rho from its
 * range. The gradient of that term is the row's `force`, which in time becomes the next y. */
#ifndef SRC_ENGINE_CONJUGATE_DESCENT_H
#define SRC_ENGINE_CONJUGATE_DESCENT_H

#include "lib/kernels/kernels.h"
#include "src/engine/conjugate/packed.h"

typedef struct {
    double *x, *gradient, *force;
} iterate;

typedef struct {
    const nnqp_problem *problem;
    const kernels *k;
    iterate at, trial;
    double *y, *rho;
    double *inverse_diagonal; /* of the cost's Hessian; it is also the metric of every length */
    double *preconditioner;   /* the same, but 0 for a variable that a bound holds */
    double *step, *residual, *scaled, *direction, *curved;
    double squared_residual; /* of the step's equations */
    packed free_part;
    long products, age; /* in all, and on the present free set */
} descent;

void descent_lay_out(descent *s, arena *memory, const nnqp_problem *problem);
void descent_scale(descent *s);

/* Start from at.x and y. */
void descent_begin(descent *s);

/* Choose the free variables, and begin a step on them. Returns how many changed sides. */
int descent_aim(descent *s);

/* One iteration on the step; false if its direction has no curvature. */
bool descent_iterate(descent *s);

bool descent_leaves_bounds(const descent *s);

/* Move along the step, bent by the bounds; false if no part of it descends. */
bool descent_move(descent *s);

/* How far the forces are from y, squared and in the gradient's metric; and making them y. */
double descent_squared_violation(const descent *s);
void descent_update_multipliers(descent *s);

#endif
