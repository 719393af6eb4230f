/* The outer iterations: rounds from ever better centres until the check holds and x has settled. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "lib/wide.h"

#include <math.h>

/* A QP needs no refinement if its condition times its backward error is below this. */
#define FORWARD_ERROR 1e-10

/* Proximal rounds end when x changes by less than this share, thorough or not. */
#define SETTLED 1e-15
#define ROUGHLY_SETTLED 1e-10

/* Refinement that stalls on steps above this share of x has not found it. */
#define UNSETTLED 1e-6

/* Of one step's length to the one before: the shift is too large; the rounds are going nowhere. */
#define SLOW 0.03
#define STALLED 0.5

/* A point that stalls is an optimum only if the last round lowered the cost by less than this
 * share of q'x. On a ray the share is one over the number of rounds, and as x grows the relative
 * tolerances would come to excuse anything. */
#define SPENT 1e-6

/* A refined point has a backward error of a few roundings; more shows that blocks fell short. */
#define REFINED_ERROR 1e-13

enum { MOST_ROUNDS = 60, MOST_FAILED_CHECKS = 3 };

/* How the last round moved. */
typedef struct {
    double length;       /* |w| */
    double ratio;        /* to the length before; 0 if there is none to compare with */
    double step, extent; /* the largest entries of the step and of x, in the metric */
    double least;        /* the smallest such entry of x, but for zeros */
    double longest;      /* the largest `step` of any round */
} motion;

static void measure(const dense_job *job, motion *m, bool comparable)
{
    const dense_engine *e = job->engine;
    const nnls *s = &e->nnls;
    const double length = sqrt(s->k->dot(s->n, s->w, s->w));
    *m = (motion){length,    comparable && length > 0 ? length / m->length : 0, 0, 0, INFINITY,
                  m->longest};
    for (int j = 0; j < s->n; j++) {
        const double unit = sqrt(e->hessian.metric[j]), size = fabs(job->result->x[j]) * unit;
        const double step = fabs(s->list.value[s->m + j]) * unit;
        m->step = step > m->step ? step : m->step;
        m->extent = size > m->extent ? size : m->extent;
        m->least = size > 0 && size < m->least ? size : m->least;
    }
    m->longest = fmax(m->longest, m->step);
}

static bool certify(dense_job *job)
{
    return certify_optimal(job->check, job->problem, job->run->settings->eps, job->result);
}

/* Fill in the point's residuals, and claim nothing for it. */
static void concede(dense_job *job, nnqp_status status)
{
    certify(job);
    job->result->status = status;
}

/* Blocks find the working set, but their factor squares its condition, which can cost the last
 * digits. Then the orthogonal factor takes over. Returns whether it did, and needs seeding. */
static bool leave_blocks(dense_engine *e)
{
    const bool blocked = uses_blocks(e);
    if (blocked)
        dense_use_blocks(e, false);
    return blocked;
}

/* Returns whether the solve goes on. */
static bool take_round(dense_job *job, round_kind kind, bool reseed)
{
    job->result->engine = uses_blocks(job->engine) ? NNQP_ENGINE_BLOCK : NNQP_ENGINE_CLASSIC;
    run_phase(job->run, engine_name(job->result->engine));
    const round_end end = round_solve(job, kind, reseed);
    if (end == ROUND_INFEASIBLE)
        return false;
    /* An unfinished round is infeasible, so an earlier one's point is the better. */
    if (end == ROUND_SOLVED || kind != FROM_CENTRE)
        round_commit(job);
    if (end != ROUND_SOLVED)
        concede(job, end == ROUND_STOPPED ? NNQP_LIMIT : NNQP_INACCURATE);
    return end == ROUND_SOLVED;
}

static bool first_point_will_do(dense_job *job)
{
    if (!is_thorough(job->run->settings))
        return certify(job);
    return !job->problem->least_squares && certify(job) &&
           job->engine->hessian.condition * job->check->backward_error <= FORWARD_ERROR &&
           job->result->residuals.primal <= job->run->settings->eps.absolute;
}

/* Whether the error that is left is below each entry's last digit, or will not shrink. */
static bool is_refined(const hessian *h, const motion *m)
{
    const double root = sqrt(h->condition);
    const double rate =
        fmax(m->ratio, DBL_EPSILON * (h->form == NNQP_FORM_QR ? root : root * root));
    return m->ratio > STALLED || rate * root * m->length <= DBL_EPSILON * m->least;
}

static void refine(dense_job *job)
{
    if (first_point_will_do(job))
        return;
    motion m = {0};
    measure(job, &m, false);
    dense_engine *e = job->engine;
    const bool thorough = is_thorough(job->run->settings);
    bool reseed = false;
    for (int round = 1, failed = 0; round < MOST_ROUNDS && failed < MOST_FAILED_CHECKS; round++) {
        if (!take_round(job, FROM_CENTRE, reseed || nnls_is_worn(&e->nnls)))
            return;
        measure(job, &m, !reseed);
        const bool refined = is_refined(&e->hessian, &m);
        job->result->unsettled = m.ratio > STALLED && m.step > UNSETTLED * m.extent;
        if ((refined || !thorough) && certify(job) &&
            !(thorough && uses_blocks(e) && job->check->backward_error > REFINED_ERROR))
            return;
        reseed = refined && leave_blocks(e);
        failed += refined && !reseed;
    }
    certify(job);
}

static bool is_spent(const dense_job *job, const motion *m)
{
    const nnqp_problem *p = job->problem;
    double linear = 0;
    for (int j = 0; j < p->n; j++)
        linear += fabs(p->q[j] * job->result->x[j]);
    return linear == 0 || m->length * m->length <= SPENT * linear;
}

/* Whether the gradient that the last round started from was all rounding. */
static bool was_stationary(const dense_job *job)
{
    const evaluation *at = &job->check->at;
    double residual = 0, size = 0;
    for (int j = 0; j < job->problem->n; j++) {
        const double unit = sqrt(job->engine->hessian.metric[j]);
        residual = fmax(residual, fabs(at->dual.high[j]) / unit);
        size = fmax(size, at->dual_size[j] / unit);
    }
    return residual <= 4 * DBL_EPSILON * size;
}

/* A ray makes the problem unbounded if it is feasible. The centre is far along the ray by now, so
 * the feasible point is found afresh, near the origin. */
static void follow_ray(dense_job *job)
{
    result *r = job->result;
    if (!take_round(job, TOWARDS_FEASIBILITY, false))
        return;
    clear_values(r->y, r->m);
    clear_values(r->z, r->n);
    if (!certify_unbounded(job->check, job->problem, job->run->settings->eps, r))
        concede(job, NNQP_INACCURATE);
}

static void record_round(dense_job *job, const motion *m)
{
    const double objective = job->problem->maximise ? -job->objective : job->objective;
    run_record(job->run, PHASE_PROXIMAL, job->engine->nnls.factor.count, objective, NAN, m->length);
}

/* Where rounds only creep along one line, go at once to its lowest point or its first constraint.
 * Returns whether there is such a point. */
static bool extrapolate(dense_job *job, const motion *m)
{
    dense_engine *e = job->engine;
    const price_list *list = &e->nnls.list;
    const double *step = list->value + e->nnls.m;
    evaluate_direction(&job->check->at, job->problem, step);
    const double curvature = e->la.k->dot(e->nnls.n, step, job->check->at.dual.high);
    double length = curvature > 0 ? m->length * m->length / curvature : INFINITY;
    for (int i = 0; i < list->count; i++) {
        const double rate = list->value[i], room = rate > 0 ? list->high[i] : list->low[i];
        if (list->weight[i] != 0 && room / rate > 1 && room / rate < length)
            length = room / rate;
    }
    if (!(length > 1 && isfinite(length)))
        return false;
    for (int j = 0; j < e->nnls.n; j++) {
        wide_add_product(length - 1, step[j], 0, &e->centre.high[j], &e->centre.low[j]);
        wide_normalise(&e->centre.high[j], &e->centre.low[j]);
    }
    return true;
}

/* Whether x has stopped changing, or only creeps as rounding pushes it. An x that tends to zero has
 * no scale of its own, so the longest step so far gives it one. */
static bool has_ended(dense_job *job, const motion *m)
{
    const double settled = is_thorough(job->run->settings) ? SETTLED : ROUGHLY_SETTLED;
    job->result->unsettled = m->step > settled * fmax(m->extent, DBL_EPSILON * m->longest);
    return !job->result->unsettled ||
           (m->ratio > STALLED && is_spent(job, m) && was_stationary(job));
}

static void iterate_proximally(dense_job *job)
{
    dense_engine *e = job->engine;
    motion m = {0};
    measure(job, &m, false);
    bool reseed = leave_blocks(e), comparable = false, may_shrink = true;
    for (int round = 1, failed = 0; round < MOST_ROUNDS && failed < MOST_FAILED_CHECKS; round++) {
        if (e->hessian.broken || run_must_stop(job->run))
            break;
        const long steps = job->run->iterations.nnls;
        if (!take_round(job, FROM_CENTRE, reseed || nnls_is_worn(&e->nnls)))
            return;
        measure(job, &m, comparable);
        record_round(job, &m);
        reseed = false;
        comparable = true;
        const bool ended = has_ended(job, &m);
        const bool creeping =
            job->result->unsettled && m.ratio > STALLED && !job->problem->least_squares;
        if (creeping && !ended && !may_shrink && job->run->iterations.nnls == steps &&
            extrapolate(job, &m))
            comparable = false;
        if (creeping && find_ray(job)) {
            follow_ray(job);
            return;
        }
        /* With negative curvature x need never settle, and a stationary point is all there is. */
        if ((ended || (e->hessian.slightly_indefinite && m.ratio > SLOW && is_spent(job, &m))) &&
            certify(job))
            return;
        failed += ended;
        if (!ended && m.ratio > SLOW && may_shrink) {
            reseed = may_shrink = hessian_shrink_shift(e, job->problem);
            comparable = !reseed;
        }
    }
    concede(job, job->run->stopped ? NNQP_LIMIT : NNQP_INACCURATE);
}

static void solve_from(dense_job *job, start_kind start)
{
    dense_engine *e = job->engine;
    result *r = job->result;
    const bool reseed = start == START_GIVEN || nnls_is_worn(&e->nnls);
    if (take_round(job, FROM_ORIGIN, reseed)) {
        if (e->hessian.shift > 0)
            iterate_proximally(job);
        else
            refine(job);
    }
    if (r->status == NNQP_INACCURATE && job->has_suspect &&
        r->residuals.primal > job->run->settings->eps.absolute)
        certify_infeasible(job->check, job->problem, r);
}

nnqp_code dense_solve(void *state, const solve_job *outer, start_kind start)
{
    dense_engine *engine = state;
    const nnqp_problem *problem = outer->problem;
    checker *check = outer->check;
    run *now = outer->run;
    result *r = outer->result;
    dense_job job = {.engine = engine, .problem = problem, .check = check, .run = now, .result = r};
    const hessian *h = &engine->hessian;
    r->warning = h->slightly_indefinite ? SLIGHTLY_INDEFINITE : NULL;
    r->unsettled = false;
    if (h->nonconvex) {
        copy_values(r->direction, h->metric, r->n);
        if (certify_nonconvex(check, problem, r))
            return NNQP_OK;
    }
    /* A cold solve does not depend on those before it. */
    if (start == START_COLD && !h->nonconvex)
        hessian_restore_shift(engine, problem);
    if (h->nonconvex || h->broken) {
        result_clear_point(r);
        concede(&job, NNQP_INACCURATE);
        return NNQP_OK;
    }
    if (start != START_LAST)
        dense_use_blocks(engine, engine->prefers_blocks);
    solve_from(&job, start);
    const bool cold_and_classic = start == START_COLD && !engine->prefers_blocks;
    if (r->status == NNQP_INACCURATE && !cold_and_classic && !now->stopped) {
        dense_use_blocks(engine, false);
        hessian_restore_shift(engine, problem);
        if (!h->broken)
            solve_from(&job, START_COLD);
    }
    r->unsettled |= problem->least_squares && h->shift > 0;
    return NNQP_OK;
}
