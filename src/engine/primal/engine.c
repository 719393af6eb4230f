/* The primal engine: the method of lib/primal/primal.h, its limits, and the check of its claims. */
#include "src/engine/primal/engine.h"

#include "lib/arrays.h"
#include "lib/primal/primal.h"
#include "src/engine/primal/convexity.h"
#include "src/engine/primal/ray.h"

#include <math.h>
#include <stdlib.h>

/* Each attempt after a refused claim takes sixteen times less for rounding noise. */
enum { MOST_ATTEMPTS = 6 };

typedef struct {
    primal *method;
    convexity convex;
    bool tentative, can_resume;
    result best; /* of the points that the check has refused; allocated on need */
} primal_engine;

/* One solve. */
typedef struct {
    primal_engine *engine;
    const solve_job *job;
    primal_budget budget;
    bool gave_up, has_best, is_bounded;
    bool is_lenient; /* violations within the tolerance have been accepted, perhaps wrongly */
} attempt;

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    const nnqp_problem *p = job->problem;
    primal_engine *e = calloc(1, sizeof *e);
    if (e)
        e->method = primal_create(job->check->at.la.k, p->n, p->A.rows, p->C.rows);
    if (!e || !e->method) {
        free(e);
        return FAIL_MEMORY(job->why);
    }
    *state = e;
    return NNQP_OK;
}

static void release(void *state)
{
    primal_engine *e = state;
    if (e) {
        primal_free(e->method);
        result_free(&e->best);
    }
    free(e);
}

static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    primal_engine *e = state;
    const nnqp_problem *p = job->problem;
    const bool fit = p->least_squares;
    const qp_matrices data = matrices_of(p);
    e->convex = CONVEXITY_UNKNOWN;
    e->tentative = how->tentative;
    e->can_resume = false;
    how->form = fit ? NNQP_FORM_QR : NNQP_FORM_DIRECT;
    how->engine = NNQP_ENGINE_PRIMAL;
    how->condition = NAN;
    return primal_set_matrices(e->method, &data) ? NNQP_OK : FAIL_MEMORY(job->why);
}

static bool observe(const primal_progress *now, void *context)
{
    attempt *a = context;
    const nnqp_problem *p = a->job->problem;
    const double objective = (p->maximise ? -1 : 1) * (now->objective + p->r);
    run_record(a->job->run, PHASE_NNLS, now->active_constraints, objective, NAN, NAN);
    a->gave_up = !primal_budget_allows(&a->budget, p, now->free_variables);
    return !a->gave_up && !run_must_stop(a->job->run);
}

static bool certify_point(attempt *a)
{
    const solve_job *job = a->job;
    result *r = job->result, *best = &a->engine->best;
    primal_multipliers(a->engine->method, r->y, r->z);
    if (certify_optimal(job->check, job->problem, job->run->settings->eps, r))
        return true;
    if ((!a->has_best || r->excess < best->excess) &&
        (best->x || result_create(best, r->n, r->m))) {
        result_copy(best, r);
        a->has_best = true;
    }
    return false;
}

/* The bounds take up whatever of A'y they can. */
static bool certify_farkas(const attempt *a)
{
    const nnqp_problem *p = a->job->problem;
    result *r = a->job->result;
    evaluation *at = &a->job->check->at;
    primal_farkas(a->engine->method, r->certificate_y);
    clear_values(r->certificate_z, p->n);
    evaluate_forces(at, p, r->certificate_y, r->certificate_z);
    for (int j = 0; j < p->n; j++) {
        const double z = -at->dual.high[j];
        if (fabs(z) > DBL_EPSILON * at->dual_size[j] && isfinite(z > 0 ? p->ub[j] : p->lb[j]))
            r->certificate_z[j] = z;
    }
    return certify_infeasible(a->job->check, p, r);
}

/* Look for a ray once, wherever there can be one. Returns whether the result has a verdict. */
static bool settle_rays(attempt *a, nnqp_code *code)
{
    if (!a->is_bounded)
        *code = search_for_ray(a->job);
    a->is_bounded = true;
    primal_rule_out_rays(a->engine->method);
    return *code != NNQP_OK || a->job->result->status == NNQP_UNBOUNDED;
}

/* Returns whether the result has a verdict; if not, the method is ready for another attempt. */
static bool judge(attempt *a, primal_outcome outcome, nnqp_code *code)
{
    const solve_job *job = a->job;
    primal *method = a->engine->method;
    result *r = job->result;
    clear_values(r->y, r->m);
    clear_values(r->z, r->n);
    r->status = NNQP_INACCURATE;
    if (outcome == PRIMAL_RAY && !a->is_bounded) {
        primal_ray(method, r->direction);
        return certify_noisy_ray(job) || settle_rays(a, code);
    }
    if (outcome == PRIMAL_INFEASIBLE && !a->is_lenient &&
        is_feasible(job->check, job->problem, settings_default().eps, r)) {
        a->is_lenient = true;
        primal_accept_violations(method);
        return false;
    }
    if ((outcome == PRIMAL_INFEASIBLE && certify_farkas(a)) || certify_point(a))
        return true;
    a->is_lenient &= outcome != PRIMAL_INFEASIBLE;
    primal_sharpen(method);
    return outcome != PRIMAL_INFEASIBLE && outcome != PRIMAL_STOPPED && settle_rays(a, code);
}

static nnqp_code iterate(attempt *a)
{
    const solve_job *job = a->job;
    primal_engine *e = a->engine;
    result *r = job->result;
    nnqp_code code = NNQP_OK;
    for (int count = 0; count < MOST_ATTEMPTS; count++) {
        run_phase(job->run, "primal");
        const bool refine = count > 0 || is_thorough(job->run->settings);
        const primal_outcome outcome = primal_solve(e->method, refine, observe, a);
        if (outcome == PRIMAL_NO_MEMORY)
            return FAIL_MEMORY(job->why);
        primal_point(e->method, r->x);
        if (a->gave_up) {
            primal_multipliers(e->method, r->y, r->z);
            r->status = NNQP_UNSOLVED;
            return NNQP_OK;
        }
        if (judge(a, outcome, &code))
            return code;
        if (outcome == PRIMAL_STOPPED || outcome == PRIMAL_STALLED)
            break;
    }
    primal_point(e->method, r->x);
    if (a->has_best)
        result_copy(r, &e->best);
    else if (certify_point(a))
        return NNQP_OK;
    r->status = job->run->stopped ? NNQP_LIMIT : NNQP_INACCURATE;
    return NNQP_OK;
}

/* Whether no direction that the bounds leave open can lower the cost for ever. */
static bool is_plainly_bounded(const nnqp_problem *p)
{
    for (int j = 0; j < p->n && p->ridge == 0; j++)
        if (p->q[j] != 0 && isinf(p->q[j] < 0 ? p->ub[j] : p->lb[j]))
            return false;
    return true;
}

/* Convexity is proved last, so that giving up costs little. Without it the problem is left to the
 * dual engines, which know what the equalities may rule out. */
static nnqp_code conclude(primal_engine *e, const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    result *r = job->result;
    if (r->status == NNQP_UNSOLVED || r->status == NNQP_LIMIT)
        return NNQP_OK;
    const nnqp_code code = settle_convexity(job, &e->convex);
    if (code == NNQP_OK && e->convex == CONVEXITY_REFUTED) {
        result_clear_point(r);
        r->status = NNQP_UNSOLVED;
        r->excess = INFINITY;
    }
    if (r->status == NNQP_OPTIMAL && p->C.rows >= p->n)
        r->unsettled = primal_has_ties(e->method);
    return code;
}

static nnqp_code solve(void *state, const solve_job *job, start_kind start)
{
    primal_engine *e = state;
    const nnqp_problem *p = job->problem;
    const result *r = job->result;
    const qp_vectors data = vectors_of(p);
    attempt a = {e, job, primal_budget_for(p, e->tentative), .is_bounded = is_plainly_bounded(p)};
    if (start == START_LAST && e->can_resume)
        primal_resume(e->method, &data);
    else if (!primal_start(e->method, &data, start == START_COLD ? NULL : r->x, r->y))
        return FAIL_MEMORY(job->why);
    if (a.is_bounded)
        primal_rule_out_rays(e->method);
    nnqp_code code = iterate(&a);
    if (code == NNQP_OK)
        code = conclude(e, job);
    e->can_resume = code == NNQP_OK && r->status == NNQP_OPTIMAL;
    return code;
}

const engine_interface engine_primal = {create, update, solve, release};
