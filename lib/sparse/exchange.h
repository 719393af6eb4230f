/* Which nodes enter and leave the working set. */
#ifndef LIB_SPARSE_EXCHANGE_H
#define LIB_SPARSE_EXCHANGE_H

#include "lib/sparse/active_set.h"
#include "lib/sparse/vectorised.h"

static inline double active_bound(const active_set *a, int k)
{
    return a->active[k] > 0 ? a->qp->upper[k] : a->qp->lower[k];
}

/* Whether node k's entry of w is an unknown: a free variable, or an active row's multiplier. */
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

/* List in a->breaks the nodes that are infeasible by more than the noise, and set their number.
 * Returns how many of them are active. */
int exchange_find(active_set *a, pair noise);

/* Add each of these nodes that is inactive, and drop each that is active. */
void exchange_nodes(active_set *a, const breakpoint *breaks, int count);

/* Lawson and Hanson's rule: go as far as the multipliers keep their signs and drop the one that
 * stops there; if none does, add. Adds come in batches, which grow while they cause no drops. */
void exchange_monotonely(active_set *a, int drops, int adds);

#endif
