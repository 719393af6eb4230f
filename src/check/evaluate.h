/* The quantities of the optimality conditions at a point, from the problem's own data. They serve
 * the final check, and are the right-hand sides of iterative refinement. */
#ifndef SRC_CHECK_EVALUATE_H
#define SRC_CHECK_EVALUATE_H

#include "lib/arena.h"
#include "lib/dense/linalg.h"
#include "src/problem/problem.h"

/* A `size` is the sum of the magnitudes of the products that make a quantity up. */
typedef struct {
    linalg la;
    wide_vector row; /* Ax */
    double *row_size;
    wide_vector dual; /* g + A'y + z, rounded into `high` */
    double *dual_size;
    double *cost_size;  /* g's part of dual_size */
    wide_vector misfit; /* W (Cx - d) */
    double *misfit_size;
    double *scratch;
    struct normal_equations *normal; /* if set, it stands for C, W and d in doubles */
    double objective, objective_size;
    double rounding; /* each quantity's error is at most this share of its size */
} evaluation;

typedef struct {
    const double *x, *x_low; /* x_low may be NULL, and counts only in extended precision */
    const double *y, *z;
} point;

void evaluation_lay_out(evaluation *e, arena *memory, const nnqp_problem *problem);

/* Everything, in doubles or in extended precision. */
void evaluate(evaluation *e, const nnqp_problem *problem, const point *at, bool extended);

/* In extended precision, but for the rows that are clearly slack. */
void evaluate_for_step(evaluation *e, const nnqp_problem *problem, const point *at);

/* For certificates, in extended precision. A direction: Av into `row`, Pv or (C'WC + ridge I) v
 * into `dual`, and WCv into `misfit`. Multipliers alone: A'y + z into `dual`. */
void evaluate_direction(evaluation *e, const nnqp_problem *problem, const double *v);
void evaluate_forces(evaluation *e, const nnqp_problem *problem, const double *y, const double *z);

/* Add a'v to `dual`, in extended precision. */
void evaluate_add_transposed(evaluation *e, const matrix *a, const double *v);

#endif
