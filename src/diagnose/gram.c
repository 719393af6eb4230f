#include "src/diagnose/gram.h"

#include "src/diagnose/derive.h"
#include "src/run.h"

#include <stdlib.h>

/* One row of the product, gathered from the rows of C that meet a column. */
typedef struct {
    const nnqp_problem *problem;
    matrix columns; /* C' */
    double *sum;    /* n; meaningful where `present` */
    bool *present;  /* n */
    int *pattern;   /* the `count` present columns, in no order */
    int count;
} accumulator;

static void accumulate(accumulator *a, int column, double value)
{
    if (!a->present[column]) {
        a->present[column] = true;
        a->pattern[a->count++] = column;
        a->sum[column] = 0;
    }
    a->sum[column] += value;
}

static void form_row(accumulator *a, int j)
{
    while (a->count > 0)
        a->present[a->pattern[--a->count]] = false;
    const matrix_row column = matrix_get_row(&a->columns, j);
    for (int k = 0; k < column.count; k++) {
        const int i = row_column(column, k);
        const double weight = problem_weight(a->problem, i);
        const matrix_row row = matrix_get_row(&a->problem->C, i);
        for (int t = 0; t < row.count; t++)
            accumulate(a, row_column(row, t), weight * (column.values[k] * row.values[t]));
    }
    accumulate(a, j, a->problem->ridge);
}

static size_t count_entries(accumulator *a)
{
    const size_t n = (size_t)a->problem->n;
    if (!a->columns.start)
        return n * n;
    size_t entries = 0;
    for (int j = 0; j < a->problem->n; j++) {
        form_row(a, j);
        entries += (size_t)a->count;
    }
    return entries;
}

/* The rows come out unsorted. Transposing sorts them, and changes a symmetric matrix no further. */
static bool multiply(matrix *out, accumulator *a)
{
    const int n = a->problem->n;
    const size_t entries = count_entries(a);
    matrix unsorted;
    if (!memory_allows(2.0 * (double)entries * (sizeof(double) + sizeof(int))) ||
        !rows_reserve(&unsorted, n, n, entries))
        return false;
    for (int j = 0; j < n; j++) {
        form_row(a, j);
        rows_append(&unsorted, NO_ENTRIES);
        for (int k = 0; k < a->count; k++)
            rows_put(&unsorted, a->pattern[k], a->sum[a->pattern[k]]);
    }
    const bool ok = matrix_transpose(out, &unsorted);
    matrix_free(&unsorted);
    return ok;
}

bool gram_matrix(matrix *out, const nnqp_problem *problem)
{
    const size_t n = (size_t)problem->n;
    accumulator a = {.problem = problem,
                     .sum = calloc(n, sizeof *a.sum),
                     .present = calloc(n, sizeof *a.present),
                     .pattern = calloc(n, sizeof *a.pattern)};
    *out = (matrix){0};
    const bool ok = a.sum && a.present && a.pattern && matrix_transpose(&a.columns, &problem->C) &&
                    multiply(out, &a);
    matrix_free(&a.columns);
    free(a.sum);
    free(a.present);
    free(a.pattern);
    return ok;
}
