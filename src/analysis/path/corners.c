/* From one solution the path is walked down to one end, and then up to the other.
 *
 * Motions come from the basis. When that is lost, or a point fails the check, they come from warm
 * solves; and when those fail too, the walk leaps a short way to a solution of the solver's own. */
#include "src/analysis/path/corners.h"

#include "lib/arrays.h"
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
    const double scale = larger(fabs(tr->walk->t), fabs(tr->out->points[0].parameter));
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

/* A line to a point that the walk did not reach by itself is tested at its middle, with the
 * multipliers and against the objective that the solver finds there. */
static step_outcome test_last_line(tracer *tr)
{
    const path_point *to = last_point(tr), *from = to - 1;
    const double t = from->parameter / 2 + to->parameter / 2;
    const result *r = NULL;
    if (family_solve(tr->family, t, &r) != NNQP_OK)
        return STEP_FAILED;
    copy_values(tr->point.y, r->y, r->m);
    copy_values(tr->point.z, r->z, r->n);
    for (int j = 0; j < r->n; j++)
        tr->point.x[j] = from->result.x[j] / 2 + to->result.x[j] / 2;
    family *f = tr->family;
    const bool passes = certify_optimal(f->check, &f->at, f->settings.eps, &tr->point);
    const double allowed = objective_tolerance(r->objective) + f->settings.eps.absolute;
    tr->out->inexact += !(passes && fabs(tr->point.objective - r->objective) <= allowed);
    return STEP_TAKEN;
}

/* Go on from the solver's own solution at t. */
static step_outcome resolve_at(tracer *tr, double t)
{
    const result *r = NULL;
    if (family_solve(tr->family, t, &r) != NNQP_OK)
        return STEP_FAILED;
    if (r->status != NNQP_OPTIMAL)
        return end_with(tr, r->status == NNQP_LIMIT ? NNQP_LIMIT : NNQP_INACCURATE);
    walk_start(tr->walk, t, tr->walk->limit, r);
    tr->billed_until += r->seconds;
    return points_add(tr->out, tr->walk, t, r) ? test_last_line(tr) : out_of_memory(tr);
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

/* A jump without end is a certificate: of x where the problem turns unbounded, and of y and z where
 * it turns infeasible. */
static step_outcome end_at_ray(tracer *tr)
{
    const walk *w = tr->walk;
    result *claim = &tr->point;
    double size[2];
    walk_sizes(w, &w->motion, size);
    const int kind = size[VALUE] > 0 ? VALUE : MULTIPLIER;
    walk_export(w, claim);
    for (int i = 0; i < w->count; i++) {
        const double rate = w->motion.of[kind][i];
        const double entry = fabs(rate) * w->unit.of[kind][i] > w->noise * size[kind] ? rate : 0;
        if (i < w->m)
            claim->certificate_y[i] = entry;
        else
            claim->certificate_z[i - w->m] = claim->direction[i - w->m] = entry;
    }
    claim->status = kind == VALUE ? NNQP_UNBOUNDED : NNQP_INFEASIBLE;
    if (range_prove_end(tr->family, w->t, w->limit, scale_of(tr), claim) != NNQP_OK)
        return STEP_FAILED;
    return claim->status == NNQP_INACCURATE ? STEP_LOST : end_with(tr, claim->status);
}

/* One point past the last corner shows which constraints leave there, and how x goes on. */
static step_outcome end_at_infinity(tracer *tr)
{
    double size[2];
    walk_sizes(tr->walk, &tr->walk->motion, size);
    const bool moves = size[VALUE] > tr->walk->noise * size[MULTIPLIER];
    const step_outcome outcome = move_and_record(tr, scale_of(tr));
    if (outcome != STEP_TAKEN)
        return outcome;
    tr->out->moves_after = moves;
    tr->out->points[tr->out->count - 1].is_spare = !moves;
    return STEP_ENDED;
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
    return w->dt != 0 ? end_at_infinity(tr) : end_at_ray(tr);
}

static step_outcome recover(tracer *tr)
{
    walk *w = tr->walk;
    walk_start(w, last_point(tr)->parameter, w->limit, &last_point(tr)->result);
    tr->derivative.corners = 0;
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
    tr->derivative.corners = 0;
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

/* Twice the lasso that holds x at zero against these forces. */
static double ample_lasso(const tracer *tr, const double *forces)
{
    double t = 0;
    for (int j = 0; j < tr->walk->n; j++)
        if (family_lasso(tr->family, j).rate != 0)
            t = larger(t, 2 * fabs(forces[j] / family_lasso(tr->family, j).rate));
    return t > 0 ? t : 1;
}

/* A large enough lasso usually leaves of a fit only its unpenalised variables, which K solves for
 * at once. So try that, and walk down into the range. Without success the path is left empty. */
static step_outcome start_from_zero(tracer *tr, const range *r)
{
    walk *w = tr->walk;
    tr->point.form = NNQP_FORM_DIRECT;
    tr->point.engine = NNQP_ENGINE_CLASSIC;
    walk_start(w, 1, 0, &tr->point);
    const motion_outcome started = basis_start(&tr->basis);
    if (started != MOTION_FOUND)
        return started == MOTION_LOST ? STEP_LOST : out_of_memory(tr);
    basis_refresh_point(&tr->basis, 0, true);
    w->t = larger(ample_lasso(tr, w->at.of[MULTIPLIER] + w->m), r->end[0]);
    if (!certify_position(tr))
        return STEP_LOST;
    step_outcome outcome = add_point(tr);
    if (outcome == STEP_TAKEN && w->t > r->end[1])
        outcome = walk_to(tr, r->end[1]);
    points_keep_last(tr->out, outcome == STEP_TAKEN);
    return outcome;
}

/* The solver's answer, put exactly on its pieces if the check allows. It is billed for the search
 * that led to it. */
static bool add_origin(tracer *tr, double t, const result *solved)
{
    walk_start(tr->walk, t, t, solved);
    result_copy(&tr->point, solved);
    tr->point.confirmed = false;
    const bool snapped = solved->status == NNQP_OPTIMAL && certify_position(tr);
    if (!points_add(tr->out, tr->walk, t, snapped ? &tr->point : solved))
        return false;
    tr->point.from_guess = false;
    tr->billed_until = clock_seconds();
    tr->out->points[0].result.seconds = tr->billed_until - tr->family->run.started;
    return true;
}

/* A lasso starts high, where K is smallest. Any other path starts near t = 0, so that no corner is
 * the small difference of large numbers. */
static nnqp_code start(tracer *tr, range *r)
{
    family *f = tr->family;
    const bool is_lasso = f->rate[NNQP_LASSO];
    if (is_lasso && f->at.least_squares && f->settings.engine == NNQP_ENGINE_AUTO) {
        const step_outcome outcome = start_from_zero(tr, r);
        if (outcome == STEP_TAKEN || outcome == STEP_FAILED)
            return outcome == STEP_TAKEN ? NNQP_OK : f->why->code;
    }
    const result *solved = NULL;
    double t = clamp(is_lasso ? ample_lasso(tr, tr->basis.linear[0]) : 0, r->end[0], r->end[1]);
    const nnqp_code code = range_find_solution(f, r, &t, &solved);
    return code != NNQP_OK || add_origin(tr, t, solved) ? code : FAIL_MEMORY(f->why);
}

static nnqp_code trace(tracer *tr, range r)
{
    normal_equations *normal = &tr->basis.hessian.normal;
    if (normal->gram && !tr->family->rate[NNQP_D])
        tr->family->check->at.normal = normal;
    range_uncross(tr->family, &r);
    nnqp_code code = start(tr, &r);
    if (code != NNQP_OK)
        return code;
    tr->out->before = tr->out->after = tr->out->points[0].result.status;
    if (tr->out->after != NNQP_OPTIMAL)
        return NNQP_OK;
    code = walk_to_end(tr, &r, 0);
    points_reverse(tr->out);
    if (code == NNQP_OK)
        code = walk_to_end(tr, &r, 1);
    tr->out->points[tr->out->count - 1].result.seconds += clock_seconds() - tr->billed_until;
    return code;
}

nnqp_code corners_trace(walk *w, double low, double high, path *out)
{
    tracer tr = {.walk = w, .family = w->family, .out = out, .derivative = {.walk = w}};
    tr.billed_until = w->family->run.started;
    const nnqp_code code = basis_create(&tr.basis, w) && result_create(&tr.point, w->n, w->m)
                               ? trace(&tr, (range){{low, high}, {NNQP_OPTIMAL, NNQP_OPTIMAL}})
                               : FAIL_MEMORY(w->family->why);
    w->family->check->at.normal = NULL;
    basis_free(&tr.basis);
    derivative_free(&tr.derivative);
    result_free(&tr.point);
    return code;
}
