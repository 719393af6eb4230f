#include "lib/sparse/qp.h"

#include "lib/sparse/gram.h"
#include "lib/sparse/units.h"

#include <limits.h>
#include <math.h>
#include <string.h>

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
    *out = (sparse_qp){.n = A->cols};
    if (A->rows > INT_MAX - 1 - A->cols || !assemble(&out->K, H, A))
        return false;
    out->size = out->K.rows;
    BUNDLE_VECTORS(&out->memory, out->size, &out->diagonal, &out->q, &out->lower, &out->upper,
                   &out->linear);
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
    parts->weights = BUNDLE_ARRAY(&out->memory, double, C->rows);
    parts->d = BUNDLE_ARRAY(&out->memory, double, C->rows);
    parts->gradient = BUNDLE_ARRAY(&out->memory, long double, out->n);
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

/* Rows `first` to `end - 1` of K's first n columns. */
static bool copy_block(const sparse_qp *qp, int first, int end, matrix *out)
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

bool qp_hessian(const sparse_qp *qp, matrix *out)
{
    return copy_block(qp, 0, qp->n, out);
}

bool qp_rows(const sparse_qp *qp, matrix *out)
{
    return copy_block(qp, qp->n, qp->size, out);
}

/* Long sums are taken in blocks, so that their rounding grows more slowly. */
enum { SUM_BLOCK = 256 };

/* Entries `first` to `end - 1` of a times x. Adds the sizes of the products to *size. */
static inline long double long_dot(const matrix *a, int first, int end, const double *x,
                                   double *size)
{
    long double total = 0;
    double sizes = 0;
    for (int e = first; e < end;) {
        long double sum = 0;
        for (const int stop = end - e > SUM_BLOCK ? e + SUM_BLOCK : end; e < stop; e++) {
            sum += (long double)a->values[e] * x[a->index[e]];
            sizes += fabs(a->values[e] * x[a->index[e]]);
        }
        total += sum;
    }
    *size += sizes;
    return total;
}

static inline long double row_dot(const matrix *a, int i, const double *x)
{
    double unused = 0;
    return x ? long_dot(a, a->start[i], a->start[i + 1], x, &unused) : 0;
}

/* At x, or at zero if x is NULL. */
static void parts_gradient(const cost_parts *parts, int n, const double *x)
{
    const matrix *C = &parts->C;
    for (int j = 0; j < n; j++)
        parts->gradient[j] = j < parts->P.rows ? row_dot(&parts->P, j, x) : 0;
    for (int i = 0; i < C->rows; i++) {
        const long double pull = parts->weights[i] * (row_dot(C, i, x) - parts->d[i]);
        for (int e = C->start[i]; e < C->start[i + 1] && pull != 0; e++)
            parts->gradient[C->index[e]] += pull * C->values[e];
    }
}

void qp_evaluate(const sparse_qp *qp, const double *w, const double *offset, double *f,
                 double *sizes)
{
    const matrix *K = &qp->K;
    const long double *gradient = qp->parts.gradient;
    if (gradient)
        parts_gradient(&qp->parts, qp->n, w);
    for (int k = 0; k < qp->size; k++) {
        long double sum = (long double)qp->diagonal[k] * w[k] + qp->q[k] - (offset ? offset[k] : 0);
        double size = fabs(qp->diagonal[k] * w[k]) + fabs(qp->linear[k]);
        int e = K->start[k];
        if (gradient && k < qp->n) {
            sum += gradient[k];
            for (; e < K->start[k + 1] && K->index[e] < qp->n; e++)
                size += fabs(K->values[e] * w[K->index[e]]);
        }
        f[k] = (double)(sum + long_dot(K, e, K->start[k + 1], w, &size));
        if (sizes)
            sizes[k] = size;
    }
}

void qp_evaluate_roughly(const sparse_qp *qp, const double *w, const double *offset, double *f,
                         double *sizes)
{
    const matrix *K = &qp->K;
    for (int k = 0; k < qp->size; k++) {
        double sum = qp->diagonal[k] * w[k], size = fabs(sum) + fabs(qp->linear[k]);
        for (int e = K->start[k]; e < K->start[k + 1]; e++) {
            sum += K->values[e] * w[K->index[e]];
            size += fabs(K->values[e] * w[K->index[e]]);
        }
        f[k] = sum + (qp->linear[k] - offset[k]);
        sizes[k] = size;
    }
}

double qp_cost(const sparse_qp *qp, const double *w, const double *f)
{
    double twice = 2 * qp->constant;
    for (int j = 0; j < qp->n; j++)
        twice += w[j] * (f[j] + qp->linear[j]);
    for (int k = qp->n; k < qp->size; k++)
        twice -= w[k] * f[k];
    return twice / 2;
}

pair qp_weights(const sparse_qp *qp, double relative)
{
    const double stiffness = exp2(4 * rint((log2(qp->unit.dual) - log2(qp->unit.primal)) / 4));
    return (pair){relative * stiffness, relative / stiffness};
}

void qp_prepare(sparse_qp *qp)
{
    memcpy(qp->linear, qp->q, (size_t)qp->size * sizeof *qp->q);
    if (qp->parts.gradient) {
        parts_gradient(&qp->parts, qp->n, NULL);
        for (int j = 0; j < qp->n; j++)
            qp->linear[j] += (double)qp->parts.gradient[j];
    }
    qp->constant = 0;
    for (int i = 0; i < qp->parts.C.rows; i++)
        qp->constant += qp->parts.weights[i] * qp->parts.d[i] * qp->parts.d[i] / 2;
    estimate_units(qp);
}
