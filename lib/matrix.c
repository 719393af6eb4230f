#include "lib/matrix.h"

#include "lib/kernels/kernels.h"
#include "lib/pages.h"
#include "lib/wide.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* A compressed product costs about eight times a vectorised dense one for each entry. */
enum { SPARSE_COST_RATIO = 8 };

bool matrix_create_dense(matrix *out, int rows, int cols)
{
    const size_t count = (size_t)rows * (size_t)cols + 1;
    real *values = prefer_huge_pages(calloc(count, sizeof *values), count * sizeof *values);
    *out = values ? (matrix){rows, cols, NULL, NULL, values} : (matrix){0};
    return values != NULL;
}

bool matrix_create_sparse(matrix *out, int rows, int cols, size_t capacity)
{
    *out = (matrix){0};
    if (capacity >= INT_MAX)
        return false;
    out->start = calloc((size_t)rows + 1, sizeof *out->start);
    out->index = calloc(capacity + 1, sizeof *out->index);
    out->values = calloc(capacity + 1, sizeof *out->values);
    if (!out->start || !out->index || !out->values) {
        matrix_free(out);
        return false;
    }
    out->rows = rows;
    out->cols = cols;
    return true;
}

void matrix_free(matrix *a)
{
    free(a->start);
    free(a->index);
    free(a->values);
    *a = (matrix){0};
}

/* The two halves of a counting sort by row. Before it, start[i + 1] counts row i's entries. */
static void begin_sort(matrix *a)
{
    for (int i = 0; i < a->rows; i++)
        a->start[i + 1] += a->start[i];
}

static void place(matrix *a, int i, int j, real value)
{
    const int at = a->start[i]++;
    a->index[at] = j;
    a->values[at] = value;
}

static void end_sort(matrix *a)
{
    memmove(a->start + 1, a->start, (size_t)a->rows * sizeof *a->start);
    a->start[0] = 0;
}

static void merge_repeats(matrix *a)
{
    int kept = 0, k = 0;
    for (int i = 0; i < a->rows; i++) {
        const int end = a->start[i + 1];
        while (k < end) {
            const int j = a->index[k];
            real sum = 0;
            while (k < end && a->index[k] == j)
                sum += a->values[k++];
            if (sum != 0) {
                a->index[kept] = j;
                a->values[kept++] = sum;
            }
        }
        a->start[i + 1] = kept;
    }
}

bool matrix_from_triplets(matrix *out, int rows, int cols, size_t count, const int *row,
                          const int *col, const real *values)
{
    *out = (matrix){0};
    matrix by_column;
    if (!matrix_create_sparse(&by_column, cols, rows, count))
        return false;
    for (size_t k = 0; k < count; k++)
        by_column.start[col[k] + 1]++;
    begin_sort(&by_column);
    for (size_t k = 0; k < count; k++)
        place(&by_column, col[k], row[k], values[k]);
    end_sort(&by_column);
    const bool ok = matrix_transpose(out, &by_column);
    matrix_free(&by_column);
    if (ok)
        merge_repeats(out);
    return ok;
}

static bool transpose_dense(matrix *out, const matrix *a)
{
    if (!matrix_create_dense(out, a->cols, a->rows))
        return false;
    kernels_best()->transpose(&(panel){a->rows, a->cols, a->values, (size_t)a->cols, false},
                              out->values, (size_t)a->rows);
    return true;
}

bool matrix_transpose(matrix *out, const matrix *a)
{
    if (!a->start)
        return transpose_dense(out, a);
    if (!matrix_create_sparse(out, a->cols, a->rows, matrix_stored(a)))
        return false;
    for (int k = 0; k < a->start[a->rows]; k++)
        out->start[a->index[k] + 1]++;
    begin_sort(out);
    for (int i = 0; i < a->rows; i++)
        for (int k = a->start[i]; k < a->start[i + 1]; k++)
            place(out, a->index[k], i, a->values[k]);
    end_sort(out);
    return true;
}

void matrix_scatter_row(const matrix *a, int i, real *out)
{
    const matrix_row row = matrix_get_row(a, i);
    if (!row.index) {
        memcpy(out, row.values, (size_t)a->cols * sizeof *out);
        return;
    }
    memset(out, 0, (size_t)a->cols * sizeof *out);
    for (int k = 0; k < row.count; k++)
        out[row.index[k]] = row.values[k];
}

static void set_row(matrix *out, int at, const matrix *a, int i)
{
    if (!out->start) {
        matrix_scatter_row(a, i, out->values + (size_t)at * (size_t)out->cols);
        return;
    }
    const matrix_row row = matrix_get_row(a, i);
    int next = out->start[at];
    for (int k = 0; k < row.count; k++) {
        if (row.values[k] != 0) {
            out->index[next] = row_column(row, k);
            out->values[next++] = row.values[k];
        }
    }
    out->start[at + 1] = next;
}

static bool stack_as(matrix *out, int cols, const matrix *blocks, int count, bool sparse)
{
    size_t rows = 0, nonzeros = 0;
    for (int b = 0; b < count; b++) {
        rows += (size_t)blocks[b].rows;
        nonzeros += sparse ? matrix_nonzeros(&blocks[b]) : 0;
    }
    *out = (matrix){0};
    if (rows >= INT_MAX || !(sparse ? matrix_create_sparse(out, (int)rows, cols, nonzeros)
                                    : matrix_create_dense(out, (int)rows, cols)))
        return false;
    for (int b = 0, at = 0; b < count; b++)
        for (int i = 0; i < blocks[b].rows; i++)
            set_row(out, at++, &blocks[b], i);
    return true;
}

bool matrix_stack(matrix *out, int cols, const matrix *blocks, int count)
{
    bool sparse = false;
    for (int b = 0; b < count; b++)
        sparse = sparse || (blocks[b].rows > 0 && blocks[b].start);
    return stack_as(out, cols, blocks, count, sparse);
}

bool matrix_copy(matrix *out, const matrix *a)
{
    return stack_as(out, a->cols, a, 1, a->start != NULL);
}

bool matrix_to_dense(matrix *out, const matrix *a)
{
    return stack_as(out, a->cols, a, 1, false);
}

bool matrix_to_sparse(matrix *out, const matrix *a)
{
    return stack_as(out, a->cols, a, 1, true);
}

size_t row_nonzeros(matrix_row row)
{
    size_t count = 0;
    for (int k = 0; k < row.count; k++)
        count += row.values[k] != 0;
    return count;
}

bool matrix_choose_storage(matrix *a)
{
    const size_t entries = (size_t)a->rows * (size_t)a->cols;
    size_t cost = 0;
    for (int i = 0; i < a->rows && cost < entries; i++)
        cost += SPARSE_COST_RATIO * row_nonzeros(matrix_get_row(a, i));
    const bool sparse = cost < entries;
    if (sparse == (a->start != NULL))
        return true;
    matrix other;
    if (!stack_as(&other, a->cols, a, 1, sparse))
        return false;
    matrix_free(a);
    *a = other;
    return true;
}

size_t matrix_nonzeros(const matrix *a)
{
    size_t count = 0;
    for (int i = 0; i < a->rows; i++)
        count += row_nonzeros(matrix_get_row(a, i));
    return count;
}

real matrix_entry(const matrix *a, int i, int j)
{
    const matrix_row row = matrix_get_row(a, i);
    if (!row.index)
        return row.values[j];
    int low = 0, high = row.count;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (row.index[middle] < j)
            low = middle + 1;
        else
            high = middle;
    }
    return low < row.count && row.index[low] == j ? row.values[low] : 0;
}

real row_residual(matrix_row row, const real *x, real bound)
{
    real high = 0, low = 0;
    for (int k = 0; k < row.count; k++)
        wide_add_product(row.values[k], x[row_column(row, k)], 0, &high, &low);
    return high - bound + (isfinite(high) ? low : 0);
}

real row_size(matrix_row row, const real *x)
{
    real size = 0;
    for (int k = 0; k < row.count; k++)
        size += fabs(row.values[k] * x[row_column(row, k)]);
    return size;
}

bool matrix_is_dominant(const matrix *a, int order, real slack)
{
    for (int i = 0; i < order; i++) {
        const matrix_row row = matrix_get_row(a, i);
        real margin = 0;
        for (int k = 0; k < row.count && row_column(row, k) < order; k++)
            margin += row_column(row, k) == i ? (1 + slack) * row.values[k] : -fabs(row.values[k]);
        if (margin < 0)
            return false;
    }
    return true;
}
