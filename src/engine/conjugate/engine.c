/* When the descent goes on, ends or gives up. */
#include "src/engine/conjugate/conjugate.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/engine/conjugate/descent.h"
#include "src/engine/conjugate/fill.h"

#include <stdlib.h>

/* The residual of a step's equations falls by this share while the free set still changes. */
#define FORCING 0.1

/* The rate of convergence is judged after this many products, and taken as at least this many
 * digits so far, since the residual of conjugate gradients may rise before it falls. */
enum { TRIAL_PRODUCTS = 15 };
#define LEAST_DIGITS 0.25

/* The share of a factorisation's cost that is spent even on a poor rate. */
#define STAKE 0.1

typedef struct {
    descent descent;
    double budget;     /* in products; 0 until it is needed */
    double first, end; /* squared residuals: at the start, and the one that is only rounding */
} conjugate;

bool conjugate_takes(const nnqp_problem *problem)
{
    if (!(problem->least_squares ? problem->C.start : problem->P.start) ||
        problem->A.rows > problem->n / 2)
        return false;
    return factorisation_cost(problem, band_width(problem)) > 2 * factorisation_cost(problem, 0) &&
           matrix_is_dominant(&problem->P, problem->P.rows, ROUNDING_NOISE);
}

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    arena memory = {0};
    descent_lay_out(&(descent){0}, &memory, job->problem);
    conjugate *e = *state = malloc(sizeof *e + ARENA_ALIGNMENT + memory.used);
    if (!e)
        return FAIL_MEMORY(job->why);
    *e = (conjugate){0};
    memory = arena_on(e + 1);
    descent_lay_out(&e->descent, &memory, job->problem);
    return NNQP_OK;
}

static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    descent *s = &((conjugate *)state)->descent;
    s->problem = job->problem;
    s->k = job->check->at.la.k;
    descent_scale(s);
    how->form = NNQP_FORM_DIRECT;
    return NNQP_OK;
}

/* Whether, at its rate so far, the descent ends sooner than a factorisation would. */
static bool is_on_course(conjugate *e, double squared_residual)
{
    const descent *s = &e->descent;
    const double digits = larger(log10(e->first / squared_residual) / 2, LEAST_DIGITS);
    const double remaining = (double)s->products * log10(squared_residual / e->end) / 2 / digits;
    if (s->products < TRIAL_PRODUCTS ||
        (double)s->products + remaining <= factorisation_cost(s->problem, 0))
        return true;
    if (e->budget == 0)
        e->budget = lesser(dense_cost(s->problem),
                           factorisation_cost(s->problem, lesser(level_width(s->problem),
                                                                 band_width(s->problem))));
    return (double)s->products <= (remaining <= e->budget ? e->budget : STAKE * e->budget);
}

/* The terms of the gradient are about as large as x in the Hessian's metric, and the forces. */
static double squared_rounding(const descent *s)
{
    double sum = 0;
    for (int j = 0; j < s->problem->n; j++) {
        const double g = s->at.gradient[j], x = s->at.x[j], q = s->problem->q[j];
        sum += x * x / s->inverse_diagonal[j] + (g * g + q * q) * s->inverse_diagonal[j];
    }
    return sum * (ROUNDING_NOISE / 10) * (ROUNDING_NOISE / 10);
}

/* A step is worth only as much accuracy as its free set and its multipliers have. */
static bool take_step(conjugate *e, const solve_job *job, int changes, double violation)
{
    descent *s = &e->descent;
    const double start = s->squared_residual, fall = FORCING * FORCING;
    const double unsure = lesser(changes / FORCING / s->problem->n, 1);
    const double enough =
        larger(larger(unsure * unsure * fall * start, fall * lesser(violation, start)), e->end / 4);
    for (double target = fall * start;; target *= fall) {
        while (s->squared_residual > larger(target, enough))
            if (!is_on_course(e, lesser(start, s->squared_residual) + violation) ||
                run_is_late(job->run) || !descent_iterate(s))
                return false;
        if (target <= enough || descent_leaves_bounds(s))
            return descent_move(s);
    }
}

/* Returns whether x is the optimum but for rounding. */
static bool descend(conjugate *e, const solve_job *job)
{
    descent *s = &e->descent;
    e->first = 0;
    for (;;) {
        const int changes = descent_aim(s);
        const double violation = descent_squared_violation(s),
                     error = s->squared_residual + violation;
        e->first = larger(e->first, error);
        e->end = squared_rounding(s);
        if (error <= 2 * e->end)
            return true;
        if (run_must_stop(job->run) || !is_on_course(e, error))
            return false;
        if (s->squared_residual <= larger(violation, e->end))
            descent_update_multipliers(s);
        else if (!take_step(e, job, changes, violation))
            return false;
        run_record(job->run, PHASE_NNLS, -1, NAN, NAN, sqrt(error));
    }
}

static nnqp_code solve(void *state, const solve_job *job, start_kind start)
{
    conjugate *e = state;
    descent *s = &e->descent;
    const nnqp_problem *p = s->problem = job->problem;
    result *r = job->result;
    run_phase(job->run, "conjugate");
    if (start == START_COLD)
        result_clear_point(r);
    for (int j = 0; j < p->n; j++)
        s->at.x[j] = clamp(r->x[j], p->lb[j], p->ub[j]);
    copy_values(s->y, r->y, r->m);
    descent_begin(s);
    const bool ended = descend(e, job), stopped = !ended && run_must_stop(job->run);
    copy_values(r->x, s->at.x, p->n);
    copy_values(r->y, s->at.force, r->m);
    for (int j = 0; j < p->n; j++)
        r->z[j] = s->preconditioner[j] == 0 ? -s->at.gradient[j] : 0;
    if ((ended || stopped) && certify_optimal(job->check, p, job->run->settings->eps, r))
        return NNQP_OK;
    r->status = stopped ? NNQP_LIMIT : NNQP_UNSOLVED;
    if (!ended && !stopped)
        result_clear_point(r);
    return NNQP_OK;
}

const engine_interface engine_conjugate = {create, update, solve, free};
