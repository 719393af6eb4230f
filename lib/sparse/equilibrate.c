#include "lib/sparse/equilibrate.h"

#include <float.h>
#include <stddef.h>
#include <string.h>

/* Everything here works on base-two logarithms of the scales and the entries. */
typedef struct {
    const sparse_qp *qp;
    double *level;     /* of each node's scale */
    double *curvature; /* of each variable's diagonal entry; -INFINITY for none */
    float *entries;    /* of K */
    double cost;       /* of the factor on the cost */
} balance;

/* No scale goes beyond this power of two, so that scaled data cannot overflow. */
enum { LEVEL_LIMIT = 300 };

/* Sizes of the variables' moves in one pass, in bits. Scales end as whole powers of two, so finer
 * balance than this is wasted. */
#define FAR_FROM_BALANCE 3
#define MEANS_SETTLED 0.5
#define LARGEST_SETTLED 0.1
enum { MEAN_PASSES = 8, LARGEST_PASSES = 4, TAIL_SHARE = 64 };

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
        const ptrdiff_t from = b->qp->rows_from[k], to = K->start[k + 1];
        ptrdiff_t count = to - from;
        for (ptrdiff_t e = from; by_mean && e < to; e++)
            sum += b->entries[e] + b->level[K->index[e]];
        for (ptrdiff_t e = from; !by_mean && e < to; e++)
            top = larger(b->entries[e] + b->level[K->index[e]], top);
        if (k < b->qp->n && isfinite(b->curvature[k])) {
            const double root = (b->curvature[k] + b->cost) / 2;
            top = larger(top, root);
            sum += root;
            count++;
        }
        if (count == 0)
            continue;
        const double move = -(by_mean ? sum / (double)count : top) - b->level[k];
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

/* Whether many entries are mere rounding beside the largest of their row and of their column, as in
 * the tails of a kernel. */
static bool has_tails(const balance *b, double *top)
{
    const matrix *K = &b->qp->K;
    for (int k = 0; k < b->qp->size; k++) {
        top[k] = -INFINITY;
        for (ptrdiff_t e = b->qp->rows_from[k]; e < K->start[k + 1]; e++)
            top[k] = larger(b->entries[e], top[k]);
    }
    ptrdiff_t negligible = 0;
    for (int k = b->qp->n; k < b->qp->size; k++)
        for (ptrdiff_t e = K->start[k]; e < K->start[k + 1]; e++)
            negligible += b->entries[e] + DBL_MANT_DIG < lesser(top[k], top[K->index[e]]);
    return negligible * TAIL_SHARE > K->start[b->qp->size] - K->start[b->qp->n];
}

static void find_levels(balance *b, scaling_choice choice, double *scratch)
{
    double moved = pass(b, true);
    const bool means_are_likelier = moved >= FAR_FROM_BALANCE && !has_tails(b, scratch);
    if (means_are_likelier == (choice == SCALING_LIKELIER)) {
        for (int passes = 1; passes < MEAN_PASSES && moved >= MEANS_SETTLED; passes++)
            moved = pass(b, true);
    } else {
        memset(b->level, 0, (size_t)b->qp->size * sizeof *b->level);
    }
    for (int passes = 0; passes < LARGEST_PASSES; passes++)
        if (pass(b, false) < LARGEST_SETTLED)
            break;
}

/* As rough_log2, in a form that vectorises. */
static void take_logarithms(size_t count, const double *values, float *restrict out)
{
    for (size_t e = 0; e < count; e++) {
        uint64_t bits;
        memcpy(&bits, &values[e], sizeof bits);
        out[e] = (float)((int32_t)(bits << 1 >> 33) - (1023 << 20)) * 0x1p-20F;
    }
}

static double power_of_two(double exponent)
{
    const uint64_t bits = (uint64_t)((int)exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

static void scale_entries(matrix *a, const double *by_row, const double *by_column)
{
    for (int i = 0; i < a->rows; i++) {
        const double factor = by_row ? by_row[i] : 1;
        for (ptrdiff_t e = a->start[i], end = a->start[i + 1]; e < end; e++)
            a->values[e] = a->values[e] * factor * by_column[a->index[e]];
    }
}

bool equilibrate(sparse_qp *qp, scaling_choice choice, double *scale)
{
    bundle memory = {0};
    balance b = {qp, scale, BUNDLE_SCRATCH(&memory, double, qp->n), NULL, 0};
    b.entries = BUNDLE_SCRATCH(&memory, float, matrix_stored(&qp->K));
    double *scratch = BUNDLE_SCRATCH(&memory, double, qp->size);
    if (memory.failed) {
        bundle_free(&memory);
        return false;
    }
    memset(b.level, 0, (size_t)qp->size * sizeof *b.level);
    take_logarithms(matrix_stored(&qp->K), qp->K.values, b.entries);
    for (int j = 0; j < qp->n; j++) {
        const double curvature = qp->diagonal[j] + qp->curvature[j];
        b.curvature[j] = curvature != 0 ? rough_log2(curvature) : -INFINITY;
    }
    find_levels(&b, choice, scratch);
    /* A factor on the cost is its root on every variable, and the root's inverse on every row. */
    const double root = rint(b.cost / 2);
    for (int k = 0; k < qp->size; k++) {
        const double level = rint(b.level[k]) + (k < qp->n ? root : -root);
        scale[k] = power_of_two(clamp(level, -LEVEL_LIMIT, LEVEL_LIMIT));
        qp->diagonal[k] *= scale[k] * scale[k];
        if (k < qp->n)
            qp->curvature[k] *= scale[k] * scale[k];
    }
    scale_entries(&qp->K, scale, scale);
    scale_entries(&qp->parts.P, scale, scale);
    scale_entries(&qp->parts.C, NULL, scale);
    bundle_free(&memory);
    return true;
}
