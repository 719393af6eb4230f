#include "src/sparse/search.h"

#include "lib/sparse/interior.h"
#include "src/sparse/model.h"

#include <math.h>
#include <string.h>

nnqp_code search_create(search *out, const sparse_qp *qp, failure *why)
{
    *out = (search){.qp = qp};
    ordering order;
    nnqp_code code = ordering_create(&order, &qp->K) ? NNQP_OK : FAIL_MEMORY(why);
    const double bytes =
        kkt_bytes(qp, &order) + (double)(INTERIOR_BYTES_A_NODE + FINISH_BYTES_A_NODE) * qp->size;
    if (code == NNQP_OK && !memory_allows(bytes))
        code = refuse_size(why, "the sparse factorisation", bytes);
    if (code == NNQP_OK &&
        !(kkt_create(&out->system, qp, &order) && finish_create(&out->finish, &out->system)))
        code = FAIL_MEMORY(why);
    ordering_free(&order);
    if (code != NNQP_OK)
        return code;
    bundle *memory = &out->finish.memory;
    out->w = BUNDLE_ARRAY(memory, double, qp->size);
    out->z = BUNDLE_ARRAY(memory, double, qp->n);
    out->kept_w = BUNDLE_ARRAY(memory, double, qp->size);
    out->kept_z = BUNDLE_ARRAY(memory, double, qp->n);
    out->kept_barrier = BUNDLE_ARRAY(memory, double, qp->size);
    out->kept_hold = BUNDLE_ARRAY(memory, signed char, qp->size);
    return memory->failed ? FAIL_MEMORY(why) : NNQP_OK;
}

void search_free(search *s)
{
    finish_free(&s->finish);
    kkt_free(&s->system);
    *s = (search){0};
}

typedef struct {
    search *s;
    const search_client *client;
    run *now;
    bool doubted[2];
    int tries;
    bool over;  /* the client is content */
    int floors; /* finishes that reached the limit of doubles without satisfying the client */
} attempt;

static bool must_end(attempt *t)
{
    return t->over || run_must_stop(t->now);
}

static void offer_finish(attempt *t)
{
    finish_point(&t->s->finish, t->s->w, t->s->z);
    t->over = t->client->offer(t->client->context, t->s->w, t->s->z, false);
}

static void doubt(attempt *t, search_doubt which)
{
    if (t->doubted[which] || !t->client->doubt || must_end(t))
        return;
    t->doubted[which] = true;
    t->over = t->client->doubt(t->client->context, which);
}

static void doubt_both(attempt *t)
{
    doubt(t, DOUBT_FEASIBLE);
    doubt(t, DOUBT_BOUNDED);
}

/* Counts the iterations since a figure last halved. */
typedef struct {
    double mark;
    int idle;
} watch;

static int watch_figure(watch *w, double figure)
{
    if (figure < w->mark / 2)
        *w = (watch){figure, 0};
    else
        w->idle++;
    return w->idle;
}

static void record_finish(attempt *t, phase which)
{
    const finish *a = &t->s->finish;
    const double cost = t->now->settings->observe ? finish_cost(a) : NAN;
    run_record(t->now, which, a->held, cost + t->client->constant,
               a->residual.primal / a->scale.primal, a->residual.dual / a->scale.dual);
}

static pair relative_to_units(const sparse_qp *qp, double weight)
{
    const double stiffness = qp->unit.dual / qp->unit.primal;
    return (pair){weight * stiffness, weight / stiffness};
}

static void set_proximity(finish *a, pair weight)
{
    for (int k = 0; k < a->qp->size; k++)
        a->proximity[k] = k < a->qp->n ? weight.primal : weight.dual;
}

/* Returns false if every weight was at its least already. */
static bool lower_proximity(finish *a, double factor)
{
    const pair least = relative_to_units(a->qp, 1e-20);
    bool lowered = false;
    for (int k = 0; k < a->qp->size; k++) {
        const double bottom = k < a->qp->n ? least.primal : least.dual;
        lowered |= a->proximity[k] > bottom;
        a->proximity[k] = larger(a->proximity[k] * factor, bottom);
    }
    return lowered;
}

/* Take a step, and return how it ended. */
static finish_outcome step_finish(attempt *t, finish_outcome last)
{
    const finish_outcome outcome = finish_step(&t->s->finish);
    record_finish(t, last == FINISH_SETTLED ? PHASE_PROXIMAL : PHASE_NNLS);
    return outcome;
}

/* The point is exact but for rounding. Offer it, and then others that round differently. */
static void offer_roundings(attempt *t)
{
    const tolerances eps = t->now->settings->eps;
    finish_outcome outcome = FINISH_SETTLED;
    offer_finish(t);
    for (int steps = 0; steps < 8 && outcome != FINISH_BROKEN && !must_end(t); steps++) {
        if (steps > 0 && outcome == FINISH_SETTLED && t->client->scale)
            finish_sharpen(&t->s->finish, t->client->scale, eps.absolute, eps.relative);
        outcome = step_finish(t, outcome);
        if (t->s->finish.error <= 1e-14)
            offer_finish(t);
    }
    t->floors++;
}

/* Run the finish from s->w and the working set, for at most `changes` changes of that set. */
static void run_finish(attempt *t, double changes, double shrink)
{
    finish *a = &t->s->finish;
    finish_begin(a, t->s->w);
    double last = INFINITY;
    watch error = {INFINITY, 0};
    finish_outcome outcome = FINISH_CHANGED;
    while (!must_end(t) && changes >= 0) {
        outcome = step_finish(t, outcome);
        if (outcome == FINISH_BROKEN)
            return;
        if (outcome == FINISH_CHANGED) {
            changes--;
            continue;
        }
        if (a->error <= 1e-14) {
            offer_roundings(t);
            return;
        }
        const bool slow = a->error > last * 1e-2;
        if (slow && !lower_proximity(a, shrink) && watch_figure(&error, a->error) >= 2)
            break;
        last = a->error;
    }
    if (t->now->stopped || a->error < 1e-9)
        offer_finish(t);
}

static void keep_guess(search *s, const interior *ip)
{
    memcpy(s->kept_w, ip->w, (size_t)s->qp->size * sizeof *ip->w);
    memcpy(s->kept_z, ip->z, (size_t)s->qp->n * sizeof *ip->z);
}

static void finish_guess(attempt *t, double changes)
{
    search *s = t->s;
    const pair floor = s->system.floor;
    memcpy(s->w, s->kept_w, (size_t)s->qp->size * sizeof *s->w);
    memcpy(s->finish.hold, s->kept_hold, (size_t)s->qp->size);
    set_proximity(&s->finish, (pair){floor.primal * 1, floor.dual * 1});
    for (int k = 0; k < s->qp->size; k++)
        if ((k < s->qp->n) != (s->kept_hold[k] != 0))
            s->finish.proximity[k] += (t->tries % 2 || changes > 50 ? 0.1 : 0) * s->kept_barrier[k];
    run_finish(t, changes, 1e-3);
    s->system.floor = floor;
    t->tries++;
}

static void offer_guess(attempt *t)
{
    search *s = t->s;
    memcpy(s->w, s->kept_w, (size_t)s->qp->size * sizeof *s->w);
    for (int j = 0; j < s->qp->n; j++)
        s->w[j] = qp_clamp(s->qp, j, s->w[j]);
    t->over = t->client->offer(t->client->context, s->kept_w, s->kept_z, true);
}

static void run_guess(attempt *t, interior *ip)
{
    search *s = t->s;
    double best = INFINITY, next_try = 1e-6;
    watch error = {INFINITY, 0}, primal = error, dual = error;
    int deepenings = 0;
    keep_guess(s, ip);
    for (int steps = 0; steps < 300 && !must_end(t) && t->floors < 2; steps++) {
        interior_step(ip);
        run_record(t->now, PHASE_GUESS, -1, ip->cost + t->client->constant,
                   ip->residual.primal / ip->scale.primal, ip->residual.dual / ip->scale.dual);
        int doubtful = -1;
        if (ip->error < best) {
            best = ip->error;
            keep_guess(s, ip);
            doubtful = interior_guess(ip, s->kept_hold, s->kept_barrier);
        }
        if (isinf(ip->error))
            break;
        const pair growth = {ip->scale.primal / s->qp->unit.primal,
                             ip->scale.dual / s->qp->unit.dual};
        if (larger(growth.primal, growth.dual) > (ip->deepenings > 1 ? 0 : 1e9))
            doubt(t, growth.dual > growth.primal ? DOUBT_FEASIBLE : DOUBT_BOUNDED);
        if (ip->deepenings > deepenings)
            error = primal = dual = (watch){INFINITY, 0};
        deepenings = ip->deepenings;
        const int idle = watch_figure(&error, ip->error);
        if (ip->error <= next_try || (doubtful == 0 && ip->error <= next_try * 1e3)) {
            next_try = lesser(next_try, ip->error * 1e-2);
            finish_guess(t, 3);
        }
        if (watch_figure(&primal, ip->residual.primal) >= 12 && idle >= 3 &&
            ip->residual.primal > 1e-9 * ip->scale.primal)
            doubt(t, DOUBT_FEASIBLE);
        if (watch_figure(&dual, ip->residual.dual) >= 12 && idle >= 3 &&
            ip->residual.dual > 1e-9 * ip->scale.dual)
            doubt(t, DOUBT_BOUNDED);
        if (best < 1e-14 || idle >= (best < 1e-8 ? 6 : 50))
            break;
    }
    if (best > 1e-8)
        doubt_both(t);
    if (!must_end(t) && t->floors == 0)
        finish_guess(t, 100);
    if (!t->over)
        offer_guess(t);
    if (t->floors == 0)
        doubt_both(t);
}

static bool has_inequalities(const sparse_qp *qp)
{
    for (int k = 0; k < qp->size; k++)
        if (!qp_is_fixed(qp, k) && (isfinite(qp->lower[k]) || isfinite(qp->upper[k])))
            return true;
    return false;
}

bool search_run(search *s, bool warm, const search_client *client, run *now)
{
    const sparse_qp *qp = s->qp;
    attempt t = {.s = s, .client = client, .now = now};
    const bool inequalities = has_inequalities(qp),
               guess = inequalities && now->settings->guess != NNQP_GUESS_NONE;
    kkt_reset(&s->system);
    for (int k = 0; !warm && k < qp->size; k++) {
        s->w[k] = k < qp->n ? qp_clamp(qp, k, 0) : 0;
        s->finish.hold[k] = 0;
    }
    const bool near = warm || !inequalities;
    set_proximity(&s->finish, near ? s->system.floor : relative_to_units(qp, 1));
    if (near)
        run_finish(&t, guess ? 20 : 10.0 * qp->size + 100, 1e-3);
    else if (!guess)
        run_finish(&t, 20.0 * qp->size + 100, 0.1);
    if (must_end(&t))
        return true;
    if (!guess) {
        if (t.floors == 0)
            doubt_both(&t);
        return true;
    }
    kkt_reset(&s->system);
    interior ip;
    const bool created = interior_create(&ip, &s->system);
    if (created)
        run_guess(&t, &ip);
    interior_free(&ip);
    return created;
}
