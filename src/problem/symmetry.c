#include "src/problem/symmetry.h"

#include <math.h>

/* Products such as B'WB are asymmetric by rounding, far below this share of the largest entry. */
#define CLEAR_ASYMMETRY 1e-10

typedef struct {
    bool has_lower, has_upper;
    double largest, asymmetry;
} shape;

static shape measure(const matrix *P)
{
    shape s = {0};
    for (int i = 0; i < P->rows; i++) {
        const matrix_row row = matrix_get_row(P, i);
        for (int k = 0; k < row.count; k++) {
            const int j = row_column(row, k);
            const double value = row.values[k];
            if (value == 0)
                continue;
            const double difference = fabs(value - matrix_entry(P, j, i));
            s.has_lower |= j < i;
            s.has_upper |= j > i;
            s.largest = fabs(value) > s.largest ? fabs(value) : s.largest;
            s.asymmetry = difference > s.asymmetry ? difference : s.asymmetry;
        }
    }
    return s;
}

/* Off the diagonal, P becomes share (P + P'). */
static void add_transpose_dense(matrix *P, double share)
{
    const size_t n = (size_t)P->rows;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            const double sum = share * P->values[i * n + j] + share * P->values[j * n + i];
            P->values[i * n + j] = P->values[j * n + i] = sum;
        }
    }
}

static void merge_rows(matrix *out, int i, matrix_row a, matrix_row b, double share)
{
    int next = out->start[i];
    for (int ka = 0, kb = 0; ka < a.count || kb < b.count;) {
        const int ja = ka < a.count ? row_column(a, ka) : out->cols;
        const int jb = kb < b.count ? row_column(b, kb) : out->cols;
        const int j = ja < jb ? ja : jb;
        const double from_a = ja == j ? a.values[ka++] : 0, from_b = jb == j ? b.values[kb++] : 0;
        out->index[next] = j;
        out->values[next] = j == i ? from_a : share * from_a + share * from_b;
        next += out->values[next] != 0;
    }
    out->start[i + 1] = next;
}

static bool add_transpose_sparse(matrix *P, double share)
{
    matrix transposed, sum;
    const bool ok = matrix_transpose(&transposed, P) &&
                    matrix_create_sparse(&sum, P->rows, P->cols, 2 * matrix_stored(P));
    if (ok) {
        for (int i = 0; i < P->rows; i++)
            merge_rows(&sum, i, matrix_get_row(P, i), matrix_get_row(&transposed, i), share);
        matrix_free(P);
        *P = sum;
    }
    matrix_free(&transposed);
    return ok;
}

/* The usual case, which is quicker to tell than to measure. */
static bool is_dense_and_symmetric(const matrix *P)
{
    const size_t n = (size_t)P->rows;
    bool equal = !P->start;
    for (size_t i = 1; equal && i < n; i++)
        for (size_t j = 0; j < i; j++)
            equal &= P->values[i * n + j] == P->values[j * n + i];
    return equal;
}

bool make_symmetric(matrix *P, const char **warning)
{
    if (is_dense_and_symmetric(P))
        return true;
    const shape s = measure(P);
    if (s.asymmetry == 0)
        return true;
    const bool one_triangle = !s.has_lower || !s.has_upper;
    if (one_triangle)
        *warning = "the Hessian has one empty triangle, so the other was mirrored";
    else if (s.asymmetry > CLEAR_ASYMMETRY * s.largest)
        *warning = "the Hessian is not symmetric, so its symmetric part was used";
    const double share = one_triangle ? 1 : 0.5;
    if (P->start)
        return add_transpose_sparse(P, share);
    add_transpose_dense(P, share);
    return true;
}
