/* A matrix stored by rows, dense or compressed. A zeroed struct is a valid empty matrix.
 * Functions that return bool return false only when memory is short, leaving `out` empty. */
#ifndef LIB_MATRIX_H
#define LIB_MATRIX_H

#include "lib/real.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    int rows, cols;
    int *start;   /* NULL when dense; else row i is entries start[i] to start[i + 1] - 1 */
    int *index;   /* the column of each entry, strictly increasing within a row */
    real *values; /* when dense, entry (i, j) is values[i * cols + j] */
} matrix;

/* One row of either storage. Entry k lies in column row_column(row, k). */
typedef struct {
    int count;
    const int *index;
    const real *values;
} matrix_row;

static inline matrix_row matrix_get_row(const matrix *a, int i)
{
    if (!a->start)
        return (matrix_row){a->cols, NULL, a->values + (size_t)i * (size_t)a->cols};
    const int first = a->start[i];
    return (matrix_row){a->start[i + 1] - first, a->index + first, a->values + first};
}

static inline int row_column(matrix_row row, int k)
{
    return row.index ? row.index[k] : k;
}

/* a'x, and out += factor a. */
static inline real row_dot(matrix_row row, const real *x)
{
    real sum = 0;
    for (int k = 0; k < row.count; k++)
        sum += row.values[k] * x[row_column(row, k)];
    return sum;
}

static inline void row_add(matrix_row row, real factor, real *out)
{
    for (int k = 0; k < row.count; k++)
        out[row_column(row, k)] += factor * row.values[k];
}

/* out += factor times the square of each entry. */
static inline void row_add_squares(matrix_row row, real factor, real *out)
{
    for (int k = 0; k < row.count; k++)
        out[row_column(row, k)] += factor * row.values[k] * row.values[k];
}

/* The number of stored entries, zeros included. */
static inline size_t matrix_stored(const matrix *a)
{
    return a->start ? (size_t)a->start[a->rows] : (size_t)a->rows * (size_t)a->cols;
}

/* All zeros. The sparse one has room for `capacity` entries, which the caller may fill. */
bool matrix_create_dense(matrix *out, int rows, int cols);
bool matrix_create_sparse(matrix *out, int rows, int cols, size_t capacity);
void matrix_free(matrix *a);

/* Sparse, from in-range triplets in any order. Repeats are summed and zeros dropped. */
bool matrix_from_triplets(matrix *out, int rows, int cols, size_t count, const int *row,
                          const int *col, const real *values);

bool matrix_copy(matrix *out, const matrix *a);
bool matrix_to_dense(matrix *out, const matrix *a);
bool matrix_to_sparse(matrix *out, const matrix *a);
bool matrix_transpose(matrix *out, const matrix *a);

/* The rows of the blocks, one under another; dense only if every block with rows is. */
bool matrix_stack(matrix *out, int cols, const matrix *blocks, int count);

/* Store `a` in whichever way makes products with it cheaper. On failure it is unchanged. */
bool matrix_choose_storage(matrix *a);

size_t row_nonzeros(matrix_row row);
size_t matrix_nonzeros(const matrix *a);
real matrix_entry(const matrix *a, int i, int j);

/* a'x - bound and a'x, summed in extended precision. */
real row_residual(matrix_row row, const real *x, real bound);
static inline real row_product(matrix_row row, const real *x)
{
    return row_residual(row, x, 0);
}

/* |a|'|x|. */
real row_size(matrix_row row, const real *x);

/* Whether in the leading block of that order each diagonal entry, raised by the share `slack`, is
 * at least the sum of the sizes of the rest of its row. A symmetric block is then semidefinite. */
bool matrix_is_dominant(const matrix *a, int order, real slack);

/* Write row i to `out`, zeros included. */
void matrix_scatter_row(const matrix *a, int i, real *out);

#endif
