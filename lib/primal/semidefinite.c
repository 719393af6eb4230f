#include "lib/primal/semidefinite.h"

#include "lib/arrays.h"
#include "lib/pages.h"
#include "lib/sizes.h"

#include <stdlib.h>

/* A pivoted factor runs at the speed of memory. Up to rank n / RANK_SHARE it costs a few hundredths
 * of the whole factor that may have to follow. */
enum { RANK_SHARE = 24, REMAINDER_ROWS = 48 };

typedef struct {
    const linalg *la;
    const matrix *P;
    int n;
    double shift;
    double *diagonal;
    double *scale;   /* 1 / sqrt(diagonal), or 0 */
    double *row_sum; /* |P| scale, so that M = row_sum / scale */
    double *spare;
} test;

/* A negative diagonal entry, or a zero one in a row that is not zero. */
static bool has_plain_saddle(const test *t)
{
    for (int j = 0; j < t->n; j++) {
        const matrix_row row = matrix_get_row(t->P, j);
        if (t->diagonal[j] <= 0 && largest_size(row.count, row.values) > 0)
            return true;
    }
    return false;
}

/* With the diagonal scaled to ones. The later tests need the row sums that this leaves. */
static bool is_dominant(const test *t)
{
    t->la->k->multiply_sized(t->P, 0, t->n, t->scale, t->spare, t->row_sum);
    for (int j = 0; j < t->n; j++)
        if (!(t->row_sum[j] * t->scale[j] * (1 - t->shift) <= 2))
            return false;
    return true;
}

/* Rows of L with P = L'L but for a remainder whose diagonal is negligible. Returns their number,
 * or -1 if `most` are too few. */
static int factor_to_rank(const test *t, int most, double *L, double *column)
{
    const size_t n = (size_t)t->n;
    double *left = t->spare;
    copy_values(left, t->diagonal, t->n);
    for (int rank = 0;; rank++) {
        int pivot = -1;
        double largest = t->shift / RANK_SHARE;
        for (int j = 0; j < t->n; j++) {
            if (left[j] * t->scale[j] * t->scale[j] > largest) {
                largest = left[j] * t->scale[j] * t->scale[j];
                pivot = j;
            }
        }
        if (pivot < 0 || rank == most)
            return pivot < 0 ? rank : -1;
        double *row = L + (size_t)rank * n;
        for (int i = 0; i < rank; i++)
            column[i] = L[(size_t)i * n + (size_t)pivot];
        matrix_scatter_row(t->P, pivot, row);
        t->la->k->combine(&(panel){rank, t->n, L, n, false}, -1, column, row);
        t->la->k->scale(t->n, 1 / sqrt(left[pivot]), row, row);
        for (int j = 0; j < t->n; j++)
            left[j] -= row[j] * row[j];
    }
}

/* Whether shift M + P - L'L is diagonally dominant, a few rows at a time. */
static bool remainder_is_small(const test *t, int rank, const double *L, double *rows)
{
    const size_t n = (size_t)t->n;
    for (int top = 0; top < t->n; top += REMAINDER_ROWS) {
        const matrix block = {fewer(REMAINDER_ROWS, t->n - top), t->n, NULL, NULL, rows};
        double sums[REMAINDER_ROWS], unused[REMAINDER_ROWS];
        for (int i = 0; i < block.rows; i++)
            matrix_scatter_row(t->P, top + i, rows + (size_t)i * n);
        linalg_gemm(t->la, &(product){.m = block.rows,
                                      .n = t->n,
                                      .k = rank,
                                      .alpha = -1,
                                      .a = L + top,
                                      .a_row = 1,
                                      .a_col = n,
                                      .b = L,
                                      .ldb = n,
                                      .c = rows,
                                      .ldc = n,
                                      .accumulate = true});
        t->la->k->multiply_sized(&block, 0, block.rows, t->scale, unused, sums);
        for (int i = 0; i < block.rows; i++)
            if (!(sums[i] <= t->shift * t->row_sum[top + i]))
                return false;
    }
    return true;
}

static semidefinite_answer test_low_rank(const test *t)
{
    const int most = t->n / RANK_SHARE;
    double *L = malloc((size_t)(most + REMAINDER_ROWS) * (size_t)t->n * sizeof *L);
    if (!L)
        return SEMIDEFINITE_NO_MEMORY;
    const int rank = factor_to_rank(t, most, L, L + (size_t)most * (size_t)t->n);
    const bool holds = rank >= 0 && remainder_is_small(t, rank, L, L + (size_t)most * (size_t)t->n);
    free(L);
    return holds ? SEMIDEFINITE_YES : SEMIDEFINITE_NO;
}

static semidefinite_answer test_whole(const test *t)
{
    const size_t ld = (size_t)((t->n + 7) / 8 | 1) * 8, bytes = (size_t)t->n * ld * sizeof(double);
    double *R = prefer_huge_pages(malloc(bytes), bytes);
    if (!R)
        return SEMIDEFINITE_NO_MEMORY;
    for (int i = 0; i < t->n; i++) {
        double *row = R + (size_t)i * ld;
        const int first = more(i - PADDED_COLUMNS, 0);
        if (t->P->start)
            matrix_scatter_row(t->P, i, row);
        else
            copy_values(row + first, matrix_get_row(t->P, i).values + first, t->n - first);
        row[i] += t->scale[i] > 0 ? t->shift * t->row_sum[i] / t->scale[i] : 1;
    }
    const bool holds = linalg_cholesky(t->la, t->n, t->n, R, ld) == t->n;
    free(R);
    return holds ? SEMIDEFINITE_YES : SEMIDEFINITE_NO;
}

static semidefinite_answer run_tests(const test *t, bool may_factor)
{
    for (int j = 0; j < t->n; j++) {
        t->diagonal[j] = matrix_entry(t->P, j, j);
        t->scale[j] = t->diagonal[j] > 0 ? 1 / sqrt(t->diagonal[j]) : 0;
    }
    if (has_plain_saddle(t))
        return SEMIDEFINITE_NO;
    if (is_dominant(t))
        return SEMIDEFINITE_YES;
    const semidefinite_answer low_rank = t->P->start ? SEMIDEFINITE_NO : test_low_rank(t);
    if (low_rank != SEMIDEFINITE_NO)
        return low_rank;
    return may_factor ? test_whole(t) : SEMIDEFINITE_NO_MEMORY;
}

semidefinite_answer test_semidefinite(const linalg *la, const matrix *P, double shift,
                                      bool may_factor)
{
    const size_t n = (size_t)P->rows;
    double *work = calloc(4 * n + 1, sizeof *work);
    if (!work)
        return SEMIDEFINITE_NO_MEMORY;
    const test t = {la, P, P->rows, shift, work, work + n, work + 2 * n, work + 3 * n};
    const semidefinite_answer answer = run_tests(&t, may_factor);
    free(work);
    return answer;
}
