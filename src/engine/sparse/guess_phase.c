#include "lib/sparse/interior.h"
#include "src/engine/sparse/phases.h"

#include <string.h>

/* The finish is first tried at the error FIRST_TRY, and again each time the error has fallen by
 * NEXT_TRY; earlier by the factor WHEN_SURE if no bound is in doubt. A try costs about one step. */
#define FIRST_TRY 1e-6
#define NEXT_TRY 1e-2
#define WHEN_SURE 1e3

/* Changes of the working set: in a try, when another step would serve better, and in the last. */
enum { QUICK_CHANGES = 3, LAST_CHANGES = 100 };

/* Every second try adds this share of the barrier's shifts to the proximal weights. That slows
 * convergence, but a node that was guessed wrongly then moves about as far as its bound. */
#define BARRIER_SHARE 0.1

/* Two exact points that are refused show that the tolerance is beyond doubles. */
enum { MOST_REFUSALS = 2 };

/* The method has stalled after so many steps that do not halve its error. Below the error CLOSE
 * it should converge fast, and there is no need to doubt that the problem has a solution. */
enum { MOST_STEPS = 300, IDLE_STEPS = 50, IDLE_STEPS_WHEN_CLOSE = 6 };
#define CLOSE 1e-8

/* Signs that there is no solution: a residual above CLOSE that has not halved in STUCK_STEPS, or a
 * point that is BLOWN_UP times its expected size or has outgrown two starts. */
enum { STUCK_STEPS = 12 };
#define BLOWN_UP 1e9

typedef struct {
    attempt *t;
    interior ip;
    double best; /* the least error so far; the next three and s->hold belong to it */
    double *w, *z, *barrier;
    double next_try;
    int tries, deepenings;
    watch error, primal, dual;
} guessing;

/* Returns the number of bounds in doubt. */
static int keep_point(guessing *g)
{
    const sparse_qp *qp = g->ip.qp;
    memcpy(g->w, g->ip.w, (size_t)qp->size * sizeof *g->w);
    memcpy(g->z, g->ip.z, (size_t)qp->n * sizeof *g->z);
    return interior_guess(&g->ip, g->t->s->hold, g->barrier);
}

static void try_finish(guessing *g, bool last_resort)
{
    search *s = g->t->s;
    const pair floor = s->system.floor;
    finish_begin(&s->finish, g->w, s->hold, floor);
    if (last_resort || g->tries++ % 2 == 1)
        finish_stiffen(&s->finish, g->barrier, BARRIER_SHARE);
    finish_phase(g->t, last_resort ? LAST_CHANGES : QUICK_CHANGES, RELAX_FROM_NEAR, last_resort);
    s->system.floor = floor;
}

static void watch_progress(guessing *g)
{
    const interior *ip = &g->ip;
    if (ip->deepenings > g->deepenings)
        g->error = g->primal = g->dual = WATCH_START;
    g->deepenings = ip->deepenings;
    watch_figure(&g->error, ip->error);
    watch_figure(&g->primal, ip->residual.primal);
    watch_figure(&g->dual, ip->residual.dual);
}

static void look_for_divergence(guessing *g)
{
    const interior *ip = &g->ip;
    const pair growth = {ip->scale.primal / ip->qp->unit.primal,
                         ip->scale.dual / ip->qp->unit.dual};
    if (ip->scale.primal > RUN_AWAY * ip->qp->furthest)
        attempt_offer(g->t, ip->w, ip->z, true);
    if (ip->deepenings > 1 || larger(growth.primal, growth.dual) > BLOWN_UP)
        attempt_doubt(g->t, growth.dual > growth.primal ? DOUBT_FEASIBLE : DOUBT_BOUNDED);
    if (g->error.idle < STUCK_STEPS / 4)
        return;
    if (g->primal.idle >= STUCK_STEPS && ip->residual.primal > CLOSE * ip->scale.primal)
        attempt_doubt(g->t, DOUBT_FEASIBLE);
    if (g->dual.idle >= STUCK_STEPS && ip->residual.dual > CLOSE * ip->scale.dual)
        attempt_doubt(g->t, DOUBT_BOUNDED);
}

/* Returns whether another step is worth taking. */
static bool advance(guessing *g)
{
    interior *ip = &g->ip;
    interior_step(ip);
    run_record(g->t->now, PHASE_GUESS, -1, ip->cost + g->t->client->constant,
               ip->residual.primal / ip->scale.primal, ip->residual.dual / ip->scale.dual);
    if (isinf(ip->error))
        return false;
    watch_progress(g);
    look_for_divergence(g);
    if (ip->error < g->best) {
        g->best = ip->error;
        const bool sure = keep_point(g) == 0;
        if (g->best <= g->next_try * (sure ? WHEN_SURE : 1) && !attempt_must_end(g->t)) {
            g->next_try = lesser(g->next_try, g->best * NEXT_TRY);
            try_finish(g, false);
        }
    }
    return g->best > EXACT && g->t->refused < MOST_REFUSALS &&
           g->error.idle < (g->best < CLOSE ? IDLE_STEPS_WHEN_CLOSE : IDLE_STEPS);
}

static void run_steps(guessing *g)
{
    attempt *t = g->t;
    keep_point(g);
    for (int step = 0; step < MOST_STEPS && !attempt_must_end(t); step++)
        if (!advance(g))
            break;
    if (g->best > CLOSE) {
        attempt_doubt(t, DOUBT_FEASIBLE);
        attempt_doubt(t, DOUBT_BOUNDED);
    }
    if (t->refused == 0 && !attempt_must_end(t))
        try_finish(g, true);
    attempt_offer(t, g->w, g->z, true);
}

bool guess_phase(attempt *t)
{
    guessing g = {.t = t, .best = INFINITY, .next_try = FIRST_TRY};
    g.error = g.primal = g.dual = WATCH_START;
    bundle memory = {0};
    BUNDLE_VECTORS(&memory, t->s->qp->size, &g.w, &g.z, &g.barrier);
    const bool created = !memory.failed && interior_create(&g.ip, &t->s->system);
    if (created)
        run_steps(&g);
    interior_free(&g.ip);
    bundle_free(&memory);
    return created;
}
