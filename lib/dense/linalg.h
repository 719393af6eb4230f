/* Dense linear algebra on the best kernels and a pool of threads. */
#ifndef LIB_DENSE_LINALG_H
#define LIB_DENSE_LINALG_H

#include "lib/dense/pool.h"
#include "lib/kernels/kernels.h"

typedef struct {
    const kernels *k;
    pool *pool;
} linalg;

/* For use inside a task, which must not wait for the pool. */
static inline linalg linalg_alone(const linalg *la)
{
    return (linalg){la->k, NULL};
}

void linalg_gemm(const linalg *la, const product *p);

/* Call `task` on ranges of the rows that together cover them, on several threads if the rows,
 * of `width` entries each, are enough work. */
typedef void (*row_task)(void *context, int first, int last);
void linalg_for_rows(const linalg *la, int rows, double width, row_task task, void *context);

/* y += alpha A'x. */
void linalg_combine(const linalg *la, const panel *a, double alpha, const double *x, double *y);

/* X = U^-T X, for U of order n with ones on its diagonal, and X of `cols` columns. */
void linalg_solve_transposed(const linalg *la, int n, const double *u, int cols, double *x,
                             size_t ld);

/* Overwrite the first `pivots` rows of the upper triangle of H with those of R, H = R'R, and the
 * rest with their Schur complement. Returns `pivots`, or the first row whose pivot is not positive;
 * the rows before it are then R's. What lies below the diagonal may be overwritten. */
int linalg_cholesky(const linalg *la, int n, int pivots, double *h, size_t ld);

/* Factor H = R'R, whose upper triangle `t` holds (or, if `factored`, take R from there), and
 * overwrite t with T = R^-1. `scratch` is n by ld. Returns n; or the first row i whose pivot is
 * not positive, and then, unless `factored`, row i of `scratch` is a v with v'Hv <= 0. */
int linalg_inverse_factor(const linalg *la, int n, double *t, double *scratch, size_t ld,
                          bool factored);

/* Replace the upper triangular R by that of the QR factorisation of (R; B), destroying B.
 * Both have n columns; `work` has QR_WORK_ROWS rows like theirs. */
enum { QR_WORK_ROWS = 32 };
void linalg_qr_append(const linalg *la, int n, double *r, int rows, double *b, size_t ld,
                      double *work);

/* E = L Q for the `rows` rows of E, of length n, by Householder reflections. The row farthest from
 * the span of those before comes next, until none is farther than `zero`; returns how many came.
 * `order` is permuted with the rows. Those of E get L up to their diagonal, and q (n by n) all of
 * the orthogonal Q. Rows lie n entries apart, and `work` has room for `rows` entries. */
int linalg_pivoted_lq(const kernels *k, int rows, int n, double *e, double zero, int *order,
                      double *q, double *work);

#endif
