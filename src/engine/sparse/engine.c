/* The sparse engine: presolve, scaling, and the search for an optimum or a certificate. */
#include "lib/arrays.h"
#include "src/engine/estimate.h"
#include "src/engine/sparse/certificates.h"
#include "src/engine/sparse/convexity.h"
#include "src/engine/sparse/gap.h"

#include <stdlib.h>

/* At this multiple of the expected size, a point's relative tolerances could excuse a problem that
 * has no solution, so that is ruled out first. */
#define FAR_OUT 1e6

/* The least curvature of a fit, in the problem's units, along which each form finds x. */
#define DIRECT_RESOLVES 1e-14
#define SLACK_RESOLVES 1e-18

typedef struct {
    model model;
    search search;
    bool convex, slightly_indefinite; /* once known, they hold for all later vectors */
} sparse_engine;

/* The state of one search for the optimum. */
typedef struct {
    const solve_context *c;
    nnqp_code code;
    bool sought_infeasibility, sought_ray, has_ray;
    double *best_w, *best_z; /* the point that came nearest to passing the check */
    double best_excess;
    bool has_best, best_from_guess;
} solving;

static void release(sparse_engine *e)
{
    search_free(&e->search);
    model_free(&e->model);
    *e = (sparse_engine){0};
}

/* The ordering shows how far the factor fills in, and so whether a rival is the faster. */
static nnqp_code create_search(sparse_engine *e, const nnqp_problem *problem, plan *how,
                               failure *why)
{
    const sparse_qp *qp = &e->model.qp;
    ordering order;
    nnqp_code code = ordering_create(&order, &qp->K, qp->n) ? NNQP_OK : FAIL_MEMORY(why);
    how->declined =
        how->rival_time > 0 && sparse_time(problem, order.entries, order.flops) > how->rival_time;
    if (code == NNQP_OK && !how->declined)
        code = search_create_ordered(&e->search, qp, &order, why);
    ordering_free(&order);
    return code;
}

/* Presolve reads values, so K's pattern is known only here. The search's symbolic set-up is kept
 * for as long as that is. */
static nnqp_code set_up(sparse_engine *e, const nnqp_problem *problem, plan *how,
                        scaling_choice scaling, failure *why)
{
    model old = e->model;
    nnqp_code code = model_create(&e->model, problem, how->form, scaling, why);
    const bool kept = code == NNQP_OK && e->search.qp && same_pattern(&old.qp.K, &e->model.qp.K);
    model_free(&old);
    e->convex = false;
    if (kept) {
        ldl_load(&e->search.system.factor, &e->model.qp.K);
    } else if (code == NNQP_OK) {
        search_free(&e->search);
        code = create_search(e, problem, how, why);
    }
    how->form = e->model.form;
    if (code != NNQP_OK || how->declined)
        release(e);
    return code;
}

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    *state = calloc(1, sizeof(sparse_engine));
    return *state ? NNQP_OK : FAIL_MEMORY(job->why);
}

static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    return set_up(state, job->problem, how, SCALING_LIKELIER, job->why);
}

static void destroy(void *state)
{
    release(state);
    free(state);
}

static bool check_point(const solve_context *c, const double *w, const double *z, bool from_guess)
{
    model_export_x(c->model, w, c->r->x);
    model_export_multipliers(c->model, w, z, c->r->y, c->r->z);
    c->r->from_guess = from_guess;
    const tolerances eps = c->now->settings->eps;
    if (!certify_optimal(c->check, c->problem, eps, c->r) &&
        (from_guess || !certify_with_closed_gap(c->check, c->problem, eps, c->r)))
        return false;
    if (c->model->form == NNQP_FORM_SLACK && !objective_is_shown(eps, c->r))
        bound_doubt_by_multipliers(c->check, c->problem, c->r, model_export_misfit(c->model, w));
    return true;
}

/* This and the next look once only, and return whether the search for an optimum should end. */
static bool refute_feasibility(solving *s)
{
    if (!s->sought_infeasibility && s->code == NNQP_OK)
        s->code = seek_infeasibility(s->c);
    s->sought_infeasibility = true;
    return s->code != NNQP_OK || s->c->r->status == NNQP_INFEASIBLE;
}

static bool may_be_unbounded(const solve_context *c)
{
    const sparse_qp *qp = &c->model->qp;
    bool definite = c->problem->ridge > 0 || qp->separable;
    for (int j = 0; j < qp->n; j++)
        definite &= qp->curvature[j] + qp->diagonal[j] > 0;
    return !definite && !problem_is_pure_fit(c->problem);
}

static bool refute_boundedness(solving *s)
{
    if (!s->sought_ray && may_be_unbounded(s->c))
        s->code = seek_ray(s->c, &s->has_ray);
    s->sought_ray = true;
    return s->code != NNQP_OK || s->has_ray;
}

static bool accepts_point(solving *s, const search *with)
{
    const double *w = with->w, *z = with->z;
    const bool from_guess = with->from_interior;
    const sparse_qp *qp = &s->c->model->qp;
    const double distance = largest_size(qp->n, w);
    if (distance > FAR_OUT * qp->unit.primal) {
        s->has_ray = proves_ray(s->c, w);
        if (s->has_ray || refute_boundedness(s) || refute_feasibility(s))
            return true;
    }
    if (distance > RUN_AWAY * qp->furthest)
        return false;
    if (check_point(s->c, w, z, from_guess))
        return true;
    if (!s->has_best || s->c->r->excess < s->best_excess) {
        copy_values(s->best_w, w, qp->size);
        copy_values(s->best_z, z, qp->n);
        s->has_best = true;
        s->best_excess = lesser(s->c->r->excess, INFINITY);
        s->best_from_guess = from_guess;
    }
    return false;
}

/* The one loop over the phases. Returns whether the search ran out with no verdict and no exact
 * point. */
static bool run_search(solving *s, search *with)
{
    for (;;) {
        const search_outcome outcome = search_next(with);
        const bool stalls = outcome == SEARCH_STALLS || (outcome == SEARCH_OVER && !with->refused);
        if (outcome == SEARCH_POINT && accepts_point(s, with))
            return false;
        if ((stalls || outcome == SEARCH_SEEMS_INFEASIBLE) && !run_must_stop(with->run) &&
            refute_feasibility(s))
            return false;
        if ((stalls || outcome == SEARCH_SEEMS_UNBOUNDED) && !run_must_stop(with->run) &&
            refute_boundedness(s))
            return false;
        if (outcome == SEARCH_OVER)
            return stalls && !with->run->stopped;
    }
}

/* Leave a verdict in the result, or else the best point. */
static void conclude(solving *s)
{
    const solve_context *c = s->c;
    if (s->has_ray && !refute_feasibility(s))
        s->code = seek_feasible_point(c);
    if (s->code != NNQP_OK || c->r->status != NNQP_INACCURATE)
        return;
    if (check_point(c, s->best_w, s->best_z, s->best_from_guess) && !s->has_ray)
        return;
    c->r->status = c->now->stopped ? NNQP_LIMIT : NNQP_INACCURATE;
}

/* Along a direction with next to no curvature x does not move at all, and so seems to be at rest.
 */
static bool hides_a_direction(const solve_context *c, search *with)
{
    if (c->r->status != NNQP_OPTIMAL || !is_thorough(c->now->settings) ||
        c->problem->C.rows < c->problem->n)
        return false;
    const double resolved = c->model->form == NNQP_FORM_SLACK ? SLACK_RESOLVES : DIRECT_RESOLVES;
    return kkt_least_curvature(&with->system) < qp_weights(with->qp, resolved).primal;
}

/* A point that seemed exact, yet misses both the tolerance and the rounding by this factor, was
 * judged in the wrong units. */
#define FAR_OFF 1e6

static bool is_far_off(const solve_context *c)
{
    return c->r->excess > FAR_OFF && c->check->backward_error > FAR_OFF * ROUNDING_NOISE;
}

/* `with` searches the model's problem or one with the same solutions. */
static nnqp_code solve_convex(const solve_context *c, search *with, bool warm, bool *stalled)
{
    solving s = {.c = c};
    bundle memory = {0};
    BUNDLE_VECTORS(&memory, with->qp->size, &s.best_w, &s.best_z);
    if (memory.failed)
        return FAIL_MEMORY(c->why);
    clear_values(s.best_w, with->qp->size);
    clear_values(s.best_z, with->qp->size);
    if (warm)
        model_import(c->model, c->r, with->w, with->active);
    c->r->status = NNQP_INACCURATE;
    with->scale = c->model->scale;
    with->constant = c->problem->r;
    search_start(with, warm, c->now);
    const bool ran_out = run_search(&s, with);
    conclude(&s);
    c->r->unsettled = with->unsettled || hides_a_direction(c, with);
    *stalled = c->r->status == NNQP_INACCURATE && (ran_out || is_far_off(c));
    bundle_free(&memory);
    return s.code;
}

/* Neither way of scaling suits every problem, so a search that stalled is repeated in the other. */
static nnqp_code solve_rescaled(const solve_context *c)
{
    sparse_engine other = {0}, *e = &other;
    result second = {0};
    run_phase(c->now, "rescaling");
    nnqp_code code =
        result_create(&second, c->r->n, c->r->m)
            ? set_up(e, c->problem, &(plan){.form = c->model->form}, SCALING_OTHER, c->why)
            : FAIL_MEMORY(c->why);
    if (code == NNQP_OK) {
        e->search.system.echelon = false;
        result_copy(&second, c->r);
        const solve_context again = {&e->model, c->problem, c->check, c->now, &second, c->why};
        bool stalled;
        if (model_load(&again))
            code = solve_convex(&again, &e->search, false, &stalled);
        if (second.status <= NNQP_NONCONVEX || second.excess < c->r->excess)
            result_copy(c->r, &second);
        c->r->status = second.status;
    }
    release(e);
    result_free(&second);
    return code;
}

/* The verdict on P stands unless the equalities rule its negative curvature out. */
static nnqp_code solve_indefinite(const solve_context *c, bool warm)
{
    augmented a;
    bool stalled;
    nnqp_code code = augmented_create(&a, &c->model->qp, c->why);
    if (code == NNQP_OK && a.convex) {
        code = solve_convex(c, &a.search, warm, &stalled);
    } else if (c->r->status != NNQP_NONCONVEX) {
        result_clear_point(c->r);
        certify_optimal(c->check, c->problem, c->now->settings->eps, c->r); /* for the residuals */
        c->r->status = NNQP_INACCURATE;
    }
    augmented_free(&a);
    return code;
}

static nnqp_code solve(void *state, const solve_job *job, start_kind start)
{
    sparse_engine *engine = state;
    result *r = job->result;
    const bool warm = start != START_COLD;
    const solve_context c = {&engine->model, job->problem, job->check, job->run, r, job->why};
    engine->search.system.factor.pool = job->check->at.la.pool;
    if (!model_load(&c))
        return NNQP_OK;
    if (!engine->convex) {
        const curvature found = curvature_of(&c, &engine->search);
        if (found == CURVATURE_NEGATIVE)
            return solve_indefinite(&c, warm);
        engine->convex = true;
        engine->slightly_indefinite = found == CURVATURE_SLIGHT;
    }
    if (engine->slightly_indefinite)
        r->warning = SLIGHTLY_INDEFINITE;
    bool stalled = false;
    const nnqp_code code = solve_convex(&c, &engine->search, warm, &stalled);
    return code == NNQP_OK && stalled ? solve_rescaled(&c) : code;
}

const engine_interface engine_sparse = {create, update, solve, destroy};
