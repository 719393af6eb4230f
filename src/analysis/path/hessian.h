/* The Hessian H of the smooth part of a cost: P or C'WC, plus the ridge and the smoothing. */
#ifndef SRC_ANALYSIS_PATH_HESSIAN_H
#define SRC_ANALYSIS_PATH_HESSIAN_H

#include "src/check/normal.h"

typedef struct {
    const kernels *k;
    const nnqp_problem *problem;
    normal_equations normal; /* its `gram` is NULL unless they are formed */
} hessian;

/* A dense C is replaced by its normal equations. False when memory is short. */
bool hessian_create(hessian *h, const nnqp_problem *problem);
void hessian_free(hessian *h);

/* out += H x. Zeros in x save their share of the work, unless C stands for H. */
void hessian_add_product(hessian *h, const double *x, double *out);

void hessian_diagonal(const nnqp_problem *problem, double *out);

/* out += factor times row i of `a`; and that row times x. */
void add_row_multiple(const kernels *k, const matrix *a, int i, double factor, double *out);
double row_times(const kernels *k, const matrix *a, int i, const double *x);

#endif
