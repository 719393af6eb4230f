#include "lib/sparse/exchange.h"

#include <stdlib.h>

/* Put an active variable on its bound or clear an inactive row's multiplier, and keep f in step. */
static void impose(active_set *a, int k)
{
    const sparse_qp *qp = a->qp;
    const double offset = k >= qp->n && a->active[k] ? active_bound(a, k) : 0;
    a->f[k] += a->offset[k] - offset;
    a->offset[k] = offset;
    const double entry = is_unknown(a, k) ? a->w[k] : k < qp->n ? active_bound(a, k) : 0;
    const double change = entry - a->w[k];
    if (change == 0)
        return;
    a->w[k] = entry;
    a->f[k] += qp->diagonal[k] * change;
    for (int e = qp->K.start[k]; e < qp->K.start[k + 1]; e++)
        a->f[qp->K.index[e]] += qp->K.values[e] * change;
}

/* As value_of and multiplier_of. */
TEMPLATE void mark_infeasible(const active_set *a, bool variable, int first, int end, pair noise)
{
    const double *lower = a->qp->lower, *upper = a->qp->upper, *w = a->w, *f = a->f,
                 *weight = a->weight, *prox = a->prox;
    const signed char *active = a->active;
    double *excess = a->infeasibility;
#pragma omp simd
    for (int k = first; k < end; k++) {
        const double side = active[k], value = variable ? w[k] : f[k] + weight[k] * prox[k];
        const double multiplier = variable ? -f[k] - weight[k] * (w[k] - prox[k]) : w[k];
        const double beyond = larger(lower[k] - value, value - upper[k]) - noise.primal;
        const double wrong = lower[k] == upper[k] ? 0 : -side * multiplier - noise.dual;
        excess[k] = side == 0 ? beyond : wrong;
    }
}

VECTORISED void mark_all(const active_set *a, pair noise)
{
    mark_infeasible(a, true, 0, a->qp->n, noise);
    mark_infeasible(a, false, a->qp->n, a->qp->size, noise);
}

int exchange_find(active_set *a, pair noise)
{
    mark_all(a, noise);
    const double *excess = a->infeasibility;
    breakpoint *breaks = a->breaks;
    int count = 0, drops = 0;
    for (int k = 0, size = a->qp->size; k < size; k++) {
        if (excess[k] > 0) {
            breaks[count++].node = k;
            drops += a->active[k] != 0;
        }
    }
    a->infeasible = count;
    return drops;
}

/* When an active node's multiplier passes zero on the way from the last that had the right sign, or
 * an inactive one crosses its bound on the way from the proximal iterate. Those that the iterate
 * violates too come first, the worst of them foremost. */
static double time_of(const active_set *a, int k)
{
    if (a->active[k])
        return a->multiplier[k] / (a->multiplier[k] - multiplier_of(a, k));
    const double value = value_of(a, k), bound = qp_clamp(a->qp, k, value);
    const double beyond = fabs(value - bound);
    const double inside = (value > bound ? 1 : -1) * (bound - a->prox_value[k]);
    return inside > 0 ? inside / (inside + beyond) : -beyond;
}

void exchange_nodes(active_set *a, const breakpoint *breaks, int count)
{
    for (int e = 0; e < count; e++) {
        const int k = breaks[e].node;
        a->active[k] = (signed char)(a->active[k] ? 0 : value_of(a, k) > a->qp->upper[k] ? 1 : -1);
        a->active_count += a->active[k] ? 1 : -1;
        if (a->monotone)
            a->multiplier[k] = 0;
    }
    for (int e = 0; e < count; e++)
        impose(a, breaks[e].node);
    a->changed = true;
}

static int compare_breaks(const void *left, const void *right)
{
    const breakpoint *a = left, *b = right;
    return a->when != b->when ? (a->when > b->when) - (a->when < b->when) : a->node - b->node;
}

static void advance_multipliers(active_set *a, double share)
{
    for (int k = 0; k < a->qp->size; k++) {
        const double moved = a->multiplier[k] + share * (multiplier_of(a, k) - a->multiplier[k]);
        a->multiplier[k] = a->active[k] * larger(a->active[k] * moved, 0);
    }
}

void exchange_monotonely(active_set *a, int drops, int adds)
{
    int count = 0;
    for (int e = 0; e < drops + adds; e++) {
        const int k = a->breaks[e].node;
        if (drops == 0 || a->active[k])
            a->breaks[count++] = (breakpoint){time_of(a, k), k};
    }
    qsort(a->breaks, (size_t)count, sizeof *a->breaks, compare_breaks);
    advance_multipliers(a, drops > 0 ? a->breaks[0].when : 1);
    int taken = 1;
    if (drops > 0) {
        while (taken < count && a->breaks[taken].when == a->breaks[0].when)
            taken++;
    } else {
        a->batch = a->dropped ? (a->batch + 1) / 2 : 2 * a->batch;
        taken = a->batch = a->batch < count ? a->batch : count;
    }
    a->dropped = drops > 0;
    exchange_nodes(a, a->breaks, taken);
}
