/* The embedded core on constants that were computed beforehand, as generated code has them.
 * embedded.c defines these functions. */
#ifndef LIB_NNLS_PREPARED_H
#define LIB_NNLS_PREPARED_H

#include "lib/matrix.h"
#include "lib/nnls/embedded.h"

/* A scaled problem. Each row and variable is its `scale` times the user's, and the cost is
 * `cost_scale` times the user's. With x = T w the cost is |w - G d + T'q|^2 / 2 plus a constant. */
typedef struct {
    matrix A;          /* m by n */
    int variables;     /* how many of the n are the user's; the others are free */
    int targets;       /* the length of d */
    const real *T;     /* upper triangular, its rows prepared_stride(n) apart */
    const real *G;     /* n by targets */
    const real *scale; /* m + n; NULL for ones */
    real cost_scale;
    bool maximise; /* the user's q has the other sign */
} prepared_problem;

size_t prepared_stride(int n);
size_t prepared_size(int n, int m);

/* The problem's Hessian must have a diagonal near 1, and its arrays outlive the solver. */
nnqp_embedded *prepared_setup(void *memory, const prepared_problem *problem);

/* As nnqp_embedded_solve. `*steps` is the most to take on entry, and those taken on return. */
nnqp_embedded_status prepared_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                    const real *d, int *steps, real *x, real *y, real *z);

#endif
