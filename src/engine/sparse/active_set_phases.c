/* When the active-set method goes on, has a point, or gives up. */
#include "src/engine/sparse/search.h"

#include <float.h>

/* The proximal weights are lowered when an iterate keeps more than SLOW of the error. From the
 * origin they fall gently, so that each proximal problem's working set is near the one before. */
#define SLOW 1e-2
#define RELAX 1e-3
#define RELAX_GENTLY 0.1

/* A small residual does not make x accurate where the curvature is small too. Refinement goes on
 * until a step moves x by less than the tolerance, taken as relative and kept between STILL and a
 * hundred times that, for at most REFINEMENTS steps. A refused point gets twice as many. */
#define STILL 1e-8
enum { REFINEMENTS = 4 };

/* Pivoting is given up when the number of infeasible nodes does not fall. A few such setbacks are
 * borne once it is down to a quarter, or to this share of the nodes. */
#define FEW 0.05
enum { SETBACKS = 3 };

void begin_active_set(search *s, const double *w, pair weight, active_set_run attempt)
{
    active_set_begin(&s->set, w, s->active, weight);
    s->attempt = attempt;
    s->next = NEXT_ACTIVE_SET;
}

static void record(search *s, phase which)
{
    const active_set *a = &s->set;
    const double cost = s->run->settings->observe ? qp_cost(s->qp, a->w, a->offset, a->f) : NAN;
    run_record(s->run, which, a->active_count, cost + s->constant,
               a->residual.primal / a->scale.primal, a->residual.dual / a->scale.dual);
}

static step_outcome take_step(search *s)
{
    const phase which = s->set.changed ? PHASE_NNLS : PHASE_PROXIMAL;
    const step_outcome outcome = active_set_step(&s->set);
    record(s, which);
    return outcome;
}

search_outcome pivoting_phase(search *s)
{
    active_set *a = &s->set;
    run_phase(s->run, "pivoting");
    int first = 0, fewest = a->qp->size + 1, setbacks = 0;
    step_outcome outcome = STEP_CHANGED;
    while (outcome == STEP_CHANGED && s->attempt.changes-- > 0 && !run_must_stop(s->run)) {
        outcome = active_set_pivot(a);
        record(s, PHASE_NNLS);
        first = first ? first : a->infeasible;
        if (a->infeasible < fewest)
            fewest = a->infeasible;
        else if ((4 * a->infeasible > first && a->infeasible > FEW * a->qp->size) ||
                 ++setbacks > SETBACKS)
            break;
    }
    s->next = outcome == STEP_SETTLED || s->run->stopped ? NEXT_ACTIVE_SET : s->attempt.fallback;
    return SEARCH_GOES_ON;
}

/* The largest residual of an active row over the absolute tolerance, in units of x if that is
 * large. */
static double absolute_excess(const search *s)
{
    const active_set *a = &s->set;
    double residual = 0, size = 1;
    for (int k = 0; k < a->qp->size; k++) {
        if (k < a->qp->n)
            size = larger(size, fabs(a->w[k]) * s->scale[k]);
        else if (a->active[k] && a->qp->diagonal[k] == 0)
            residual = larger(residual, fabs(a->f[k]) / s->scale[k]);
    }
    return residual / (s->run->settings->eps.absolute * size);
}

/* Rows with huge coefficients meet the relative tolerance with violations that would still worry a
 * user. Take the best of a few roundings of the exact point, while they improve fast. */
static search_outcome exact_point(search *s)
{
    active_set *a = &s->set;
    const tolerances eps = s->run->settings->eps;
    s->next = NEXT_ROUNDING;
    s->roundings = 0;
    active_set_point(a, s->w, s->z);
    for (int k = 0; s->scale && k < a->qp->size; k++)
        a->tolerance[k] = eps.absolute * s->scale[k] + eps.relative * a->sizes[k] + DBL_MIN;
    double excess = s->scale ? absolute_excess(s) : 0, before = INFINITY;
    while (excess > 1 && excess < before / 2 && !run_must_stop(s->run)) {
        active_set_dither(a);
        if (!a->dithered || take_step(s) != STEP_SETTLED || a->error > EXACT)
            break;
        before = excess;
        excess = absolute_excess(s);
        if (excess < before)
            active_set_point(a, s->w, s->z);
    }
    return SEARCH_POINT;
}

/* s->w holds the best iterate, whose error is `kept`. At a limit, only an interior point may
 * follow. */
static search_outcome give_up(search *s, double kept)
{
    const bool stopped = s->run->stopped, anything_goes = s->attempt.last_resort || stopped;
    const search_phase fallback = s->attempt.fallback;
    s->next = stopped && fallback != NEXT_INTERIOR && fallback != NEXT_BEST_INTERIOR ? NEXT_END
                                                                                     : fallback;
    if (anything_goes && !(kept <= s->set.error))
        active_set_point(&s->set, s->w, s->z);
    /* Rounding in the data can keep the error a little above EXACT. */
    return anything_goes || kept <= 10 * EXACT ? SEARCH_POINT : SEARCH_GOES_ON;
}

search_outcome active_set_phase(search *s)
{
    active_set *a = &s->set;
    run_phase(s->run, s->attempt.name);
    const double still = clamp(s->run->settings->eps.absolute, STILL, 100 * STILL);
    const bool unguided =
        s->attempt.fallback == NEXT_END && s->run->settings->guess == NNQP_GUESS_NONE;
    const double relax = unguided ? RELAX_GENTLY : RELAX;
    /* Where there is no curvature, a wrong working set can throw x far out, where it is exact for
     * its size and no more. */
    const double far = DISTANT / 10 * larger(largest_size(a->qp->n, a->prox), a->qp->unit.primal);
    double last = INFINITY, kept = INFINITY; /* the errors of the last iterate and of s->w */
    int refinements = 0;
    watch error = {0};
    step_outcome outcome = STEP_CHANGED;
    while (!run_must_stop(s->run) && s->attempt.changes >= 0 && outcome != STEP_BROKEN) {
        const int before = outcome == STEP_CHANGED ? a->infeasible : 0;
        outcome = take_step(s);
        /* A change that halves the infeasible nodes is free. Lawson and Hanson's rule is too slow
         * to compete with another interior-point step. */
        s->attempt.changes -= outcome != STEP_SETTLED && 2 * a->infeasible > before;
        if (a->monotone &&
            (s->attempt.fallback == NEXT_INTERIOR || s->attempt.fallback == NEXT_FROM_SCRATCH))
            break;
        if (outcome != STEP_SETTLED)
            continue;
        if (!s->attempt.last_resort && largest_size(a->qp->n, a->w) > far)
            break;
        const bool exact = a->error <= EXACT, moves = a->qp->curved && a->moved > still;
        if (exact && (!moves || refinements++ == REFINEMENTS)) {
            s->unsettled = moves;
            return exact_point(s);
        }
        if (exact || a->error < kept) {
            kept = a->error;
            active_set_point(a, s->w, s->z);
        }
        const bool slow = exact ? refinements > 1 : a->error > SLOW * last;
        if (slow && !active_set_relax(a, relax) && watch_figure(&error, a->error) >= 2)
            break;
        last = a->error;
    }
    return give_up(s, kept);
}

search_outcome rounding_phase(search *s)
{
    active_set *a = &s->set;
    if (s->roundings == 2 * REFINEMENTS || isinf(a->error) || run_must_stop(s->run)) {
        s->refused++;
        s->next = s->attempt.fallback;
        return SEARCH_GOES_ON;
    }
    run_phase(s->run, "rounding");
    if (s->roundings++ > 0 && !a->changed && s->scale) {
        active_set_tighten(a);
        active_set_dither(a);
    }
    take_step(s);
    active_set_point(a, s->w, s->z);
    return a->error <= EXACT ? SEARCH_POINT : SEARCH_GOES_ON;
}
