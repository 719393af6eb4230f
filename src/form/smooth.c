/* The penalty smooth/2 |Dx|^2 as part of the cost: rows D of that weight in a fit, and smooth D'D
 * added to P in a QP. */
#include "src/problem/smooth.h"

#include "lib/arrays.h"
#include "lib/sparse/gram.h"
#include "src/form/form.h"
#include "src/problem/derive.h"

#include <stdlib.h>

static void append_differences(matrix *D, const nnqp_problem *p)
{
    for (int j = first_smoothed(p); j + 2 < p->n; j++) {
        double coefficients[3];
        second_difference(p, j, coefficients);
        rows_append(D, (matrix_row){3, (const int[]){j, j + 1, j + 2}, coefficients});
    }
}

static bool extend_fit(nnqp_problem *inner, const nnqp_problem *p, size_t count)
{
    if (!derived_copy_cost(inner, p, count, 3 * count))
        return false;
    append_differences(&inner->C, p);
    for (int i = p->C.rows; i < inner->C.rows; i++)
        inner->weights[i] = p->smooth;
    return true;
}

static bool extend_hessian(nnqp_problem *inner, const nnqp_problem *p, size_t count)
{
    matrix P = {0}, D = {0};
    double *weights = vector_filled(count, p->smooth);
    bool built =
        weights && matrix_to_sparse(&P, &p->P) && rows_reserve(&D, (int)count, p->n, 3 * count);
    if (built) {
        append_differences(&D, p);
        built = gram_create(&inner->P, &P, &D, weights);
    }
    free(weights);
    matrix_free(&P);
    matrix_free(&D);
    return built;
}

static nnqp_code create(reformulation *f, failure *why)
{
    const nnqp_problem *p = f->outer;
    const size_t count = (size_t)more(p->n - 2 - first_smoothed(p), 0);
    nnqp_problem *inner = derived_extend(p, 0, 0, 0);
    if (inner)
        derived_append_rows(inner, p, 0, p->A.rows);
    const bool built = inner && derived_copy_labels(inner, p, "x", "row") &&
                       (p->least_squares ? extend_fit : extend_hessian)(inner, p, count);
    return derived_finish(inner, built, &f->inner, why);
}

static void load(const reformulation *f)
{
    derived_load(f->inner, f->outer);
}

const form_interface form_smooth = {.create = create, .load = load};
