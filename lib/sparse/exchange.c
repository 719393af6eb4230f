#include "lib/sparse/exchange.h"

#include <stdlib.h>

void exchange_impose(active_set *a, int k)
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

int exchange_find_drops(const active_set *a, double noise, breakpoint *breaks)
{
    int count = 0;
    for (int k = 0; k < a->qp->size; k++) {
        const double after = a->active[k] * multiplier_of(a, k);
        if (!(after < -noise) || qp_is_fixed(a->qp, k))
            continue;
        const double before = a->active[k] * a->multiplier[k];
        breaks[count++] = (breakpoint){before / (before - after), k};
    }
    return count;
}

int exchange_find_adds(const active_set *a, double noise, breakpoint *breaks)
{
    int count = 0;
    for (int k = 0; k < a->qp->size; k++) {
        const double value = value_of(a, k), bound = qp_clamp(a->qp, k, value);
        const double beyond = fabs(value - bound);
        if (!(beyond * !a->active[k] > noise))
            continue;
        const double inside = (value > bound ? 1 : -1) * (bound - a->prox_value[k]);
        breaks[count++] = (breakpoint){inside > 0 ? inside / (inside + beyond) : -beyond, k};
    }
    return count;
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
        exchange_impose(a, breaks[e].node);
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
    const int count = drops > 0 ? drops : adds;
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
