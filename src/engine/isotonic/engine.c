#include "src/engine/isotonic/chain.h"

#include "lib/pages.h"

#include <math.h>
#include <stdlib.h>

static void destroy(void *state)
{
    chain *c = state;
    if (!c)
        return;
    free(c->h);
    free(c->g);
    free(c->rows);
    free(c->stiffness);
    free(c->bend);
    free(c->shift);
    free(c->gaps);
    free(c);
}

static void *long_array(size_t count, size_t size)
{
    return prefer_huge_pages(calloc(count, size), count * size);
}

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    const size_t n = (size_t)job->problem->n;
    chain *c = calloc(1, sizeof *c);
    if (c)
        *c = (chain){.h = long_array(n, sizeof *c->h),
                     .g = long_array(n, sizeof *c->g),
                     .rows = long_array(n, sizeof *c->rows),
                     .stiffness = malloc(n * sizeof *c->stiffness),
                     .bend = malloc(n * sizeof *c->bend),
                     .gaps = malloc(n * sizeof *c->gaps),
                     .shift = calloc(n, sizeof *c->shift)};
    if (!c || !c->h || !c->g || !c->rows || !c->stiffness || !c->bend || !c->shift || !c->gaps) {
        destroy(c);
        return FAIL_MEMORY(job->why);
    }
    *state = c;
    return NNQP_OK;
}

/* Nothing is factored, and a solve reads the values afresh. */
static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    (void)state, (void)job;
    how->form = NNQP_FORM_DIRECT;
    return NNQP_OK;
}

/* With curvature h_j, a residual e_j in stationarity hides at most e_j^2 / 2 h_j of the objective,
 * however large x is: as if x_j were within e_j / h_j of the optimum. It uses up g. */
static void narrow_doubt(const chain *c, const solve_job *job)
{
    const evaluation *at = &job->check->at;
    double *reach = c->g;
    for (int j = 0; j < c->n; j++) {
        const double residual = fabs(at->dual.high[j]) + at->rounding * at->dual_size[j];
        const double h = c->h[chain_variable(c, j)];
        reach[j] = h > 0 ? residual / h : job->result->x[j];
    }
    objective_doubt(job->check, job->problem, job->result, reach);
}

/* Without the memory for it, the doubt stays. */
static void narrow_smoothed_doubt(const chain *c, const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    double *misfit = malloc((size_t)p->C.rows * sizeof *misfit);
    for (int i = 0; misfit && i < p->C.rows; i++)
        misfit[i] = chain_misfit(c, i, job->result->x);
    if (misfit)
        bound_doubt_by_multipliers(job->check, p, job->result, misfit);
    free(misfit);
}

static bool certify(const chain *c, const solve_job *job)
{
    const tolerances eps = job->run->settings->eps;
    if (!certify_optimal_extended(job->check, job->problem, eps, job->result))
        return false;
    if (!objective_is_shown(eps, job->result))
        (c->smoothed ? narrow_smoothed_doubt : narrow_doubt)(c, job);
    return true;
}

/* No start helps a method that takes a few passes. */
static nnqp_code solve(void *state, const solve_job *job, start_kind start)
{
    (void)start;
    chain *c = state;
    result *r = job->result;
    run_phase(job->run, "isotonic");
    result_clear_point(r);
    const chain_outcome outcome = run_must_stop(job->run) || !chain_load(c, job->problem)
                                      ? CHAIN_GIVEN_UP
                                  : c->convex ? fit_convex(c, job->run, r)
                                              : pool_adjacent_violators(c, job->run, r);
    if (outcome == CHAIN_NO_MEMORY)
        return FAIL_MEMORY(job->why);
    if (outcome == CHAIN_SOLVED && certify(c, job))
        return NNQP_OK;
    if (outcome == CHAIN_SOLVED && job->run->stopped) {
        r->status = NNQP_LIMIT;
        return NNQP_OK;
    }
    result_clear_point(r);
    r->status = NNQP_UNSOLVED;
    return NNQP_OK;
}

const engine_interface engine_isotonic = {create, update, solve, destroy};
