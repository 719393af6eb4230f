#include "lib/sparse/equilibrate.h"

#include "lib/sparse/typical.h"

/* Everything here works on base-two logarithms of the scales and the entries. */
typedef struct {
    const sparse_qp *qp;
    double *level;     /* of each node's scale */
    double *curvature; /* of each variable's diagonal entry; -INFINITY for none */
    int *rows_from;    /* where each node's entries in A begin */
    double cost;       /* of the factor on the cost */
} balance;

/* No scale goes beyond this power of two, so that scaled data cannot overflow. */
enum { LEVEL_LIMIT = 300 };

/* Give the cost the factor that makes its typical curvature one. */
static void balance_cost(balance *b)
{
    double sum = 0;
    int count = 0;
    for (int j = 0; j < b->qp->n; j++) {
        if (isfinite(b->curvature[j])) {
            sum += b->curvature[j] + 2 * b->level[j];
            count++;
        }
    }
    b->cost = count > 0 ? -sum / count : 0;
}

/* Move each node from `first` to `end - 1` by `share` of the way to where its largest entry, or
 * the geometric mean of its entries, is one. Returns the longest move. */
static double sweep(balance *b, int first, int end, bool by_mean, double share)
{
    const matrix *K = &b->qp->K;
    double squares = 0;
    for (int k = first; k < end; k++) {
        double top = -INFINITY, sum = 0;
        int count = K->start[k + 1] - b->rows_from[k];
        for (int e = b->rows_from[k]; e < K->start[k + 1]; e++) {
            const double entry = rough_log2(K->values[e]) + b->level[K->index[e]];
            top = larger(top, entry);
            sum += entry;
        }
        if (k < b->qp->n && isfinite(b->curvature[k])) {
            const double root = (b->curvature[k] + b->cost) / 2;
            top = larger(top, root);
            sum += root;
            count++;
        }
        if (count == 0)
            continue;
        const double move = share * (-(by_mean ? sum / count : top) - b->level[k]);
        b->level[k] += move;
        squares += move * move;
    }
    return sqrt(squares / larger(end - first, 1));
}

static void find_levels(balance *b)
{
    const int n = b->qp->n, size = b->qp->size;
    for (int pass = 0; pass < 8; pass++) {
        sweep(b, n, size, true, 1);
        balance_cost(b);
        const double moved = sweep(b, 0, n, true, 1);
        if (pass == 0 && moved < 4)
            for (int k = 0; k < size; k++)
                b->level[k] = 0;
        if (moved < (pass == 0 ? 4 : 0.5))
            break;
    }
    for (int pass = 0; pass < 4; pass++) {
        sweep(b, n, size, false, 1);
        balance_cost(b);
        if (sweep(b, 0, n, false, 1) < 0.1)
            break;
    }
}

static void scale_entries(matrix *a, const double *by_row, const double *by_column)
{
    for (int i = 0; i < a->rows; i++)
        for (int e = a->start[i]; e < a->start[i + 1]; e++)
            a->values[e] = a->values[e] * (by_row ? by_row[i] : 1) * by_column[a->index[e]];
}

bool equilibrate(sparse_qp *qp, double *scale)
{
    bundle memory = {0};
    balance b = {qp, scale, BUNDLE_ARRAY(&memory, double, qp->n), NULL, 0};
    b.rows_from = BUNDLE_ARRAY(&memory, int, qp->size);
    if (memory.failed) {
        bundle_free(&memory);
        return false;
    }
    for (int k = 0; k < qp->size; k++) {
        b.level[k] = 0;
        b.rows_from[k] = qp->K.start[k] + qp_hessian_count(qp, k);
    }
    for (int j = 0; j < qp->n; j++) {
        const double curvature = qp->diagonal[j] + matrix_entry(&qp->K, j, j);
        b.curvature[j] = curvature != 0 ? rough_log2(curvature) : -INFINITY;
    }
    find_levels(&b);
    /* A factor on the cost is its root on every variable, and the root's inverse on every row. */
    const double root = rint(b.cost / 2);
    for (int k = 0; k < qp->size; k++) {
        const double level = rint(b.level[k]) + (k < qp->n ? root : -root);
        scale[k] = ldexp(1, (int)lesser(larger(level, -LEVEL_LIMIT), LEVEL_LIMIT));
        qp->diagonal[k] *= scale[k] * scale[k];
    }
    scale_entries(&qp->K, scale, scale);
    scale_entries(&qp->parts.P, scale, scale);
    scale_entries(&qp->parts.C, NULL, scale);
    bundle_free(&memory);
    return true;
}
