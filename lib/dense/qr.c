/* Orthogonal factorisations by Householder reflections, I - tau (1; v)(1; v)'. */
#include "lib/dense/linalg.h"

#include "lib/arrays.h"

#include <math.h>

/* A wider panel makes the products faster and itself slower, so only a wide B gets the widest. */
enum { PANEL = QR_WORK_ROWS, PANEL_LENGTH = 128, CACHED_COLUMNS = 240 };

/* Turn the `length` entries of x into the v that reflects (head; x) onto its first axis, and `head`
 * into its image. Returns tau. */
static double make_reflection(const kernels *k, double *head, int length, double *x)
{
    const double squares = k->dot(length, x, x), old = *head;
    if (squares == 0)
        return 0;
    *head = -copysign(sqrt(old * old + squares), old);
    k->scale(length, 1 / (old - *head), x, x);
    return (*head - old) / *head;
}

static void reflect(const kernels *k, double tau, int length, const double *v, double *head,
                    double *x)
{
    const double share = tau * (*head + k->dot(length, v, x));
    *head -= share;
    k->axpy(length, -share, v, x);
}

/* The reflections that clear `width` columns of B. Each pointer is at the first of those columns.
 */
typedef struct {
    const kernels *k;
    int width, length;
    double *r, *b, *work;
    size_t ld;
    double tau[PANEL];
    _Alignas(64) double v[PANEL][PANEL_LENGTH];
} reflections;

/* Also leaves U, with U_ij = tau_i v_i'v_j, in the first columns of `work`. */
static void factor_panel(reflections *h)
{
    const kernels *k = h->k;
    k->transpose(&(panel){h->length, h->width, h->b, h->ld, false}, *h->v, PANEL_LENGTH);
    for (int j = 0; j < h->width; j++) {
        double *row = h->r + (size_t)j * h->ld, overlap[PANEL];
        h->tau[j] = make_reflection(k, row + j, h->length, h->v[j]);
        k->multiply(&(panel){h->width, h->length, *h->v, PANEL_LENGTH, false}, h->v[j], overlap);
        for (int i = 0; i < j; i++)
            h->work[(size_t)i * h->ld + (size_t)j] = h->tau[i] * overlap[i];
        for (int i = j + 1; i < h->width; i++) {
            const double share = h->tau[j] * (row[i] + overlap[i]);
            row[i] -= share;
            k->axpy(h->length, -share, h->v[j], h->v[i]);
        }
    }
}

/* All the reflections at once: with W = diag(tau) U^-T (R + V B), R loses W and B loses V'W. */
static void reflect_cached(const reflections *h, int first, int last)
{
    const size_t ld = h->ld, left = (size_t)h->width + (size_t)first;
    const int cols = last - first;
    double *r = h->r + left, *b = h->b + left, *w = h->work + left;
    for (size_t i = 0; i < (size_t)h->width; i++)
        copy_values(w + i * ld, r + i * ld, cols);
    h->k->gemm(&(product){h->width, cols, h->length, 1, *h->v, PANEL_LENGTH, 1, b, ld, w, ld, true,
                          PRODUCT_FULL, 0});
    linalg_solve_transposed(&(linalg){h->k, NULL}, h->width, h->work, cols, w, ld);
    for (size_t i = 0; i < (size_t)h->width; i++) {
        h->k->scale(cols, h->tau[i], w + i * ld, w + i * ld);
        h->k->axpy(cols, -1, w + i * ld, r + i * ld);
    }
    h->k->gemm(&(product){h->length, cols, h->width, -1, *h->v, 1, PANEL_LENGTH, w, ld, b, ld, true,
                          PRODUCT_FULL, 0});
}

static void reflect_columns(void *context, int first, int last)
{
    for (; first < last; first += CACHED_COLUMNS)
        reflect_cached(context, first, fewer(first + CACHED_COLUMNS, last));
}

void linalg_qr_append(const linalg *la, int n, double *r, int rows, double *b, size_t ld,
                      double *work)
{
    reflections h;
    h.k = la->k;
    h.ld = ld;
    for (int top = 0; top < rows; top += PANEL_LENGTH) {
        h.length = fewer(PANEL_LENGTH, rows - top);
        for (int j = 0; j < n; j += h.width) {
            h.width = fewer(n - j > CACHED_COLUMNS ? PANEL : PANEL / 2, n - j);
            h.r = r + (size_t)j * (ld + 1);
            h.b = b + (size_t)top * ld + j;
            h.work = work + j;
            factor_panel(&h);
            if (j + h.width < n)
                linalg_for_rows(la, n - j - h.width, 2.0 * h.length, reflect_columns, &h);
        }
    }
}

/* Bring to place i the row that is longest from column i on, and return that length. */
static double choose_pivot(const kernels *k, int rows, int n, int i, double *e, int *order)
{
    double *row = e + (size_t)i * (size_t)n, *other = row, longest = 0;
    int best = i;
    for (int at = i; at < rows; at++, other += n) {
        const double squares = k->dot(n - i, other + i, other + i);
        best = squares > longest ? at : best;
        longest = fmax(squares, longest);
    }
    const int label = order[best];
    order[best] = order[i];
    order[i] = label;
    if (best != i)
        k->rotate(n, (double[]){0, 1, 1, 0}, row, e + (size_t)best * (size_t)n);
    return sqrt(longest);
}

int linalg_pivoted_lq(const kernels *k, int rows, int n, double *e, double zero, int *order,
                      double *q, double *work)
{
    const size_t ld = (size_t)n;
    double *tau = work;
    int rank = 0;
    for (; rank < fewer(rows, n) && choose_pivot(k, rows, n, rank, e, order) > zero; rank++) {
        double *head = e + (size_t)rank * (ld + 1);
        tau[rank] = make_reflection(k, head, n - rank - 1, head + 1);
        for (size_t below = ld; below < (size_t)(rows - rank) * ld; below += ld)
            reflect(k, tau[rank], n - rank - 1, head + 1, head + below, head + below + 1);
    }
    for (int i = 0; i < n; i++, q += ld) {
        clear_values(q, n);
        q[i] = 1;
        for (int j = fewer(i, rank - 1); j >= 0; j--)
            reflect(k, tau[j], n - j - 1, e + (size_t)j * (ld + 1) + 1, q + j, q + j + 1);
    }
    return rank;
}
