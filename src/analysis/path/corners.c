/* From one solution the path is walked down to one end, and then up to the other.
 *
 * Motions come from the basis. When that is lost, or a point fails the check, they come from warm
 * solves; and when those fail too, the walk leaps a short way to a solution of the solver's own. */
#include "src/analysis/path/corners.h"

#include "lib/sizes.h"
#include "src/analysis/path/basis.h"
#include "src/analysis/path/derivative.h"
#include "src/analysis/path/points.h"
#include "src/analysis/path/range.h"

/* The first leap, as a share of the path's scale. Each further one is twice as long. */
#define FIRST_LEAP 1e-6
enum { MOST_LEAPS = 40 };

typedef struct {
    walk *walk;
    family *family;
    path *out;
    basis basis;
    derivative derivative;
    bool pivoting;
    result point; /* scratch */
    double origin;
    int leaps;

    double billed_until; /* the clock, and the steps taken, at the last point */
    long billed_steps;
} tracer;

typedef enum { STEP_TAKEN, STEP_LOST, STEP_ENDED, STEP_FAILED } step_outcome;

static step_outcome out_of_memory(const tracer *tr)
{
    (void)FAIL_MEMORY(tr->family->why);
    return STEP_FAILED;
}

static step_outcome end_with(const tracer *tr, nnqp_status status)
{
    tr->out->after = status;
    return STEP_ENDED;
}

static const path_point *last_point(const tracer *tr)
{
    return &tr->out->points[tr->out->count - 1];
}

/* A distance that is typical of the path so far. */
static double scale_of(const tracer *tr)
{
    const double scale = larger(fabs(tr->walk->t), fabs(tr->walk->t - tr->origin));
    return scale > 0 ? scale : 1;
}

static step_outcome add_point(tracer *tr)
{
    const double now = clock_seconds();
    const long steps = tr->basis.pivots + tr->derivative.iterations;
    const phase_record work = {"path", steps - tr->billed_steps, now - tr->billed_until};
    result r = tr->point;
    r.phases = &work;
    r.phase_count = 1;
    r.iterations = (iteration_counts){.nnls = work.iterations};
    r.seconds = work.seconds;
    tr->billed_until = now;
    tr->billed_steps = steps;
    return points_add(tr->out, tr->walk, tr->walk->t, &r) ? STEP_TAKEN : out_of_memory(tr);
}

static bool certify_position(tracer *tr)
{
    walk_export(tr->walk, &tr->point);
    return family_certify(tr->family, tr->walk->t, &tr->point);
}

/* A line to a point that the walk did not reach by itself is tested at its middle. */
static bool is_line_exact(tracer *tr, double t, const result *to)
{
    const path_point *from = last_point(tr);
    for (int j = 0; j < to->n; j++) {
        tr->point.x[j] = from->result.x[j] / 2 + to->x[j] / 2;
        tr->point.z[j] = from->result.z[j] / 2 + to->z[j] / 2;
    }
    for (int i = 0; i < to->m; i++)
        tr->point.y[i] = from->result.y[i] / 2 + to->y[i] / 2;
    return family_certify(tr->family, from->parameter / 2 + t / 2, &tr->point);
}

/* Go on from the solver's own solution at t. */
static step_outcome resolve_at(tracer *tr, double t)
{
    const result *r = NULL;
    if (family_solve(tr->family, t, &r) != NNQP_OK)
        return STEP_FAILED;
    if (r->status != NNQP_OPTIMAL)
        return end_with(tr, r->status == NNQP_LIMIT ? NNQP_LIMIT : NNQP_INACCURATE);
    tr->out->inexact += !is_line_exact(tr, t, r);
    walk_start(tr->walk, t, tr->walk->limit, r);
    return points_add(tr->out, tr->walk, t, r) ? STEP_TAKEN : out_of_memory(tr);
}

static step_outcome move_and_record(tracer *tr, double length)
{
    walk *w = tr->walk;
    const double from = w->t;
    double size[2];
    walk_sizes(w, &w->motion, size);
    walk_advance(w, length);
    if (tr->pivoting)
        basis_refresh_point(&tr->basis, isinf(length) ? fabs(w->t - from) : length, false);
    if (w->dt == 0 && size[VALUE] == 0)
        return STEP_TAKEN;
    if (certify_position(tr))
        return add_point(tr);
    if (!tr->pivoting)
        return resolve_at(tr, w->t);
    basis_refresh_point(&tr->basis, 0, true);
    return certify_position(tr) ? add_point(tr) : STEP_LOST;
}

static step_outcome take_step(tracer *tr)
{
    walk *w = tr->walk;
    blocker next;
    const motion_outcome found = tr->pivoting ? basis_find_motion(&tr->basis, &next)
                                              : derivative_find_motion(&tr->derivative, &next);
    if (found != MOTION_FOUND)
        return found == MOTION_LOST ? STEP_LOST : out_of_memory(tr);
    if (next.constraint >= 0 || (w->dt != 0 && isfinite(w->limit)))
        return move_and_record(tr, next.length);
    if (w->dt != 0) {
        const step_outcome outcome = move_and_record(tr, scale_of(tr));
        tr->out->moves_after = outcome == STEP_TAKEN;
        return outcome == STEP_TAKEN ? STEP_ENDED : outcome;
    }
    /* A jump without end: of x where the problem turns unbounded, of y and z where infeasible. */
    nnqp_status verdict = NNQP_INACCURATE;
    if (range_prove_end(tr->family, w->t, w->limit, scale_of(tr), &verdict) != NNQP_OK)
        return STEP_FAILED;
    return verdict == NNQP_INACCURATE ? STEP_LOST : end_with(tr, verdict);
}

static step_outcome recover(tracer *tr)
{
    walk *w = tr->walk;
    walk_start(w, last_point(tr)->parameter, w->limit, &last_point(tr)->result);
    if (tr->pivoting) {
        tr->pivoting = false;
        return STEP_TAKEN;
    }
    if (tr->leaps == MOST_LEAPS)
        return end_with(tr, NNQP_INACCURATE);
    const double leap = ldexp(FIRST_LEAP * scale_of(tr), tr->leaps++);
    return resolve_at(tr, clamp(w->limit, w->t - leap, w->t + leap));
}

/* Walk from the last point to `limit`. */
static step_outcome walk_to(tracer *tr, double limit)
{
    walk *w = tr->walk;
    walk_start(w, last_point(tr)->parameter, limit, &last_point(tr)->result);
    tr->pivoting = w->t != limit && tr->family->settings.engine != NNQP_ENGINE_SPARSE;
    const motion_outcome started = tr->pivoting ? basis_start(&tr->basis) : MOTION_LOST;
    tr->pivoting = started == MOTION_FOUND;
    step_outcome outcome = started == MOTION_NO_MEMORY ? out_of_memory(tr) : STEP_TAKEN;
    for (int in_place = 0; outcome == STEP_TAKEN && w->t != limit;) {
        if (family_must_stop(tr->family))
            return end_with(tr, NNQP_LIMIT);
        const double from = w->t;
        outcome = in_place > 4 * w->count + 10 ? STEP_LOST : take_step(tr);
        in_place = w->t == from && outcome != STEP_LOST ? in_place + 1 : 0;
        if (outcome == STEP_LOST)
            outcome = recover(tr);
    }
    return outcome;
}

/* A bound that varies passes the zero of a lasso at t = 0, which changes its staircase. */
static nnqp_code walk_to_end(tracer *tr, const range *r, int side)
{
    const double limit = r->end[side], from = last_point(tr)->parameter;
    tr->out->after = r->beyond[side];
    step_outcome outcome = STEP_TAKEN;
    if (tr->family->at.lasso && from != 0 && (side ? from < 0 && limit > 0 : from > 0 && limit < 0))
        outcome = walk_to(tr, 0);
    if (outcome == STEP_TAKEN)
        outcome = walk_to(tr, limit);
    return outcome == STEP_FAILED ? tr->family->why->code : NNQP_OK;
}

/* A lasso starts where x is about to leave zero, since K is smallest there. Any other path starts
 * near t = 0, so that no corner is the small difference of large numbers. */
static double choose_origin(const tracer *tr, const range *r)
{
    const double *lasso = tr->family->rate[NNQP_LASSO];
    double t = 0;
    for (int j = 0; lasso && j < tr->walk->n; j++)
        if (lasso[j] != 0)
            t = larger(t, 2 * fabs(tr->basis.linear[0][j] / lasso[j]));
    return clamp(lasso && t == 0 ? 1 : t, r->end[0], r->end[1]);
}

static nnqp_code trace(tracer *tr, range r)
{
    const result *first = NULL;
    range_uncross(tr->family, &r);
    tr->origin = choose_origin(tr, &r);
    nnqp_code code = range_find_solution(tr->family, &r, &tr->origin, &first);
    if (code != NNQP_OK)
        return code;
    tr->point.form = first->form;
    tr->point.engine = first->engine;
    tr->point.reason = first->reason;
    tr->point.warning = first->warning;
    walk_start(tr->walk, tr->origin, r.end[1], first);
    if (!points_add(tr->out, tr->walk, tr->origin, first))
        return FAIL_MEMORY(tr->family->why);
    tr->billed_until = clock_seconds();
    tr->out->points[0].result.seconds = tr->billed_until - tr->family->run.started;
    if (first->status != NNQP_OPTIMAL) {
        tr->out->before = tr->out->after = first->status;
        return NNQP_OK;
    }
    code = walk_to_end(tr, &r, 0);
    points_reverse(tr->out);
    return code == NNQP_OK ? walk_to_end(tr, &r, 1) : code;
}

nnqp_code corners_trace(walk *w, double low, double high, path *out)
{
    tracer tr = {.walk = w, .family = w->family, .out = out, .derivative = {.walk = w}};
    const nnqp_code code = basis_create(&tr.basis, w) && result_create(&tr.point, w->n, w->m)
                               ? trace(&tr, (range){{low, high}, {NNQP_OPTIMAL, NNQP_OPTIMAL}})
                               : FAIL_MEMORY(w->family->why);
    basis_free(&tr.basis);
    derivative_free(&tr.derivative);
    result_free(&tr.point);
    return code;
}
