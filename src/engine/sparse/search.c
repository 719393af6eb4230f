#include "src/engine/sparse/search.h"

#include "lib/machine.h"

/* A warm start, or pivoting, gets about as many changes of its working set as the interior-point
 * method takes steps. */
enum { TRIAL_CHANGES = 25 };

/* Pivoting's solves are not refined. This weight makes their rounding and their bias about equal.
 */
#define PIVOTING_WEIGHT 1e-8

/* Up to this cost of a factorisation, pivoting that fails wastes little. */
#define LIGHT_FLOPS_AN_ENTRY 100

/* All the vectors of a search and of its caller. */
#define BYTES_A_NODE ((48.0 + 2 * KKT_DIRECTIONS) * sizeof(double))

nnqp_code refuse_size(failure *why, const char *what, double bytes)
{
    failure_set(why, NNQP_NO_MEMORY,
                "%s would need about %.3g GB of memory, more than is available", what, bytes / 1e9);
    return NNQP_NO_MEMORY;
}

static bool allocate(search *s, const ordering *order)
{
    BUNDLE_VECTORS(&s->memory, s->qp->size, &s->root, &s->w, &s->z, &s->best.w, &s->best.z,
                   &s->best.barrier);
    s->active = BUNDLE_ARRAY(&s->memory, signed char, s->qp->size);
    kkt_create(&s->system, s->qp, order, &s->memory);
    active_set_create(&s->set, &s->system, &s->memory);
    interior_create(&s->ip, &s->system, &s->memory);
    return !s->memory.failed;
}

nnqp_code search_create_ordered(search *out, const sparse_qp *qp, const ordering *order,
                                failure *why)
{
    *out = (search){.qp = qp, .constant = NAN};
    const double bytes = ldl_bytes(&qp->K, order) + BYTES_A_NODE * qp->size;
    if (!memory_allows(bytes))
        return refuse_size(why, "the sparse factorisation", bytes);
    if (!allocate(out, order))
        return FAIL_MEMORY(why);
    ldl_load(&out->system.factor, &qp->K);
    out->light = order->flops <= LIGHT_FLOPS_AN_ENTRY * (double)matrix_stored(&qp->K);
    return NNQP_OK;
}

nnqp_code search_create(search *out, const sparse_qp *qp, failure *why)
{
    *out = (search){0};
    ordering order;
    const nnqp_code code = ordering_create(&order, &qp->K, qp->n)
                               ? search_create_ordered(out, qp, &order, why)
                               : FAIL_MEMORY(why);
    ordering_free(&order);
    return code;
}

void search_free(search *s)
{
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

/* Lawson and Hanson's rule ends in theory; more changes than this mean that rounding rules it. */
static double all_changes(const search *s)
{
    return TRIAL_CHANGES * (s->qp->size + 4.0);
}

static void begin_at_origin(search *s, pair weight, active_set_run attempt)
{
    for (int k = 0; k < s->qp->size; k++) {
        s->w[k] = k < s->qp->n ? qp_clamp(s->qp, k, 0) : 0;
        s->active[k] = 0;
    }
    begin_active_set(s, s->w, weight, attempt);
}

/* Choose how to start from nothing. What was refused so far may have been the start's fault. */
static void begin_cold(search *s, bool may_pivot)
{
    const nnqp_guess guess = s->run->settings->guess;
    const active_set_run alone = {"active-set", all_changes(s), true, NEXT_END};
    s->refused = 0;
    kkt_reset(&s->system);
    if (!has_inequalities(s->qp) || run_must_stop(s->run)) {
        begin_at_origin(s, s->system.floor, alone);
    } else if (may_pivot && guess != NNQP_GUESS_INTERIOR && s->qp->curved && s->light) {
        begin_at_origin(s, qp_weights(s->qp, PIVOTING_WEIGHT),
                        (active_set_run){"polish", TRIAL_CHANGES, false, NEXT_FROM_SCRATCH});
        s->next = NEXT_PIVOTING;
    } else if (guess == NNQP_GUESS_NONE) {
        begin_at_origin(s, qp_weights(s->qp, 1), alone);
    } else {
        begin_interior(s);
    }
}

void search_start(search *s, bool warm, run *now)
{
    s->run = now;
    s->unsettled = true;
    s->next = NEXT_COLD;
    if (!warm)
        return;
    const double changes = now->settings->guess == NNQP_GUESS_NONE ? all_changes(s) : TRIAL_CHANGES;
    kkt_reset(&s->system);
    begin_active_set(s, s->w, s->system.floor,
                     (active_set_run){"active-set", changes, false, NEXT_COLD});
}

static search_outcome run_next_phase(search *s)
{
    switch (s->next) {
    case NEXT_COLD:
    case NEXT_FROM_SCRATCH:
        begin_cold(s, s->next == NEXT_COLD);
        return SEARCH_GOES_ON;
    case NEXT_PIVOTING:
        return pivoting_phase(s);
    case NEXT_ACTIVE_SET:
        return active_set_phase(s);
    case NEXT_ROUNDING:
        return rounding_phase(s);
    case NEXT_INTERIOR:
        return interior_phase(s);
    case NEXT_LAST_POLISH:
        s->next = NEXT_BEST_INTERIOR;
        if (s->refused == 0 && !run_must_stop(s->run))
            begin_polish(s, true);
        return SEARCH_GOES_ON;
    case NEXT_BEST_INTERIOR:
        s->next = NEXT_END;
        return interior_point(s, s->best.w, s->best.z);
    default:
        return SEARCH_OVER;
    }
}

search_outcome search_next(search *s)
{
    search_outcome outcome = SEARCH_GOES_ON;
    s->from_interior = false;
    while (outcome == SEARCH_GOES_ON)
        outcome = run_next_phase(s);
    return outcome;
}
