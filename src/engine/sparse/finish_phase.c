#include "src/engine/sparse/phases.h"

/* The proximal weights are lowered when a new centre leaves more than this share of the error. */
#define SLOW 1e-2

/* Rounding in the data can keep the error this far above EXACT. */
#define NEARLY_EXACT 1e-13

/* A small residual does not make x accurate where the curvature is small too. Refinement goes on
 * until a step moves x by less than the tolerance, taken as relative and kept between these two,
 * for at most STILL_ROUNDS. */
#define STILL 1e-8
#define LOOSELY_STILL 1e-6
enum { STILL_ROUNDS = 4 };

/* The steps spent on a point that is exact but for rounding, and is refused. */
enum { ROUNDING_STEPS = 8 };

/* With the weights at their least, give up after this many centres that do not halve the error. */
enum { IDLE_CENTRES = 2 };

/* Along directions with no curvature, a wrong working set can throw x far out, where it is exact
 * for its size and no more. Except as a last resort, x may grow by this factor only. */
#define MOST_GROWTH 1e4

/* Haste is given up when it has cost as much as a guess would, or when the number of faults does
 * not fall. A few such setbacks are borne once it is down to WELL_ON of what it first was. */
enum { HASTY_CHANGES = 25, HASTY_SETBACKS = 3 };
#define WELL_ON 0.25

static void record(attempt *t, phase which)
{
    const finish *a = &t->s->finish;
    const double cost = t->now->settings->observe ? finish_cost(a) : NAN;
    run_record(t->now, which, a->held, cost + t->client->constant,
               a->residual.primal / a->scale.primal, a->residual.dual / a->scale.dual);
}

static finish_outcome take_step(attempt *t, finish_outcome last)
{
    const finish_outcome outcome = finish_step(&t->s->finish);
    record(t, last == FINISH_SETTLED ? PHASE_PROXIMAL : PHASE_NNLS);
    return outcome;
}

static bool is_thrown_out(const finish *a)
{
    return largest_size(a->qp->n, a->w) > MOST_GROWTH * a->first_size;
}

static void offer_point(attempt *t)
{
    finish_point(&t->s->finish, t->s->w, t->s->z);
    attempt_offer(t, t->s->w, t->s->z, false);
}

/* The largest residual of a held row over the absolute tolerance, in units of x if that is large.
 */
static double absolute_excess(const attempt *t)
{
    const finish *a = &t->s->finish;
    const double *scale = t->client->scale;
    double residual = 0, size = 1;
    for (int k = 0; k < a->qp->size; k++) {
        if (k < a->qp->n)
            size = larger(size, fabs(a->w[k]) * scale[k]);
        else if (a->hold[k] && a->qp->diagonal[k] == 0)
            residual = larger(residual, fabs(a->f[k]) / scale[k]);
    }
    return residual / (t->now->settings->eps.absolute * size);
}

/* Rows with huge coefficients meet the relative tolerance with violations that would still worry a
 * user. Leave in s->w the best of a few roundings, while they improve fast. */
static void improve_rounding(attempt *t)
{
    finish *a = &t->s->finish;
    double excess = absolute_excess(t);
    for (int step = 0; step < ROUNDING_STEPS && excess > 1 && !attempt_must_end(t); step++) {
        finish_dither(a);
        if (!a->dithered || take_step(t, FINISH_SETTLED) != FINISH_SETTLED || a->error > EXACT)
            return;
        const double before = excess;
        excess = absolute_excess(t);
        if (excess < before)
            finish_point(a, t->s->w, t->s->z);
        if (excess > before / 2)
            return;
    }
}

/* The point is exact but for rounding. Offer it, and then others that round differently. */
static void offer_roundings(attempt *t)
{
    finish *a = &t->s->finish;
    const double *scale = t->client->scale;
    const tolerances eps = t->now->settings->eps;
    finish_point(a, t->s->w, t->s->z);
    if (scale) {
        finish_set_tolerances(a, scale, eps.absolute, eps.relative);
        improve_rounding(t);
    }
    attempt_offer(t, t->s->w, t->s->z, false);
    finish_outcome outcome = FINISH_SETTLED;
    for (int step = 0; step < ROUNDING_STEPS && outcome != FINISH_BROKEN; step++) {
        if (attempt_must_end(t))
            return;
        if (step > 0 && outcome == FINISH_SETTLED && scale) {
            finish_sharpen(a);
            finish_dither(a);
        }
        outcome = take_step(t, outcome);
        if (a->error <= EXACT)
            offer_point(t);
    }
    t->refused++;
}

void finish_phase(attempt *t, double changes, double relax, bool last_resort)
{
    finish *a = &t->s->finish;
    double last = INFINITY, kept = INFINITY; /* the errors at the last centre and of s->w */
    const double still = clamp(t->now->settings->eps.absolute, STILL, LOOSELY_STILL);
    int exact_rounds = 0;
    watch error = WATCH_START;
    finish_outcome outcome = a->changed ? FINISH_CHANGED : FINISH_SETTLED;
    while (!attempt_must_end(t) && changes >= 0 && outcome != FINISH_BROKEN) {
        outcome = take_step(t, outcome);
        if (outcome != FINISH_SETTLED) {
            changes--;
            continue;
        }
        if (!last_resort && is_thrown_out(a))
            break;
        const bool exact = a->error <= EXACT;
        if (exact && (!a->qp->curved || a->moved <= still || exact_rounds++ == STILL_ROUNDS)) {
            t->s->unsettled = a->qp->curved && a->moved > still;
            offer_roundings(t);
            return;
        }
        if (exact || a->error < kept) {
            kept = a->error;
            finish_point(a, t->s->w, t->s->z);
        }
        const bool slow = exact ? exact_rounds > 1 : a->error > SLOW * last;
        if (slow && !finish_relax(a, relax) && watch_figure(&error, a->error) >= IDLE_CENTRES)
            break;
        last = a->error;
    }
    if (kept <= NEARLY_EXACT || (isfinite(kept) && (last_resort || t->now->stopped)))
        attempt_offer(t, t->s->w, t->s->z, false);
    if ((last_resort || t->now->stopped) && !t->over && outcome != FINISH_BROKEN)
        offer_point(t);
}

void hasty_phase(attempt *t)
{
    finish *a = &t->s->finish;
    int first = 0, fewest = a->qp->size + 1, setbacks = 0;
    for (int changes = 0; changes < HASTY_CHANGES && !attempt_must_end(t); changes++) {
        const finish_outcome outcome = finish_step_hastily(a);
        record(t, PHASE_NNLS);
        if (outcome == FINISH_SETTLED)
            finish_phase(t, HASTY_CHANGES - changes, RELAX_FROM_NEAR, false);
        if (outcome != FINISH_CHANGED)
            break;
        if (changes == 0)
            first = a->faults;
        if (a->faults < fewest)
            fewest = a->faults;
        else if (a->faults > WELL_ON * first || ++setbacks > HASTY_SETBACKS)
            break;
    }
    if (t->now->stopped)
        offer_point(t);
}
