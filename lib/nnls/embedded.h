/* The classic engine on its own, for a controller: a strictly convex dense QP in the caller's
 * memory, with libm as the only dependency. Compile this folder's embedded.c, classic.c and gram.c
 * and lib/kernels/portable.c with -DNNQP_EMBEDDED, and with -DNNQP_FLOAT for single precision.
 *
 *     minimise 1/2 x'Px + q'x   such that   l <= Ax <= u,   lb <= x <= ub
 *
 * Unlike nnqp.h it neither refines nor checks its answer. */
#ifndef LIB_NNLS_EMBEDDED_H
#define LIB_NNLS_EMBEDDED_H

#include "lib/real.h"

#include <stddef.h>

typedef struct nnqp_embedded nnqp_embedded;

typedef enum {
    NNQP_EMBEDDED_SOLVED,
    NNQP_EMBEDDED_CONFLICT, /* y and z combine the constraints into a contradiction */
    NNQP_EMBEDDED_LIMIT
} nnqp_embedded_status;

/* An absent bound is -INFINITY or INFINITY; a NULL vector has only absent bounds. */
typedef struct {
    const real *q, *l, *u, *lb, *ub;
} nnqp_embedded_vectors;

/* The bytes of memory that n variables and m rows need. */
size_t nnqp_embedded_size(int n, int m);

/* Factor P (n by n). A (m by n, row after row) must outlive the solver, which lives in `memory`.
 * Returns NULL if P is not positive definite. */
nnqp_embedded *nnqp_embedded_setup(void *memory, int n, int m, const real *P, const real *A);

/* Solve, starting from the last solve's working set, in at most `max_steps` steps.
 * x (n), y (m) and z (n) are outputs. */
nnqp_embedded_status nnqp_embedded_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                         int max_steps, real *x, real *y, real *z);

/* Make the next solve a cold one. */
void nnqp_embedded_reset(nnqp_embedded *solver);

#endif
