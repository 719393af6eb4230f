#include "src/engine/sparse/search.h"

#include "lib/machine.h"
#include "lib/sparse/interior.h"
#include "src/engine/sparse/phases.h"

/* A warm start gets about as many changes of its working set as a cold solve costs. */
enum { WARM_CHANGES = 20 };

/* With no guess, the rule ends in theory; this many changes a node mean that rounding rules it. */
#define CHANGES_A_NODE 20.0
enum { FEWEST_CHANGES = 100 };

/* From a cold start the proximal weights begin at one and fall slowly, so that each proximal
 * problem's working set is near the one before. */
#define RELAX_FROM_COLD 0.1

/* Hasty solves are not refined. This weight makes their rounding and their bias about equal. */
#define HASTY_PROXIMITY 1e-8

/* Up to this cost of a factorisation, a hasty attempt that fails wastes little. */
#define LIGHT_FLOPS_AN_ENTRY 100

/* The search's own vectors, the guess phase's and the client's. */
#define BYTES_A_NODE (7 * sizeof(double) + INTERIOR_BYTES_A_NODE + FINISH_BYTES_A_NODE)

nnqp_code refuse_size(failure *why, const char *what, double bytes)
{
    failure_set(why, NNQP_NO_MEMORY,
                "%s would need about %.3g GB of memory, more than is available", what, bytes / 1e9);
    return NNQP_NO_MEMORY;
}

static bool allocate(search *s, const ordering *order)
{
    BUNDLE_VECTORS(&s->memory, s->qp->size, &s->w, &s->z);
    s->hold = BUNDLE_ARRAY(&s->memory, signed char, s->qp->size);
    return !s->memory.failed && kkt_create(&s->system, s->qp, order) &&
           finish_create(&s->finish, &s->system);
}

nnqp_code search_create(search *out, const sparse_qp *qp, failure *why)
{
    *out = (search){.qp = qp};
    ordering order;
    const bool ordered = ordering_create(&order, &qp->K, qp->n);
    const double bytes = kkt_bytes(qp, &order) + (double)BYTES_A_NODE * qp->size;
    nnqp_code code = NNQP_OK;
    if (ordered && !memory_allows(bytes))
        code = refuse_size(why, "the sparse factorisation", bytes);
    else if (!ordered || !allocate(out, &order))
        code = FAIL_MEMORY(why);
    out->light = order.flops <= LIGHT_FLOPS_AN_ENTRY * (double)matrix_stored(&qp->K);
    ordering_free(&order);
    return code;
}

void search_free(search *s)
{
    finish_free(&s->finish);
    kkt_free(&s->system);
    bundle_free(&s->memory);
    *s = (search){0};
}

static bool has_inequalities(const sparse_qp *qp)
{
    for (int k = 0; k < qp->size; k++)
        if (!qp_is_fixed(qp, k) && (isfinite(qp->lower[k]) || isfinite(qp->upper[k])))
            return true;
    return false;
}

static void begin_at_origin(search *s, pair proximity)
{
    const sparse_qp *qp = s->qp;
    for (int k = 0; k < qp->size; k++) {
        s->w[k] = k < qp->n ? qp_clamp(qp, k, 0) : 0;
        s->hold[k] = 0;
    }
    finish_begin(&s->finish, s->w, s->hold, proximity);
}

/* Returns false when memory is short. */
static bool start_cold(attempt *t, double unguided_changes)
{
    search *s = t->s;
    const nnqp_guess guess = t->now->settings->guess;
    kkt_reset(&s->system);
    if (!has_inequalities(s->qp) || attempt_must_end(t)) {
        begin_at_origin(s, s->system.floor);
        finish_phase(t, unguided_changes, RELAX_FROM_NEAR, true);
        return true;
    }
    if (guess != NNQP_GUESS_INTERIOR && s->qp->curved && s->light) {
        begin_at_origin(s, qp_weights(s->qp, HASTY_PROXIMITY));
        hasty_phase(t);
        if (t->over || t->now->stopped)
            return true;
        t->refused = 0;
        kkt_reset(&s->system);
    }
    if (guess != NNQP_GUESS_NONE)
        return guess_phase(t);
    begin_at_origin(s, qp_weights(s->qp, 1));
    finish_phase(t, unguided_changes, RELAX_FROM_COLD, true);
    return true;
}

search_outcome search_run(search *s, bool warm, const search_client *client, run *now)
{
    attempt t = {.s = s, .client = client, .now = now};
    const double unguided_changes = CHANGES_A_NODE * s->qp->size + FEWEST_CHANGES;
    if (warm) {
        kkt_reset(&s->system);
        finish_begin(&s->finish, s->w, s->hold, s->system.floor);
        const bool may_guess = now->settings->guess != NNQP_GUESS_NONE;
        finish_phase(&t, may_guess ? WARM_CHANGES : unguided_changes, RELAX_FROM_NEAR, false);
        t.refused = 0; /* the start may be to blame */
    }
    if (!t.over && !now->stopped && !start_cold(&t, unguided_changes))
        return SEARCH_NO_MEMORY;
    if (t.refused == 0) {
        attempt_doubt(&t, DOUBT_FEASIBLE);
        attempt_doubt(&t, DOUBT_BOUNDED);
    }
    return t.over || now->stopped ? SEARCH_ENDED : t.refused > 0 ? SEARCH_ROUNDING : SEARCH_STALLED;
}
