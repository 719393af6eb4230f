/* The outer iterations: subproblems from ever better base points, until the check holds and x has
 * converged. For a definite cost that is iterative refinement, else the proximal-point method. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"

/* A step that changes x, or the cost, by less than this share changes nothing that matters. */
#define NEGLIGIBLE 1e-6

/* Rates of convergence: the regularisation is too strong; the iteration is going nowhere. */
#define SLOW 0.03
#define STALLED 0.5

/* A fit of fewer entries is refined to its last digit whatever its condition, since people compare
 * those digits with a worked example; but not in a sequence of warm solves. */
enum { SMALL_FIT = 160 };

enum { MOST_ITERATIONS = 60, MOST_FAILED_CHECKS = 3 };

/* The last step. Entries are measured in the Hessian's metric. */
typedef struct {
    double length;  /* |w| */
    double rate;    /* its ratio to the length before; 0 if there is none to compare with */
    double step;    /* the largest entry of the step */
    double longest; /* and of any step so far, which gives a scale to an x that tends to zero */
    double extent, least; /* the largest entry of x, and the smallest but for zeros */
} convergence;

static void measure(const dense_job *job, convergence *c, bool comparable)
{
    const dense_engine *e = job->engine;
    const nnls *s = &e->nnls;
    const double length = sqrt(s->k->dot(s->n, s->w, s->w));
    *c = (convergence){length,  comparable && length > 0 ? length / c->length : 0, 0, c->longest, 0,
                       INFINITY};
    for (int j = 0; j < s->n; j++) {
        const double unit = sqrt(e->hessian.metric[j]), size = fabs(job->result->x[j]) * unit;
        c->step = larger(fabs(s->list.value[s->m + j]) * unit, c->step);
        c->extent = larger(size, c->extent);
        c->least = lesser(size > 0 ? size : INFINITY, c->least);
    }
    c->longest = larger(c->step, c->longest);
    c->extent = larger(DBL_EPSILON * c->longest, c->extent);
}

static bool certify(dense_job *job)
{
    return certify_optimal(job->check, job->problem, job->run->settings->eps, job->result);
}

/* Blocks must leave no more than rounding, or else hand over. */
static bool certify_to_rounding(dense_job *job)
{
    return certify(job) && !(is_thorough(job->run->settings) && uses_blocks(job->engine) &&
                             job->check->backward_error > ROUNDING_NOISE);
}

/* Fill in the point's residuals, and claim nothing for it. */
static void end_unproven(dense_job *job)
{
    certify(job);
    job->result->status = job->run->stopped ? NNQP_LIMIT : NNQP_INACCURATE;
}

/* Blocks find the working set, but their factor squares its condition, which can cost the last
 * digits. Then the orthogonal factor takes over. Returns whether it did, and must be built. */
static bool leave_blocks(dense_engine *e)
{
    const bool blocked = uses_blocks(e);
    if (blocked)
        dense_use_blocks(e, false);
    return blocked;
}

/* Returns whether the solve goes on. */
static bool take_step(dense_job *job, subproblem_kind kind, bool rebuild)
{
    job->result->engine = uses_blocks(job->engine) ? NNQP_ENGINE_BLOCK : NNQP_ENGINE_CLASSIC;
    run_phase(job->run, engine_name(job->result->engine));
    rebuild |= kind != TOWARDS_FEASIBILITY && nnls_needs_refactoring(&job->engine->nnls);
    const subproblem_end end = subproblem_solve(job, kind, rebuild);
    if (end == SUBPROBLEM_INFEASIBLE)
        return false;
    /* An unfinished subproblem's point is infeasible, so an earlier one's is the better. */
    if (end == SUBPROBLEM_SOLVED || kind != FROM_BASE)
        subproblem_commit(job);
    if (end != SUBPROBLEM_SOLVED)
        end_unproven(job);
    return end == SUBPROBLEM_SOLVED;
}

static bool first_point_will_do(dense_job *job)
{
    const nnqp_problem *p = job->problem;
    const hessian *h = &job->engine->hessian;
    if (!is_thorough(job->run->settings))
        return certify(job);
    if (needs_refinement(h) ||
        (p->least_squares && matrix_stored(&p->C) < SMALL_FIT && !job->resumed))
        return false;
    return certify(job) && h->condition * job->check->backward_error <= FORWARD_ERROR &&
           job->result->residuals.primal <= job->run->settings->eps.absolute;
}

/* Whether the error that is left is below each entry's last digit, or will not shrink. */
static bool is_refined(const dense_job *job, const convergence *c)
{
    const hessian *h = &job->engine->hessian;
    const double root = sqrt(h->condition);
    const double rate = fmax(c->rate, DBL_EPSILON * (h->form == NNQP_FORM_QR ? root : root * root));
    const double wanted = job->resumed ? FORWARD_ERROR * c->extent : DBL_EPSILON * c->least;
    return c->rate > STALLED || rate * root * c->length <= wanted;
}

static void refine(dense_job *job)
{
    if (first_point_will_do(job))
        return;
    const double noise = ROUNDING_NOISE * job->reach;
    convergence c = {0};
    measure(job, &c, false);
    dense_engine *e = job->engine;
    const bool thorough = is_thorough(job->run->settings);
    bool rebuild = false;
    for (int i = 1, failed = 0; i < MOST_ITERATIONS && failed < MOST_FAILED_CHECKS; i++) {
        if (!take_step(job, FROM_BASE, rebuild))
            return;
        measure(job, &c, !rebuild);
        const bool refined = is_refined(job, &c);
        job->result->unsettled = c.rate > STALLED && c.step > NEGLIGIBLE * c.extent + noise;
        if ((refined || !thorough) && certify_to_rounding(job))
            return;
        rebuild = refined && leave_blocks(e);
        failed += refined && !rebuild;
    }
    certify(job);
}

/* Whether the last step lowered the cost by next to nothing beside q'x. On a ray that share is one
 * over the number of steps, and as x grows the relative tolerances would come to excuse anything.
 */
static bool cost_has_converged(const dense_job *job, const convergence *c)
{
    double linear = 0;
    for (int j = 0; j < job->problem->n; j++)
        linear += fabs(job->problem->q[j] * job->result->x[j]);
    return linear == 0 || c->length * c->length <= NEGLIGIBLE * linear;
}

/* Whether the gradient at the last base point was all rounding. */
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

/* Whether x has stopped changing, or only creeps as rounding pushes it. */
static bool has_converged(dense_job *job, const convergence *c)
{
    const double error = is_thorough(job->run->settings) ? 4 * DBL_EPSILON : FORWARD_ERROR;
    job->result->unsettled = c->step > error * c->extent;
    return !job->result->unsettled ||
           (c->rate > STALLED && cost_has_converged(job, c) && was_stationary(job));
}

/* A ray makes the problem unbounded if it is feasible. The base is far along the ray by now, so
 * the feasible point is found afresh, near the origin. */
static void prove_unbounded(dense_job *job)
{
    result *r = job->result;
    if (!take_step(job, TOWARDS_FEASIBILITY, false))
        return;
    clear_values(r->y, r->m);
    clear_values(r->z, r->n);
    if (!certify_unbounded(job->check, job->problem, job->run->settings->eps, r))
        end_unproven(job);
}

/* An exact line search along the last step, up to the first constraint. Returns whether it ends. */
static bool search_line(dense_job *job, const convergence *c)
{
    dense_engine *e = job->engine;
    const price_list *list = &e->nnls.list;
    const double *step = list->value + e->nnls.m;
    evaluate_direction(&job->check->at, job->problem, step);
    const double curvature = e->la.k->dot(e->nnls.n, step, job->check->at.dual.high);
    double length = curvature > 0 ? c->length * c->length / curvature : INFINITY;
    for (int i = 0; i < list->count; i++) {
        const double rate = list->value[i], room = rate > 0 ? list->high[i] : list->low[i];
        if (list->weight[i] != 0 && room / rate > 1 && room / rate < length)
            length = room / rate;
    }
    if (!(length > 1 && isfinite(length)))
        return false;
    for (int j = 0; j < e->nnls.n; j++) {
        wide_add_product(length - 1, step[j], 0, &e->base.high[j], &e->base.low[j]);
        wide_normalise(&e->base.high[j], &e->base.low[j]);
    }
    return true;
}

static void iterate_proximally(dense_job *job)
{
    dense_engine *e = job->engine;
    convergence c = {0};
    measure(job, &c, false);
    bool rebuild = !e->hessian.few_flat && leave_blocks(e), comparable = false,
         least_regularised = false;
    for (int i = 1, failed = 0; i < MOST_ITERATIONS && failed < MOST_FAILED_CHECKS; i++) {
        if (e->hessian.broken || run_must_stop(job->run))
            break;
        const long exchanges = job->run->iterations.nnls;
        if (!take_step(job, FROM_BASE, rebuild))
            return;
        measure(job, &c, comparable);
        run_record(job->run, PHASE_PROXIMAL, e->nnls.factor.count,
                   job->problem->maximise ? -job->objective : job->objective, NAN, c.length);
        const bool converged = has_converged(job, &c), slow = c.rate > SLOW;
        const bool creeping =
            job->result->unsettled && c.rate > STALLED && !problem_is_pure_fit(job->problem);
        const bool jumped = creeping && !converged && least_regularised &&
                            job->run->iterations.nnls == exchanges && search_line(job, &c);
        if (creeping && find_ray(job)) {
            prove_unbounded(job);
            return;
        }
        /* With negative curvature x need never converge, and a stationary point is all there is. */
        const bool flat = e->hessian.slightly_indefinite && slow && cost_has_converged(job, &c);
        if ((converged || flat) && certify_to_rounding(job))
            return;
        if ((converged || slow) && leave_blocks(e)) {
            rebuild = true;
            comparable = false;
            continue;
        }
        failed += converged;
        rebuild = !converged && slow && hessian_lessen_regularisation(e, job->problem);
        least_regularised |= !converged && slow && !rebuild;
        comparable = !rebuild && !jumped;
    }
    end_unproven(job);
}

static void solve_from(dense_job *job, start_kind start)
{
    dense_engine *e = job->engine;
    result *r = job->result;
    /* A cold solve does not depend on those before it. */
    if (start == START_COLD && !e->hessian.nonconvex)
        hessian_restore(e, job->problem);
    job->resumed = start == START_LAST;
    if (e->hessian.nonconvex || e->hessian.broken) {
        result_clear_point(r);
        end_unproven(job);
    } else if (take_step(job, FROM_ORIGIN, start == START_GIVEN)) {
        (e->hessian.regularisation > 0 ? iterate_proximally : refine)(job);
    }
    if (r->status == NNQP_INACCURATE && job->conflict == CONFLICT_SLIGHT &&
        r->residuals.primal > job->run->settings->eps.absolute)
        certify_infeasible(job->check, job->problem, r);
    /* In small units the absolute tolerance would excuse a conflict that could not be proved. */
    if (r->status == NNQP_OPTIMAL && job->conflict == CONFLICT_CLEAR &&
        is_thorough(job->run->settings) && job->check->backward_error > OBJECTIVE_ACCURACY)
        r->status = NNQP_INACCURATE;
}

nnqp_code dense_solve(void *state, const solve_job *outer, start_kind start)
{
    dense_engine *e = state;
    result *r = outer->result;
    dense_job job = {e, outer->problem, outer->check, outer->run, r, .conflict = CONFLICT_ROUNDING};
    const hessian *h = &e->hessian;
    r->warning = h->slightly_indefinite ? SLIGHTLY_INDEFINITE : NULL;
    r->unsettled = false;
    if (h->nonconvex) {
        copy_values(r->direction, h->saddle, r->n);
        if (certify_nonconvex(job.check, job.problem, r))
            return NNQP_OK;
    }
    if (start != START_LAST)
        dense_use_blocks(e, e->prefers_blocks);
    solve_from(&job, start);
    /* The sturdiest way is the classic engine from a cold start. */
    if (r->status == NNQP_INACCURATE && (start != START_COLD || e->prefers_blocks)) {
        dense_use_blocks(e, false);
        solve_from(&job, START_COLD);
    }
    if (job.problem->least_squares && h->regularisation > 0)
        judge_uniqueness(&job);
    return NNQP_OK;
}
