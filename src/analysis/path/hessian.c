#include "src/analysis/path/hessian.h"

#include "lib/arrays.h"
#include "lib/dense/linalg.h"
#include "src/problem/smooth.h"

#include <stdlib.h>

void add_row_multiple(const kernels *k, const matrix *a, int i, double factor, double *out)
{
    const matrix_row row = matrix_get_row(a, i);
    if (factor != 0 && !row.index)
        k->axpy(row.count, factor, row.values, out);
    for (int e = 0; factor != 0 && row.index && e < row.count; e++)
        out[row.index[e]] += factor * row.values[e];
}

double row_times(const kernels *k, const matrix *a, int i, const double *x)
{
    const matrix_row row = matrix_get_row(a, i);
    double sum = row.index ? 0 : k->dot(row.count, row.values, x);
    for (int e = 0; row.index && e < row.count; e++)
        sum += row.values[e] * x[row.index[e]];
    return sum;
}

/* A block of rows at a time, so that their weighted copy stays in the cache. */
static bool form_gram(hessian *h)
{
    enum { BLOCK = 128 };
    const nnqp_problem *p = h->problem;
    const size_t n = (size_t)p->n;
    double *weighted = malloc(BLOCK * n * sizeof *weighted);
    const bool allocated = weighted && matrix_create_dense(&h->gram, p->n, p->n);
    for (int top = 0; allocated && top < p->C.rows; top += BLOCK) {
        const double *rows = p->C.values + (size_t)top * n;
        const int count = fewer(BLOCK, p->C.rows - top);
        for (size_t i = 0; i < (size_t)count; i++)
            h->k->scale(p->n, problem_weight(p, top + (int)i), rows + i * n, weighted + i * n);
        h->k->gemm(&(product){p->n, p->n, count, 1, rows, 1, n, weighted, n, h->gram.values, n,
                              true, PRODUCT_C_UPPER, 0});
    }
    for (size_t i = 0; allocated && i < n; i++)
        for (size_t j = 0; j < i; j++)
            h->gram.values[i * n + j] = h->gram.values[j * n + i];
    free(weighted);
    return allocated;
}

bool hessian_create(hessian *h, const nnqp_problem *problem)
{
    *h = (hessian){.k = kernels_for(problem->n), .problem = problem};
    const bool is_tall = problem->least_squares && problem->n <= 2.0 * problem->C.rows;
    return !is_tall || problem->C.start || form_gram(h);
}

void hessian_free(hessian *h)
{
    matrix_free(&h->gram);
}

void hessian_add_product(const hessian *h, const double *x, double *out)
{
    const nnqp_problem *p = h->problem;
    const matrix *whole = p->least_squares ? &h->gram : &p->P;
    for (int j = 0; j < whole->rows; j++)
        add_row_multiple(h->k, whole, j, x[j], out);
    for (int i = 0; whole->rows == 0 && i < p->C.rows; i++)
        add_row_multiple(h->k, &p->C, i, problem_weight(p, i) * row_times(h->k, &p->C, i, x), out);
    if (p->ridge > 0)
        h->k->axpy(p->n, p->ridge, x, out);
    for (int j = first_smoothed(p); j + 2 < p->n; j++) {
        double row[3];
        second_difference(p, j, row);
        h->k->axpy(3, p->smooth * h->k->dot(3, row, x + j), row, out + j);
    }
}

void hessian_diagonal(const nnqp_problem *p, double *out)
{
    for (int j = 0; j < p->n; j++)
        out[j] = p->least_squares ? p->ridge : matrix_entry(&p->P, j, j);
    for (int i = 0; i < p->C.rows; i++) {
        const matrix_row row = matrix_get_row(&p->C, i);
        const double weight = problem_weight(p, i);
        for (int e = 0; e < row.count; e++)
            out[row_column(row, e)] += weight * row.values[e] * row.values[e];
    }
    for (int j = first_smoothed(p); j + 2 < p->n; j++) {
        double row[3];
        second_difference(p, j, row);
        for (int e = 0; e < 3; e++)
            out[j + e] += p->smooth * row[e] * row[e];
    }
}
