#include "src/analysis/path/hessian.h"

#include "lib/sizes.h"
#include "src/problem/smooth.h"

void add_row_multiple(const kernels *k, const matrix *a, int i, double factor, double *out)
{
    const matrix_row row = matrix_get_row(a, i);
    if (factor != 0 && !row.index)
        k->axpy(row.count, factor, row.values, out);
    else if (factor != 0)
        row_add(row, factor, out);
}

double row_times(const kernels *k, const matrix *a, int i, const double *x)
{
    const matrix_row row = matrix_get_row(a, i);
    return row.index ? row_dot(row, x) : k->dot(row.count, row.values, x);
}

bool hessian_create(hessian *h, const nnqp_problem *problem)
{
    *h = (hessian){.k = kernels_for(problem->n), .problem = problem};
    return !problem->least_squares || problem->C.start || normal_create(&h->normal, problem);
}

void hessian_free(hessian *h)
{
    normal_free(&h->normal);
}

void hessian_add_product(hessian *h, const double *x, double *out)
{
    const nnqp_problem *p = h->problem;
    for (int j = 0; j < p->P.rows; j++)
        if (x[j] != 0)
            add_row_multiple(h->k, &p->P, j, x[j], out);
    if (h->normal.gram)
        normal_add_product(&h->normal, x, out);
    const bool needs_rows = p->least_squares && !h->normal.gram && largest_size(p->n, x) > 0;
    for (int i = 0; needs_rows && i < p->C.rows; i++)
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
    problem_curvature(p, out);
    for (int j = first_smoothed(p); j + 2 < p->n; j++) {
        double row[3];
        second_difference(p, j, row);
        for (int e = 0; e < 3; e++)
            out[j + e] += p->smooth * row[e] * row[e];
    }
}
