/* When the interior-point method goes on, has its point polished, or gives up. */
#include "lib/arrays.h"
#include "src/engine/sparse/search.h"

/* Polishing is first tried at the error FIRST_POLISH, and again each time the error has fallen by
 * NEXT_POLISH; the first comes earlier by the factor WHEN_SURE if no bound is in doubt. It costs
 * about one step. */
#define FIRST_POLISH 1e-6
#define NEXT_POLISH 1e-2
#define WHEN_SURE 1e3

/* Changes of the working set: when another step would serve better, and in the last polish. */
enum { QUICK_CHANGES = 3, LAST_CHANGES = 100 };

/* Every second polish adds this share of the barrier's shifts to the proximal weights. That slows
 * convergence, but a node that was guessed wrongly then moves about as far as its bound. */
#define BARRIER_SHARE 0.1

/* A residual is stuck after STUCK_STEPS that do not halve it, and the method after four times as
 * many. Below the error CLOSE it should converge fast, and there surely is a solution. */
enum { MOST_STEPS = 300, STUCK_STEPS = 12 };
#define CLOSE (FIRST_POLISH * NEXT_POLISH)

/* A point this many times its expected size is a sign that there is none. */
#define BLOWN_UP 1e9

static void keep_point(search *s)
{
    copy_values(s->best.w, s->ip.w, s->qp->size);
    copy_values(s->best.z, s->ip.z, s->qp->n);
}

search_outcome interior_point(search *s, const double *w, const double *z)
{
    copy_values(s->w, w, s->qp->size);
    copy_values(s->z, z, s->qp->n);
    s->from_interior = true;
    return SEARCH_POINT;
}

void begin_interior(search *s)
{
    run_phase(s->run, "interior");
    interior_start(&s->ip);
    keep_point(s);
    s->best.error = INFINITY;
    s->path = (central_path){.floor = s->system.floor, .polish_at = FIRST_POLISH};
    s->next = NEXT_INTERIOR;
}

void begin_polish(search *s, bool last_resort)
{
    if (s->best.error > FIRST_POLISH * WHEN_SURE)
        interior_guess(&s->ip, s->active, s->best.barrier);
    begin_active_set(s, s->best.w, s->path.floor,
                     (active_set_run){"polish", last_resort ? LAST_CHANGES : QUICK_CHANGES,
                                      last_resort, s->next});
    if (last_resort || s->path.polishes++ % 2 == 1)
        active_set_stiffen(&s->set, s->best.barrier, BARRIER_SHARE);
}

static search_outcome look_for_divergence(search *s)
{
    const interior *ip = &s->ip;
    central_path *path = &s->path;
    if (ip->deepenings > path->deepenings)
        path->error = path->primal = path->dual = (watch){0};
    path->deepenings = ip->deepenings;
    const bool slow = watch_figure(&path->error, ip->error) >= STUCK_STEPS / 4;
    const bool primal = watch_figure(&path->primal, ip->residual.primal) >= STUCK_STEPS && slow &&
                        ip->residual.primal > CLOSE * ip->scale.primal;
    const bool dual = watch_figure(&path->dual, ip->residual.dual) >= STUCK_STEPS && slow &&
                      ip->residual.dual > CLOSE * ip->scale.dual;
    const pair growth = {ip->scale.primal / s->qp->unit.primal, ip->scale.dual / s->qp->unit.dual};
    const bool grown = ip->deepenings > 1 || larger(growth.primal, growth.dual) > BLOWN_UP;
    const bool infeasible = primal || (grown && growth.dual > growth.primal);
    if (ip->scale.primal > RUN_AWAY * s->qp->furthest)
        return interior_point(s, ip->w, ip->z);
    if (dual || (grown && growth.dual <= growth.primal))
        return infeasible ? SEARCH_STALLS : SEARCH_SEEMS_UNBOUNDED;
    return infeasible ? SEARCH_SEEMS_INFEASIBLE : SEARCH_GOES_ON;
}

/* Two exact points that are refused show that the tolerance is beyond doubles. */
static bool is_worth_a_step(search *s)
{
    return s->path.steps < MOST_STEPS && s->best.error > EXACT && s->refused < 2 &&
           s->path.error.idle < (s->best.error < CLOSE ? STUCK_STEPS / 2 : 4 * STUCK_STEPS) &&
           isfinite(s->ip.error) && !run_must_stop(s->run);
}

search_outcome interior_phase(search *s)
{
    interior *ip = &s->ip;
    if (!is_worth_a_step(s)) {
        s->next = NEXT_LAST_POLISH;
        return s->best.error > CLOSE ? SEARCH_STALLS : SEARCH_GOES_ON;
    }
    run_phase(s->run, "interior");
    s->system.floor = s->path.floor; /* a polish steers it for its own systems */
    interior_step(ip);
    s->path.floor = s->system.floor;
    s->path.steps++;
    run_record(s->run, PHASE_GUESS, -1, ip->cost + s->constant,
               ip->residual.primal / ip->scale.primal, ip->residual.dual / ip->scale.dual);
    if (ip->error < s->best.error) {
        s->best.error = ip->error;
        keep_point(s);
        const bool sure = ip->error <= FIRST_POLISH * WHEN_SURE &&
                          interior_guess(ip, s->active, s->best.barrier) == 0;
        if (ip->error <= s->path.polish_at * (sure && s->path.polishes == 0 ? WHEN_SURE : 1)) {
            s->path.polish_at = lesser(s->path.polish_at, ip->error * NEXT_POLISH);
            begin_polish(s, false);
        }
    }
    return isinf(ip->error) ? SEARCH_GOES_ON : look_for_divergence(s);
}
