#include "lib/sparse/qp.h"

#include "lib/arrays.h"
#include "lib/sparse/vectorised.h"
#include "lib/wide.h"

#include <limits.h>
#include <stddef.h>

static void append(matrix *out, int i, matrix_row row)
{
    const int at = out->start[i + 1];
    for (int e = 0; e < row.count; e++) {
        out->index[at + e] = row.index[e];
        out->values[at + e] = row.values[e];
    }
    out->start[i + 1] += row.count;
}

/* The columns of A are filled from their ends, so that rows_from counts down to its value. */
static void assemble(sparse_qp *qp, const matrix *H, const matrix *A)
{
    matrix *K = &qp->K;
    int *next = qp->rows_from;
    const int n = A->cols, stored = (int)matrix_stored(A);
    for (int e = 0; e < stored; e++)
        next[A->index[e]]++;
    qp->separable = true;
    for (int j = 0; j < n; j++) {
        const matrix_row row = j < H->rows ? matrix_get_row(H, j) : (matrix_row){0};
        K->start[j + 1] = K->start[j];
        append(K, j, row);
        qp->curvature[j] = 0;
        for (int e = 0; e < row.count; e++) {
            qp->curvature[j] += row_column(row, e) == j ? row.values[e] : 0;
            qp->separable &= row_column(row, e) == j;
        }
        next[j] = K->start[j + 1] += next[j];
    }
    for (int i = 0; i < A->rows; i++) {
        next[n + i] = K->start[n + i];
        K->start[n + i + 1] = K->start[n] + A->start[i + 1];
    }
    if (stored == 0)
        return;
    memcpy(K->index + K->start[n], A->index, (size_t)stored * sizeof *A->index);
    copy_values(K->values + K->start[n], A->values, stored);
    for (int i = A->rows - 1; i >= 0; i--) {
        for (int e = A->start[i], end = A->start[i + 1]; e < end; e++) {
            const int at = --next[A->index[e]];
            K->index[at] = n + i;
            K->values[at] = A->values[e];
        }
    }
}

bool qp_create(sparse_qp *out, const matrix *H, const matrix *A)
{
    *out = (sparse_qp){.n = A->cols, .kernels = kernels_best()};
    if (A->rows > INT_MAX - 1 - A->cols)
        return false;
    out->size = out->n + A->rows;
    out->rows_from = BUNDLE_ARRAY(&out->memory, int, out->size);
    BUNDLE_VECTORS(&out->memory, out->size, &out->curvature, &out->diagonal, &out->q, &out->lower,
                   &out->upper, &out->linear, &out->sum.high, &out->sum.low);
    if (out->memory.failed || !matrix_create_sparse(&out->K, out->size, out->size,
                                                    matrix_stored(H) + 2 * matrix_stored(A)))
        return false;
    assemble(out, H, A);
    for (int k = 0; k < out->size; k++) {
        out->diagonal[k] = out->q[k] = 0;
        out->lower[k] = -INFINITY;
        out->upper[k] = INFINITY;
    }
    return true;
}

bool qp_set_parts(sparse_qp *qp, const matrix *P, const matrix *C, const double *weights)
{
    cost_parts *parts = &qp->parts;
    BUNDLE_VECTORS(&qp->memory, C->rows, &parts->weights, &parts->d, &parts->misfit.high,
                   &parts->misfit.low);
    if (qp->memory.failed)
        return false;
    clear_values(parts->d, C->rows);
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
            row.count = qp->rows_from[k] - qp->K.start[k];
        out->start[k - first + 1] = out->start[k - first];
        append(out, k - first, row);
    }
    return true;
}

/* Each row of A serves for A' too, which halves the bytes read. */
TEMPLATE void multiply(const sparse_qp *qp, const double *diagonal, const double *restrict x,
                       double *restrict out, bool sized, double *restrict sizes)
{
    const int n = qp->n, size = qp->size, *start = qp->K.start, *index = qp->K.index;
    const double *values = qp->K.values, *curvature = qp->curvature;
    for (int j = 0; qp->separable && j < n; j++) {
        out[j] = (diagonal[j] + curvature[j]) * x[j];
        if (sized)
            sizes[j] = fabs(out[j]);
    }
    for (int j = 0; !qp->separable && j < n; j++) {
        double sum = diagonal[j] * x[j], magnitude = fabs(sum);
        for (ptrdiff_t e = start[j], end = qp->rows_from[j]; e < end; e++) {
            sum += values[e] * x[index[e]];
            magnitude += fabs(values[e] * x[index[e]]);
        }
        out[j] = sum;
        if (sized)
            sizes[j] = magnitude;
    }
    for (int i = n; i < size; i++) {
        const double y = x[i];
        double sum = diagonal[i] * y, magnitude = fabs(sum);
        for (ptrdiff_t e = start[i], end = start[i + 1]; e < end; e++) {
            const int j = index[e];
            sum += values[e] * x[j];
            magnitude += fabs(values[e] * x[j]);
            out[j] += values[e] * y;
            if (sized)
                sizes[j] += fabs(values[e] * y);
        }
        out[i] = sum;
        if (sized)
            sizes[i] = magnitude;
    }
}

void qp_multiply(const sparse_qp *qp, const double *diagonal, const double *x, double *out)
{
    multiply(qp, diagonal, x, out, false, NULL);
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
                 double *restrict f, double *restrict sizes)
{
    const int size = qp->size;
    const double *linear = qp->linear;
    if (sizes)
        multiply(qp, qp->diagonal, w, f, true, sizes);
    else if (!extended)
        qp_multiply(qp, qp->diagonal, w, f);
    for (int k = 0; sizes && k < size; k++)
        sizes[k] += fabs(linear[k]);
    for (int k = 0; !extended && k < size; k++)
        f[k] += linear[k] - (offset ? offset[k] : 0);
    if (!extended)
        return;
    if (qp->parts.weights)
        sum_parts(qp, w);
    qp->kernels->multiply_wide(&qp->K, qp->parts.weights ? qp->n : 0, size, w, NULL, qp->sum);
    for (int k = 0; k < size; k++)
        if (qp->diagonal[k] != 0)
            wide_add_product(qp->diagonal[k], w[k], 0, &qp->sum.high[k], &qp->sum.low[k]);
    for (int k = 0; k < size; k++) {
        double high = qp->sum.high[k], low = qp->sum.low[k];
        wide_add(qp->q[k] - (offset ? offset[k] : 0), &high, &low); /* one of the two is zero */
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
