/* The classic engine on its own, for a controller: a strictly convex dense QP in the caller's
 * memory, with libm as the only dependency. Compile this folder's embedded.c, classic.c and gram.c
 * and lib/kernels/portable.c with -DNNQP_EMBEDDED, and with -DNNQP_FLOAT for single precision.
 *
 *     minimise 1/2 x'Px + q'x   such that   l <= Ax <= u,   lb <= x <= ub
 *
 * It refines its answer in the working precision and tests it against the constraints. Unlike
 * nnqp.h it keeps no P to test the cost against, and does not check a conflict. */
#ifndef LIB_NNLS_EMBEDDED_H
#define LIB_NNLS_EMBEDDED_H

#include "lib/real.h"

#include <stddef.h>

typedef struct nnqp_embedded nnqp_embedded;

typedef enum {
    NNQP_EMBEDDED_SOLVED, /* x is within its bounds, and each row holds to rounding */
    /* y and z combine the constraints into a contradiction. Where a lower bound is above its own
     * upper bound, they and x are zero. */
    NNQP_EMBEDDED_CONFLICT,
    NNQP_EMBEDDED_LIMIT,     /* the steps ran out; x may violate constraints */
    NNQP_EMBEDDED_INVALID,   /* a NaN, or an infinity that is no absent bound; nothing is written */
    NNQP_EMBEDDED_INACCURATE /* the precision is too low for this problem */
} nnqp_embedded_status;

/* An absent bound is -INFINITY or INFINITY; a NULL vector has only absent bounds.
 * A NULL q is zero. */
typedef struct {
    const real *q, *l, *u, *lb, *ub;
} nnqp_embedded_vectors;

/* The bytes of memory that n variables and m rows need. */
size_t nnqp_embedded_size(int n, int m);

/* Factor P (n by n). A (m by n, row after row) must outlive the solver, which lives in `memory`.
 * P may be whole or either triangle; of one that is not symmetric, (P + P')/2 counts.
 * Returns NULL if P is not positive definite, or an entry of P or A is not finite. */
nnqp_embedded *nnqp_embedded_setup(void *memory, int n, int m, const real *P, const real *A);

/* Solve, starting from the last solve's working set, in at most `max_steps` steps.
 * x (n), y (m) and z (n) are outputs, and any of them may be NULL. */
nnqp_embedded_status nnqp_embedded_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                         int max_steps, real *x, real *y, real *z);

/* Make the next solve a cold one. */
void nnqp_embedded_reset(nnqp_embedded *solver);

#endif
