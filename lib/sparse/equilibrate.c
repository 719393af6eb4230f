#include "lib/sparse/equilibrate.h"

#include <string.h>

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

/* Sizes of the variables' moves in one pass, in bits. Scales end as whole powers of two, so finer
 * balance than this is wasted. */
#define FAR_FROM_BALANCE 3
#define MEANS_SETTLED 0.5
#define LARGEST_SETTLED 0.1
enum { MEAN_PASSES = 8, LARGEST_PASSES = 4 };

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

/* Move each node from `first` to `end - 1` to where its largest entry, or the geometric mean of its
 * entries, is one. Returns the root mean square of the moves. */
static double sweep(balance *b, int first, int end, bool by_mean)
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
        const double move = -(by_mean ? sum / count : top) - b->level[k];
        b->level[k] += move;
        squares += move * move;
    }
    return sqrt(squares / larger(end - first, 1));
}

/* One pass over the rows, the cost and the variables. Returns how far the variables moved. */
static double pass(balance *b, bool by_mean)
{
    sweep(b, b->qp->n, b->qp->size, by_mean);
    balance_cost(b);
    return sweep(b, 0, b->qp->n, by_mean);
}

static void find_levels(balance *b, scaling_choice choice)
{
    double moved = pass(b, true);
    if ((moved >= FAR_FROM_BALANCE) == (choice == SCALING_LIKELIER)) {
        for (int passes = 1; passes < MEAN_PASSES && moved >= MEANS_SETTLED; passes++)
            moved = pass(b, true);
    } else {
        memset(b->level, 0, (size_t)b->qp->size * sizeof *b->level);
    }
    for (int passes = 0; passes < LARGEST_PASSES; passes++)
        if (pass(b, false) < LARGEST_SETTLED)
            break;
}

static void scale_entries(matrix *a, const double *by_row, const double *by_column)
{
    for (int i = 0; i < a->rows; i++)
        for (int e = a->start[i]; e < a->start[i + 1]; e++)
            a->values[e] = a->values[e] * (by_row ? by_row[i] : 1) * by_column[a->index[e]];
}

bool equilibrate(sparse_qp *qp, scaling_choice choice, double *scale)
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
    find_levels(&b, choice);
    /* A factor on the cost is its root on every variable, and the root's inverse on every row. */
    const double root = rint(b.cost / 2);
    for (int k = 0; k < qp->size; k++) {
        const double level = rint(b.level[k]) + (k < qp->n ? root : -root);
        scale[k] = ldexp(1, (int)clamp(level, -LEVEL_LIMIT, LEVEL_LIMIT));
        qp->diagonal[k] *= scale[k] * scale[k];
    }
    scale_entries(&qp->K, scale, scale);
    scale_entries(&qp->parts.P, scale, scale);
    scale_entries(&qp->parts.C, NULL, scale);
    bundle_free(&memory);
    return true;
}
