/* The triangular factor R of B = W^1/2 C Z. Orthogonal transformations let standard errors lose
 * digits with the condition of B and not with its square. A column of B that the earlier ones
 * explain is dependent, and its row of R is zero. */
#ifndef SRC_ANALYSIS_STATISTICS_FACTOR_H
#define SRC_ANALYSIS_STATISTICS_FACTOR_H

#include "lib/kernels/kernels.h"
#include "src/problem/problem.h"

typedef struct {
    int order, rank;
    int band;      /* R(i, j) is 0 for j > i + band */
    size_t stride; /* and else r[i * stride + j] */
    double *r;     /* NULL if it would take too long to find */
    double *norms; /* of the columns of B */
    double *work;  /* `order` zeros */
    const kernels *k;
} design_factor;

/* Start from {0}. False when memory is short. */
bool factor_design(const nnqp_problem *problem, const matrix *basis, design_factor *out);
void factor_free(design_factor *f);

/* A new v with B v = 0 that moves every dependent column; NULL when memory is short. Entries whose
 * part in B v is below that share of the largest are made 0. */
double *factor_unseen_direction(const design_factor *f, double negligible);

/* |R^-T z|: the standard deviation of z'v for noise of size 1, with the dependent entries of v
 * held at 0. */
double factor_deviation(const design_factor *f, matrix_row z);

/* v = (R'R)^-1 z, likewise. */
void factor_solve(const design_factor *f, matrix_row z, double *v);

/* A lower bound on the condition of B with unit columns. */
double factor_condition(const design_factor *f);

#endif
