/* Which nodes enter and leave the working set. */
#ifndef LIB_SPARSE_EXCHANGE_H
#define LIB_SPARSE_EXCHANGE_H

#include "lib/sparse/active_set.h"

static inline double active_bound(const active_set *a, int k)
{
    return a->active[k] > 0 ? a->qp->upper[k] : a->qp->lower[k];
}

/* Whether node k's entry of w is an unknown: an inactive variable, or an active row's multiplier.
 */
static inline bool is_unknown(const active_set *a, int k)
{
    return (k < a->qp->n) != (a->active[k] != 0);
}

/* A node's value and multiplier at w, in the proximal problem. */
static inline double value_of(const active_set *a, int k)
{
    return k < a->qp->n ? a->w[k] : a->f[k] + a->weight[k] * a->prox[k];
}

static inline double multiplier_of(const active_set *a, int k)
{
    return k < a->qp->n ? -a->f[k] - a->weight[k] * (a->w[k] - a->prox[k]) : a->w[k];
}

/* Put an active variable on its bound or clear an inactive row's multiplier, and keep f in step. */
void exchange_impose(active_set *a, int k);

/* The active nodes whose multipliers have the wrong sign, and when each passes zero on the way from
 * the last multipliers that had the right ones. */
int exchange_find_drops(const active_set *a, double noise, breakpoint *breaks);

/* The inactive nodes beyond a bound, and when each crosses it on the way from the proximal iterate.
 * Those that the proximal iterate violates too come first, the worst of them foremost. */
int exchange_find_adds(const active_set *a, double noise, breakpoint *breaks);

/* Add each of these nodes that is inactive, and drop each that is active. */
void exchange_nodes(active_set *a, const breakpoint *breaks, int count);

/* Lawson and Hanson's rule: go as far as the multipliers keep their signs and drop the one that
 * stops there; if none does, add. Adds come in batches, which grow while they cause no drops. */
void exchange_monotonely(active_set *a, int drops, int adds);

#endif
