/* Which nodes enter and leave the working set of a finish. */
#ifndef LIB_SPARSE_EXCHANGE_H
#define LIB_SPARSE_EXCHANGE_H

#include "lib/sparse/finish.h"

static inline double held_bound(const finish *a, int k)
{
    return a->hold[k] > 0 ? a->qp->upper[k] : a->qp->lower[k];
}

/* Whether node k's entry of w is an unknown: a loose variable, or a held row's multiplier. */
static inline bool is_unknown(const finish *a, int k)
{
    return (k < a->qp->n) != (a->hold[k] != 0);
}

/* A node's value and multiplier at w, in the proximal problem. */
static inline double value_of(const finish *a, int k)
{
    return k < a->qp->n ? a->w[k] : a->f[k] + a->proximity[k] * a->centre[k];
}

static inline double multiplier_of(const finish *a, int k)
{
    return k < a->qp->n ? -a->f[k] - a->proximity[k] * (a->w[k] - a->centre[k]) : a->w[k];
}

/* Put a held variable on its bound or clear a loose row's multiplier, and keep f in step. */
void exchange_impose(finish *a, int k);

/* The held nodes whose multipliers have the wrong sign, and when each passes zero on the way from
 * the last multipliers that had the right ones. */
int exchange_find_drops(const finish *a, double noise, finish_event *events);

/* The loose nodes beyond a bound, and when each crosses it on the way from the centre. Those that
 * the centre violates too come first, the worst of them foremost. */
int exchange_find_adds(const finish *a, double noise, finish_event *events);

/* List both kinds, untimed, and take the worst for the residuals. */
void exchange_find_hastily(finish *a, pair noise);

/* Add each of these nodes that is loose, and drop each that is held. */
void exchange_nodes(finish *a, const finish_event *events, int count);

/* Lawson and Hanson's rule: go as far as the multipliers keep their signs and drop the one that
 * stops there; if none does, add. Adds come in batches, which grow while they cause no drops. */
void exchange_carefully(finish *a, int drops, int adds);

#endif
