/* The data of
 *
 *     minimise  1/2 x'Px + q'x   or   1/2 |W^1/2 (Cx - d)|^2 + ridge/2 |x|^2 + q'x
 *     subject to  lb <= x <= ub,  l <= Ax <= u,
 *
 * borrowed for as long as a method uses them. */
#ifndef LIB_PRIMAL_PROBLEM_H
#define LIB_PRIMAL_PROBLEM_H

#include "lib/matrix.h"

typedef struct {
    const matrix *P, *C; /* one of them is NULL */
    const matrix *A;
    const double *weights; /* or NULL */
    double ridge;
} qp_matrices;

typedef struct {
    const double *q, *d, *lb, *ub, *l, *u;
} qp_vectors;

#endif
