#include "lib/sparse/gram.h"

#include "lib/kernels/kernels.h"
#include "lib/sparse/bundle.h"

#include <limits.h>

double gram_entries(const matrix *C)
{
    double entries = 0;
    for (int i = 0; i < C->rows; i++) {
        const double count = matrix_get_row(C, i).count;
        entries += count * count;
    }
    return fmin(entries, (double)C->cols * C->cols);
}

/* One row of the sum, held dense while it grows. */
typedef struct {
    const kernels *dense;
    double *values;
    bool *listed;
    int *columns, count;
    int from, to; /* a range of columns that are all listed */
} accumulator;

static inline void list_column(accumulator *a, int column)
{
    a->columns[a->count] = column;
    a->count += !a->listed[column];
    a->listed[column] = true;
}

/* The rows of a convolution have no gaps, and each adds few columns to those of the one before. */
static void add_row(accumulator *a, double multiple, matrix_row row)
{
    if (row.count == 0 || row_column(row, row.count - 1) - row_column(row, 0) >= row.count) {
        for (int e = 0; e < row.count; e++) {
            list_column(a, row_column(row, e));
            a->values[row_column(row, e)] += multiple * row.values[e];
        }
        return;
    }
    const int from = row_column(row, 0), to = from + row.count;
    for (int column = from >= a->from && from < a->to ? a->to : from; column < to; column++)
        list_column(a, column);
    a->from = from;
    a->to = to;
    if (row.count >= LEAF_ROWS)
        a->dense->axpy(row.count, multiple, row.values, a->values + from);
    for (int e = 0; row.count < LEAF_ROWS && e < row.count; e++)
        a->values[from + e] += multiple * row.values[e];
}

static void store_row(accumulator *a, matrix *out, int j)
{
    int at = out->start[j];
    for (int e = 0; e < a->count; e++, at++) {
        const int column = out->index[at] = a->columns[e];
        out->values[at] = a->values[column];
        a->values[column] = 0;
        a->listed[column] = false;
    }
    out->start[j + 1] = at;
    a->count = a->from = a->to = 0;
}

gram_outcome gram_create_within(matrix *out, const matrix *P, const matrix *C,
                                const double *weights, double most)
{
    *out = (matrix){0};
    const int n = C->cols;
    const size_t room = (size_t)fmin(gram_entries(C) + (double)matrix_stored(P), most);
    bundle memory = {0};
    matrix columns = {0};
    matrix unsorted = {n, n, BUNDLE_ARRAY(&memory, int, n + 1), BUNDLE_SCRATCH(&memory, int, room),
                       BUNDLE_SCRATCH(&memory, double, room)};
    accumulator a = {kernels_best(),
                     BUNDLE_ARRAY(&memory, double, n),
                     BUNDLE_ARRAY(&memory, bool, n),
                     BUNDLE_SCRATCH(&memory, int, n + 1),
                     0,
                     0,
                     0};
    const bool ready = !memory.failed && matrix_transpose(&columns, C) && room < INT_MAX;
    gram_outcome outcome = ready ? GRAM_FORMED : GRAM_NO_MEMORY;
    for (int j = 0; outcome == GRAM_FORMED && j < n; j++) {
        if (j < P->rows)
            add_row(&a, 1, matrix_get_row(P, j));
        const matrix_row column = matrix_get_row(&columns, j);
        for (int e = 0; e < column.count; e++) {
            const int i = row_column(column, e);
            add_row(&a, column.values[e] * (weights ? weights[i] : 1), matrix_get_row(C, i));
        }
        if ((size_t)unsorted.start[j] + (size_t)a.count > room)
            outcome = GRAM_TOO_FULL;
        else
            store_row(&a, &unsorted, j);
    }
    matrix_free(&columns);
    /* The transpose is the same matrix, with its rows sorted. */
    if (outcome == GRAM_FORMED && !matrix_transpose(out, &unsorted))
        outcome = GRAM_NO_MEMORY;
    bundle_free(&memory);
    return outcome;
}
