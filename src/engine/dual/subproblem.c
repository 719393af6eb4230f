/* One subproblem: the least-distance problem for the step from a base point. Its data are the
 * residuals there, so solving it again from its answer is iterative refinement, and with a
 * regularised Hessian a proximal-point iteration. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "lib/wide.h"

#include <math.h>

enum { GRADIENT_ITERATIONS = 40 };

/* The dual objective rises at each step, so only rounding can make the engine cycle. Each time it
 * has taken more steps than any sound solve does, more of each violation is put down to rounding.
 */
enum { MOST_RELAXATIONS = 4 };
#define NOISE_GROWTH 100

/* A variable that its last correction cancelled to this share is zero but for rounding. */
#define CANCELLED 1e-3

static void bounds_from_origin(dense_job *job)
{
    const nnqp_problem *p = job->problem;
    nnls *s = &job->engine->nnls;
    copy_values(s->list.low, p->l, s->m);
    copy_values(s->list.high, p->u, s->m);
    copy_values(s->list.low + s->m, p->lb, s->n);
    copy_values(s->list.high + s->m, p->ub, s->n);
    clear_values(s->list.tolerance, s->list.count);
    clear_values(s->lambda, s->factor.count);
    clear_values(job->engine->base.high, s->n);
    clear_values(job->engine->base.low, s->n);
    job->objective = p->r;
}

static const double *gradient_from_origin(dense_job *job)
{
    const nnqp_problem *p = job->problem;
    if (!p->least_squares)
        return p->q;
    linear_terms *linear = &job->engine->hessian.linear;
    double *gradient = job->engine->scratch[0];
    direct_linear(&job->engine->la, p, linear);
    for (int j = 0; j < p->n; j++)
        gradient[j] = p->q[j] - linear->moments[j];
    job->objective += linear->squares / 2;
    return gradient;
}

static void shift_bounds(price_list *list, int first, int count, const double *low,
                         const double *high, wide_vector value, const double *size)
{
    for (int i = 0; i < count; i++) {
        list->low[first + i] = low[i] - value.high[i] - value.low[i];
        list->high[first + i] = high[i] - value.high[i] - value.low[i];
        list->tolerance[first + i] = DBL_EPSILON * fabs(size[i]);
    }
}

/* The residuals at the base, with the result's multipliers if they are the working set's. */
static const double *gradient_at_base(dense_job *job, bool with_multipliers)
{
    const nnqp_problem *p = job->problem;
    dense_engine *e = job->engine;
    evaluation *at = &job->check->at;
    const point base = {e->base.high, e->base.low, with_multipliers ? job->result->y : e->zeros,
                        with_multipliers ? job->result->z : e->zeros};
    evaluate_for_step(at, p, &base);
    shift_bounds(&e->nnls.list, 0, p->A.rows, p->l, p->u, at->row, at->row_size);
    shift_bounds(&e->nnls.list, p->A.rows, p->n, p->lb, p->ub, e->base, e->base.high);
    job->objective = at->objective;
    return at->dual.high;
}

static void record(dense_job *job, phase which, double violation)
{
    const nnls *s = &job->engine->nnls;
    const double bound = which == PHASE_GUESS ? NAN : job->objective + s->gain;
    run_record(job->run, which, which == PHASE_GUESS ? -1 : s->factor.count,
               job->problem->maximise ? -bound : bound, violation, NAN);
}

static void guess_by_gradient(dense_job *job)
{
    dense_engine *e = job->engine;
    gradient_begin(&e->guess, &e->nnls);
    for (int i = 0; i < GRADIENT_ITERATIONS && !run_must_stop(job->run); i++) {
        gradient_iterate(&e->guess, &e->nnls);
        record(job, PHASE_GUESS, NAN);
    }
    gradient_end(&e->guess, &e->nnls);
    copy_values(job->result->y, e->guess.multiplier, e->nnls.m);
    copy_values(job->result->z, e->guess.multiplier + e->nnls.m, e->nnls.n);
}

/* The equalities that are not members, then the constraints that `y` and `z` push on, if given. */
static int list_seeds(const nnls *s, const double *y, const double *z, candidate *seeds)
{
    const price_list *list = &s->list;
    int count = 0;
    for (int i = 0; i < list->count; i++)
        if (list->low[i] == list->high[i] && list->weight[i] != 0)
            seeds[count++] = (candidate){i, true};
    for (int i = 0; y && i < list->count; i++) {
        const double force = i < s->m ? y[i] : z[i - s->m];
        if (force != 0 && list->low[i] != list->high[i] &&
            isfinite(force > 0 ? list->high[i] : list->low[i]))
            seeds[count++] = (candidate){i, force > 0};
    }
    return count;
}

static void seed(dense_job *job, bool equalities, bool from_result)
{
    dense_engine *e = job->engine;
    candidate *seeds = e->block.candidates;
    const result *r = job->result;
    const int count = equalities ? list_seeds(&e->nnls, from_result ? r->y : NULL, r->z, seeds) : 0;
    block_begin(&e->block);
    if (uses_blocks(e) && count > 0) {
        block_seed(&e->block, &e->nnls, count);
        return;
    }
    for (int i = 0; i < count && !run_is_late(job->run); i++)
        nnls_seed(&e->nnls, seeds[i].constraint, seeds[i].upper);
    nnls_minimise(&e->nnls);
}

static subproblem_end iterate(dense_job *job)
{
    dense_engine *e = job->engine;
    nnls *s = &e->nnls;
    const long patience = 2L * s->list.count + 50;
    for (long step = 1; step <= (MOST_RELAXATIONS + 1) * patience; step++) {
        s->estimated &= step < patience;
        pricing_find_values(e);
        if (run_must_stop(job->run))
            return s->k->price(&s->list) < 0 ? SUBPROBLEM_SOLVED : SUBPROBLEM_STOPPED;
        const nnls_outcome outcome = uses_blocks(e) ? block_step(&e->block, s) : nnls_step(s);
        if (outcome == NNLS_SOLVED && uses_blocks(e) && s->factor.count > 0 &&
            is_thorough(job->run->settings)) {
            /* One more solve on M M' wins back the digits that squaring cost. */
            nnls_minimise(s);
            nnls_find_step(s);
        }
        if (outcome == NNLS_SOLVED)
            return SUBPROBLEM_SOLVED;
        record(job, PHASE_NNLS, s->violation);
        const subproblem_end end =
            outcome == NNLS_CONFLICT ? resolve_conflict(job) : SUBPROBLEM_CONTINUES;
        if (end != SUBPROBLEM_CONTINUES)
            return end;
        if (step % patience == 0)
            s->noise *= NOISE_GROWTH;
    }
    nnls_find_step(s);
    return SUBPROBLEM_STALLED;
}

subproblem_end subproblem_solve(dense_job *job, subproblem_kind kind, bool rebuild)
{
    dense_engine *e = job->engine;
    const double *gradient = e->zeros;
    if (rebuild)
        nnls_clear(&e->nnls);
    if (kind == FROM_BASE)
        gradient = gradient_at_base(job, !rebuild);
    else
        bounds_from_origin(job);
    if (kind == FROM_ORIGIN)
        gradient = gradient_from_origin(job);
    nnls_begin(&e->nnls, gradient);
    job->reach = sqrt(-2 * e->nnls.gain);
    job->first_reach = kind == FROM_ORIGIN ? job->reach : job->first_reach;
    const bool cold = kind == FROM_ORIGIN && !rebuild && e->nnls.factor.count == 0;
    const bool guess = cold && job->run->settings->guess == NNQP_GUESS_GRADIENT;
    if (guess)
        guess_by_gradient(job);
    seed(job, kind != FROM_BASE || rebuild, rebuild || guess);
    e->nnls.estimated = e->has_single && kind == FROM_ORIGIN &&
                        (e->hessian.regularisation == 0 || e->hessian.few_flat);
    return iterate(job);
}

/* The position in the row of its only nonzero, or -1. */
static int single_entry(matrix_row row)
{
    int found = -1;
    for (int k = 0; k < row.count; k++) {
        if (row.values[k] != 0 && found >= 0)
            return -1;
        found = row.values[k] != 0 ? k : found;
    }
    return found;
}

/* A variable that a member holds by itself is put exactly on its bound. */
static void snap_to_members(const dense_job *job, double *x)
{
    const nnqp_problem *p = job->problem;
    const nnls *s = &job->engine->nnls;
    for (int i = 0; i < s->factor.count; i++) {
        const int c = s->members[i].constraint;
        const double bound = stated_bound(p, &s->members[i]);
        if (c >= s->m) {
            x[c - s->m] = bound;
            continue;
        }
        const matrix_row row = matrix_get_row(&p->A, c);
        const int k = single_entry(row);
        if (k >= 0)
            x[row_column(row, k)] = bound / row.values[k] + 0.0;
    }
}

void subproblem_commit(dense_job *job)
{
    const nnqp_problem *p = job->problem;
    nnls *s = &job->engine->nnls;
    const wide_vector base = job->engine->base;
    const double *step = s->list.value + s->m;
    double *x = job->result->x;
    for (int j = 0; j < p->n; j++) {
        wide_add(step[j], &base.high[j], &base.low[j]);
        wide_normalise(&base.high[j], &base.low[j]);
        x[j] = fabs(base.high[j]) > CANCELLED * fabs(step[j]) ? base.high[j] : 0;
    }
    snap_to_members(job, x);
    for (int j = 0; j < p->n; j++)
        x[j] = x[j] < p->lb[j] ? p->lb[j] : x[j] > p->ub[j] ? p->ub[j] : x[j];
    nnls_multipliers(s, s->lambda, job->result->y, job->result->z);
}
