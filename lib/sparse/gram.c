#include "lib/sparse/gram.h"

#include "lib/sparse/bundle.h"

#include <math.h>

double gram_entries(const matrix *C)
{
    double entries = 0;
    for (int i = 0; i < C->rows; i++) {
        const double count = matrix_get_row(C, i).count;
        entries += count * count;
    }
    return fmin(entries, (double)C->cols * C->cols);
}

/* Add a multiple of `row` to row j of `out`, the last so far. slot[c] is one past the latest entry
 * in column c. */
static void add_row(matrix *out, int j, int *slot, double multiple, matrix_row row)
{
    for (int e = 0; e < row.count; e++) {
        const int column = row_column(row, e);
        if (slot[column] <= out->start[j]) {
            slot[column] = ++out->start[j + 1];
            out->index[slot[column] - 1] = column;
        }
        out->values[slot[column] - 1] += multiple * row.values[e];
    }
}

bool gram_create(matrix *out, const matrix *P, const matrix *C, const double *weights)
{
    *out = (matrix){0};
    const int n = C->cols;
    bundle memory = {0};
    matrix columns = {0}, unsorted = {0};
    int *slot = BUNDLE_ARRAY(&memory, int, n);
    bool done = slot && matrix_transpose(&columns, C) &&
                matrix_create_sparse(&unsorted, n, n, (size_t)gram_entries(C) + matrix_stored(P));
    for (int j = 0; done && j < n; j++) {
        unsorted.start[j + 1] = unsorted.start[j];
        if (j < P->rows)
            add_row(&unsorted, j, slot, 1, matrix_get_row(P, j));
        const matrix_row column = matrix_get_row(&columns, j);
        for (int e = 0; e < column.count; e++) {
            const int i = row_column(column, e);
            add_row(&unsorted, j, slot, column.values[e] * (weights ? weights[i] : 1),
                    matrix_get_row(C, i));
        }
    }
    matrix_free(&columns);
    done = done && matrix_transpose(out, &unsorted); /* the same matrix, with its rows sorted */
    matrix_free(&unsorted);
    bundle_free(&memory);
    return done;
}
