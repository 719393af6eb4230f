#include "lib/dense/squares.h"

static panel whole(const matrix *a)
{
    return (panel){a->rows, a->cols, a->values, (size_t)a->cols, false};
}

void squares_multiply(const kernels *k, const matrix *a, const double *x, double *y)
{
    const panel dense = whole(a);
    if (!a->start)
        k->multiply_squares(&dense, x, y);
    for (int i = 0; a->start && i < a->rows; i++) {
        double sum = 0;
        for (int e = a->start[i]; e < a->start[i + 1]; e++)
            sum += a->values[e] * a->values[e] * x[a->index[e]];
        y[i] = sum;
    }
}

void squares_combine(const kernels *k, const matrix *a, const double *x, double *y)
{
    const panel dense = whole(a);
    if (!a->start)
        k->combine_squares(&dense, x, y);
    for (int i = 0; a->start && i < a->rows; i++)
        row_add_squares(matrix_get_row(a, i), x[i], y);
}
