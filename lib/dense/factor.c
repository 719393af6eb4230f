/* Cholesky and triangular solves, blocked so that nearly all their work is matrix products. */
#include "lib/dense/linalg.h"

#include "lib/arrays.h"

#include <string.h>

/* Blocks are taken in order. The one that ends at `row` completes a group of LEAF_ROWS 2^j rows,
 * which then updates as many rows after it: the recursive halving, without the recursion. */
static int group_ending_at(int row)
{
    return row & -row;
}

/* Rows `row` onwards of x, less U' times the group of rows that ends there. */
static product group_update(int n, int row, const double *u, int cols, double *x, size_t ld)
{
    const int size = group_ending_at(row);
    const size_t top = (size_t)(row - size) * ld;
    return (product){.m = fewer(size, n - row),
                     .n = cols,
                     .k = size,
                     .alpha = -1,
                     .a = u + top + row,
                     .a_row = 1,
                     .a_col = ld,
                     .b = x + top,
                     .ldb = ld,
                     .c = x + (size_t)row * ld,
                     .ldc = ld,
                     .accumulate = true};
}

typedef struct {
    const linalg *la;
    int n;
    const double *u;
    double *x;
    size_t ld;
} solve_job;

static void solve_columns(void *context, int left, int right)
{
    const solve_job *job = context;
    const linalg alone = linalg_alone(job->la);
    const size_t ld = job->ld;
    for (int row = 0; row < job->n; row += LEAF_ROWS) {
        if (row > 0) {
            const product p = group_update(job->n, row, job->u, right - left, job->x + left, ld);
            linalg_gemm(&alone, &p);
        }
        alone.k->substitute(fewer(LEAF_ROWS, job->n - row), job->u + (size_t)row * (ld + 1),
                            right - left, job->x + (size_t)row * ld + left, ld);
    }
}

void linalg_solve_transposed(const linalg *la, int n, const double *u, int cols, double *x,
                             size_t ld)
{
    linalg_for_rows(la, cols, (double)n * n / 16, solve_columns, &(solve_job){la, n, u, x, ld});
}

int linalg_cholesky(const linalg *la, int n, int pivots, double *h, size_t ld)
{
    for (int row = 0; row < pivots; row += LEAF_ROWS) {
        if (row > 0) {
            product p = group_update(pivots, row, h, n - row, h + row, ld);
            p.shape = PRODUCT_C_UPPER;
            linalg_gemm(la, &p);
        }
        const int rows = fewer(LEAF_ROWS, pivots - row);
        const int done = la->k->cholesky_rows(rows, n - row, h + (size_t)row * (ld + 1), ld);
        if (done < rows)
            return row + done;
    }
    if (pivots < n)
        linalg_gemm(la,
                    &(product){n - pivots, n - pivots, pivots, -1, h + pivots, 1, ld, h + pivots,
                               ld, h + (size_t)pivots * (ld + 1), ld, true, PRODUCT_C_UPPER, 0});
    return pivots;
}

static void update_after_group(const linalg *la, int n, int row, double *r, double *s, size_t ld,
                               bool factored)
{
    product p = group_update(n, row, r, row, s, ld);
    p.shape = PRODUCT_B_LOWER;
    p.offset = row - p.k;
    linalg_gemm(la, &p);
    if (!factored) {
        p = group_update(n, row, r, n - row, r + row, ld);
        p.shape = PRODUCT_C_UPPER;
        linalg_gemm(la, &p);
    }
}

typedef struct {
    const kernels *k;
    int n;
    double *t, *s;
    size_t ld;
} square_job;

static void set_identity(void *context, int first, int last)
{
    const square_job *job = context;
    memset(job->s + (size_t)first * job->ld, 0, (size_t)(last - first) * job->ld * sizeof(double));
    for (int i = first; i < last; i++)
        job->s[(size_t)i * (job->ld + 1)] = 1;
}

static void transpose_into(void *context, int first, int last)
{
    const square_job *job = context;
    const panel columns = {job->n, last - first, job->s + first, job->ld, false};
    job->k->transpose(&columns, job->t + (size_t)first * job->ld, job->ld);
}

/* Mirror the upper triangle in the other diagonal, which commutes with inverting it. */
static void flip(int n, double *t, size_t ld)
{
    for (size_t i = 0, last = (size_t)n - 1; 2 * i < last; i++) {
        for (size_t j = i; i + j < last; j++) {
            const double entry = t[i * ld + j];
            t[i * ld + j] = t[(last - j) * ld + last - i];
            t[(last - j) * ld + last - i] = entry;
        }
    }
}

/* Eliminating on (H, I) gives (R, R^-T), with the stability of substitution: T R is near I.
 * Refinement needs R T to be, which for the condition that a QR allows is another matter; so a
 * given R is inverted in mirror image. */
int linalg_inverse_factor(const linalg *la, int n, double *t, double *scratch, size_t ld,
                          bool factored)
{
    square_job job = {la->k, n, t, scratch, ld};
    linalg_for_rows(la, n, n, set_identity, &job);
    if (factored)
        flip(n, t, ld);
    for (int row = 0; row < n; row += LEAF_ROWS) {
        if (row > 0)
            update_after_group(la, n, row, t, scratch, ld, factored);
        const int reached = la->k->eliminate(n, row, t, scratch, ld, factored);
        if (reached < fewer(row + LEAF_ROWS, n))
            return reached;
    }
    linalg_for_rows(la, n, n, transpose_into, &job);
    if (factored)
        flip(n, t, ld);
    return n;
}
