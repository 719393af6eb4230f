#include "lib/sparse/exchange.h"

#include <stdlib.h>

void exchange_impose(finish *a, int k)
{
    const sparse_qp *qp = a->qp;
    const double offset = k >= qp->n && a->hold[k] ? held_bound(a, k) : 0;
    a->f[k] += a->offset[k] - offset;
    a->offset[k] = offset;
    const double entry = is_unknown(a, k) ? a->w[k] : k < qp->n ? held_bound(a, k) : 0;
    const double change = entry - a->w[k];
    if (change == 0)
        return;
    a->w[k] = entry;
    a->f[k] += qp->diagonal[k] * change;
    for (int e = qp->K.start[k]; e < qp->K.start[k + 1]; e++)
        a->f[qp->K.index[e]] += qp->K.values[e] * change;
}

int exchange_find_drops(const finish *a, double noise, finish_event *events)
{
    int count = 0;
    for (int k = 0; k < a->qp->size; k++) {
        const double after = a->hold[k] * multiplier_of(a, k);
        if (!(after < -noise) || qp_is_fixed(a->qp, k))
            continue;
        const double before = a->hold[k] * a->multiplier[k];
        events[count++] = (finish_event){before / (before - after), k};
    }
    return count;
}

int exchange_find_adds(const finish *a, double noise, finish_event *events)
{
    int count = 0;
    for (int k = 0; k < a->qp->size; k++) {
        const double value = value_of(a, k), bound = qp_clamp(a->qp, k, value);
        const double beyond = fabs(value - bound);
        if (!(beyond * !a->hold[k] > noise))
            continue;
        const double inside = (value > bound ? 1 : -1) * (bound - a->centre_value[k]);
        events[count++] = (finish_event){inside > 0 ? inside / (inside + beyond) : -beyond, k};
    }
    return count;
}

void exchange_find_hastily(finish *a, pair noise)
{
    const sparse_qp *qp = a->qp;
    int faults = 0;
    pair worst = {0, 0};
    for (int k = 0; k < qp->size; k++) {
        const double value = value_of(a, k);
        const double beyond = a->hold[k] ? 0 : fabs(value - qp_clamp(qp, k, value));
        const double wrong = -a->hold[k] * multiplier_of(a, k);
        if (beyond > noise.primal || (wrong > noise.dual && !qp_is_fixed(qp, k))) {
            a->events[faults++].node = k;
            worst = (pair){larger(worst.primal, beyond), larger(worst.dual, wrong)};
        }
    }
    a->faults = faults;
    a->residual = worst;
}

void exchange_nodes(finish *a, const finish_event *events, int count)
{
    for (int e = 0; e < count; e++) {
        const int k = events[e].node;
        a->hold[k] = (signed char)(a->hold[k] ? 0 : value_of(a, k) > a->qp->upper[k] ? 1 : -1);
        a->held += a->hold[k] ? 1 : -1;
        if (a->careful)
            a->multiplier[k] = 0;
    }
    for (int e = 0; e < count; e++)
        exchange_impose(a, events[e].node);
    a->changed = true;
}

static int compare_events(const void *left, const void *right)
{
    const finish_event *a = left, *b = right;
    return a->when != b->when ? (a->when > b->when) - (a->when < b->when) : a->node - b->node;
}

static void advance_multipliers(finish *a, double share)
{
    for (int k = 0; k < a->qp->size; k++) {
        const double moved = a->multiplier[k] + share * (multiplier_of(a, k) - a->multiplier[k]);
        a->multiplier[k] = a->hold[k] * larger(a->hold[k] * moved, 0);
    }
}

void exchange_carefully(finish *a, int drops, int adds)
{
    const int count = drops > 0 ? drops : adds;
    qsort(a->events, (size_t)count, sizeof *a->events, compare_events);
    advance_multipliers(a, drops > 0 ? a->events[0].when : 1);
    int taken = 1;
    if (drops > 0) {
        while (taken < count && a->events[taken].when == a->events[0].when)
            taken++;
    } else {
        a->batch = a->dropped ? (a->batch + 1) / 2 : 2 * a->batch;
        taken = a->batch = a->batch < count ? a->batch : count;
    }
    a->dropped = drops > 0;
    exchange_nodes(a, a->events, taken);
}
