#include "lib/sparse/qp.h"

#include "lib/arrays.h"
#include "lib/sparse/gram.h"
#include "lib/wide.h"

#include <limits.h>

static void append(matrix *out, int i, matrix_row row, int column_offset)
{
    for (int e = 0; e < row.count; e++) {
        const int at = out->start[i + 1]++;
        out->index[at] = row.index[e] + column_offset;
        out->values[at] = row.values[e];
    }
}

static bool assemble(matrix *K, const matrix *H, const matrix *A)
{
    const int n = A->cols, size = n + A->rows;
    matrix columns;
    if (!matrix_transpose(&columns, A))
        return false;
    const bool created =
        matrix_create_sparse(K, size, size, matrix_stored(H) + 2 * matrix_stored(A));
    for (int k = 0; created && k < size; k++) {
        K->start[k + 1] = K->start[k];
        if (k < H->rows)
            append(K, k, matrix_get_row(H, k), 0);
        if (k < n)
            append(K, k, matrix_get_row(&columns, k), n);
        else
            append(K, k, matrix_get_row(A, k - n), 0);
    }
    matrix_free(&columns);
    return created;
}

bool qp_create(sparse_qp *out, const matrix *H, const matrix *A)
{
    *out = (sparse_qp){.n = A->cols, .kernels = kernels_best()};
    if (A->rows > INT_MAX - 1 - A->cols || !assemble(&out->K, H, A))
        return false;
    out->size = out->K.rows;
    BUNDLE_VECTORS(&out->memory, out->size, &out->diagonal, &out->q, &out->lower, &out->upper,
                   &out->linear, &out->sum.high, &out->sum.low);
    if (out->memory.failed)
        return false;
    for (int k = 0; k < out->size; k++) {
        out->lower[k] = -INFINITY;
        out->upper[k] = INFINITY;
    }
    return true;
}

bool qp_create_from_parts(sparse_qp *out, const matrix *P, const matrix *C, const double *weights,
                          const matrix *A)
{
    *out = (sparse_qp){0};
    matrix H;
    const bool created = gram_create(&H, P, C, weights) && qp_create(out, &H, A);
    matrix_free(&H);
    if (!created)
        return false;
    cost_parts *parts = &out->parts;
    BUNDLE_VECTORS(&out->memory, C->rows, &parts->weights, &parts->d, &parts->misfit.high,
                   &parts->misfit.low);
    if (out->memory.failed)
        return false;
    for (int i = 0; i < C->rows; i++)
        parts->weights[i] = weights ? weights[i] : 1;
    return matrix_to_sparse(&parts->C, C) && (P->rows == 0 || matrix_to_sparse(&parts->P, P));
}

void qp_free(sparse_qp *qp)
{
    matrix_free(&qp->K);
    matrix_free(&qp->parts.P);
    matrix_free(&qp->parts.C);
    bundle_free(&qp->memory);
    *qp = (sparse_qp){0};
}

bool qp_copy_rows(const sparse_qp *qp, int first, int end, matrix *out)
{
    const size_t room = (size_t)(qp->K.start[end] - qp->K.start[first]);
    if (!matrix_create_sparse(out, end - first, qp->n, room))
        return false;
    for (int k = first; k < end; k++) {
        matrix_row row = matrix_get_row(&qp->K, k);
        if (k < qp->n)
            row.count = qp_hessian_count(qp, k);
        out->start[k - first + 1] = out->start[k - first];
        append(out, k - first, row, 0);
    }
    return true;
}

/* Into the variables' part of qp->sum: the parts' gradient at w, plus A'y. */
static void sum_parts(const sparse_qp *qp, const double *w)
{
    const cost_parts *parts = &qp->parts;
    const wide_vector misfit = parts->misfit;
    const kernels *k = qp->kernels;
    clear_values(qp->sum.high, qp->n);
    clear_values(qp->sum.low, qp->n);
    k->multiply_wide(&parts->P, 0, parts->P.rows, w, NULL, qp->sum);
    k->multiply_wide(&parts->C, 0, parts->C.rows, w, NULL, misfit);
    for (int i = 0; i < parts->C.rows; i++) {
        double high = misfit.high[i], low = misfit.low[i];
        wide_add(-parts->d[i], &high, &low);
        misfit.high[i] = misfit.low[i] = 0;
        wide_add_product(parts->weights[i], high, low, &misfit.high[i], &misfit.low[i]);
    }
    k->combine_wide(&parts->C, 0, parts->C.rows, misfit.high, misfit.low, qp->sum);
    k->combine_wide(&qp->K, qp->n, qp->size, w, NULL, qp->sum);
}

void qp_evaluate(const sparse_qp *qp, const double *w, const double *offset, bool extended,
                 double *f, double *sizes)
{
    qp->kernels->multiply_sized(&qp->K, 0, qp->size, w, f, sizes);
    if (extended && qp->parts.weights)
        sum_parts(qp, w);
    if (extended)
        qp->kernels->multiply_wide(&qp->K, qp->parts.weights ? qp->n : 0, qp->size, w, NULL,
                                   qp->sum);
    for (int k = 0; k < qp->size; k++) {
        const double own = qp->diagonal[k] * w[k], less = offset ? offset[k] : 0;
        sizes[k] += fabs(own) + fabs(qp->linear[k]);
        if (!extended) {
            f[k] += own + (qp->linear[k] - less);
            continue;
        }
        double high = qp->sum.high[k], low = qp->sum.low[k];
        if (own != 0)
            wide_add_product(qp->diagonal[k], w[k], 0, &high, &low);
        wide_add(qp->q[k] - less, &high, &low); /* one of the two is zero */
        f[k] = high + low;
    }
}

double qp_cost(const sparse_qp *qp, const double *w, const double *offset, const double *f)
{
    double twice = 2 * qp->constant;
    for (int j = 0; j < qp->n; j++)
        twice += w[j] * (f[j] + qp->linear[j]);
    for (int k = qp->n; k < qp->size; k++)
        twice -= w[k] * (f[k] + (offset ? offset[k] : 0));
    return twice / 2;
}

pair qp_weights(const sparse_qp *qp, double relative)
{
    const double stiffness = exp2(4 * rint((log2(qp->unit.dual) - log2(qp->unit.primal)) / 4));
    return (pair){relative * stiffness, relative / stiffness};
}

void qp_prepare(sparse_qp *qp)
{
    const cost_parts *parts = &qp->parts;
    copy_values(qp->linear, qp->q, qp->size);
    qp->constant = 0;
    for (int i = 0; i < parts->C.rows; i++) {
        const double pull = parts->weights[i] * parts->d[i];
        for (int e = parts->C.start[i]; e < parts->C.start[i + 1]; e++)
            qp->linear[parts->C.index[e]] -= pull * parts->C.values[e];
        qp->constant += pull * parts->d[i] / 2;
    }
    qp_estimate_units(qp);
}
