/* The check of a point. That of the certificates is in certificates.c. */
#include "src/check/check.h"

#include "lib/sizes.h"
#include "lib/wide.h"
#include "src/check/penalties.h"

#include <stdlib.h>

/* The objective is summed in extended precision too if doubles leave it less certain than this. */
#define OBJECTIVE_DIGITS 1e-10

/* Of the cost's terms: the most that a gap can be at a point that is anywhere near an optimum. */
#define RUNAWAY_SHARE 1e-3

const char OBJECTIVE_NOT_SHOWN[] =
    "the residuals pass, but the objective could not be shown to be within 1e-6 of the optimum";

checker *checker_create(const nnqp_problem *problem)
{
    evaluation sizing;
    arena memory = {0};
    evaluation_lay_out(&sizing, &memory, problem);
    arena_take(&memory, (size_t)problem->n, sizeof(double));
    checker *c = malloc(sizeof *c + ARENA_ALIGNMENT + memory.used);
    if (!c)
        return NULL;
    *c = (checker){.at.la.k = kernels_for(problem->n)};
    memory = arena_on(c + 1);
    evaluation_lay_out(&c->at, &memory, problem);
    c->scratch = arena_take(&memory, (size_t)problem->n, sizeof(double));
    return c;
}

void checker_free(checker *c)
{
    free(c);
}

/* The residuals of one kind, held against their tolerances. */
typedef struct {
    tolerances eps;
    double rounding;
    double largest, excess, backward_error;
    bool doubtful; /* some residual may exceed its tolerance, for all that its rounding tells */
} tally;

static inline void hold(tally *t, double residual, double size, double doubt)
{
    const double allowed = t->eps.absolute + t->eps.relative * size;
    t->doubtful |= !(residual + doubt <= allowed * (1 - 4 * DBL_EPSILON) && size <= DBL_MAX);
    if (residual > 0) {
        t->largest = larger(t->largest, residual);
        t->excess = larger(t->excess, residual / allowed);
        t->backward_error = larger(t->backward_error, residual / size);
    }
}

/* The gap x'g + s, summed as x'(g + A'y + z) plus each multiplier times its row's slack. Those
 * terms are small where the ones of x'g and s are large and cancel. */
typedef struct {
    double sum, terms, size, doubt;
} gap_sum;

/* Rows or bounds: low <= value + value_low <= high. */
typedef struct {
    int count;
    const double *value, *value_low, *size, *low, *high, *multiplier;
} constraint_block;

static void hold_constraints(tally *total, gap_sum *gap, const constraint_block *b)
{
    tally t = *total;
    for (int i = 0; i < b->count; i++) {
        const double rest = b->value_low ? b->value_low[i] : 0, size = fabs(b->size[i]);
        const double above = b->value[i] - b->high[i] + rest;
        const double below = b->low[i] - b->value[i] - rest;
        const double doubt = b->value_low ? t.rounding * size : 0;
        if (above < -doubt && below < -doubt && b->multiplier[i] == 0)
            continue;
        hold(&t, larger(above, below), size, doubt);
        const double y = b->multiplier[i];
        if (y != 0) {
            const double term = y * (y > 0 ? -above : below);
            gap->sum += term;
            gap->terms += fabs(term);
            gap->size += fabs(y * (y > 0 ? b->high[i] : b->low[i]));
            gap->doubt += fabs(y) * doubt;
        }
    }
    *total = t;
}

static void hold_feasibility(tally *t, gap_sum *gap, const evaluation *e, const nnqp_problem *p,
                             const result *r, const double *z)
{
    hold_constraints(
        t, gap,
        &(constraint_block){p->A.rows, e->row.high, e->row.low, e->row_size, p->l, p->u, r->y});
    hold_constraints(t, gap, &(constraint_block){p->n, r->x, NULL, r->x, p->lb, p->ub, z});
}

static inline void hold_stationarity(tally *dual, gap_sum *gap, double x, double residual,
                                     double size, double cost_size)
{
    const double doubt = dual->rounding * size, term = x * residual;
    hold(dual, fabs(residual), size, doubt);
    gap->sum += term;
    gap->terms += fabs(term);
    gap->size += fabs(x) * cost_size;
    gap->doubt += fabs(x) * doubt;
}

/* A soft row is l <= a'x - v <= u with the cost p v^2 / 2, so that y = p v. Rounding makes the two
 * readings of v differ by some e. Taking y / p leaves a primal residual of e, and taking the row's
 * excess a dual residual of p e, so p decides. Without multipliers it is the excess. */
static void hold_soft_rows(tally *dual, gap_sum *gap, evaluation *e, const nnqp_problem *p,
                           const double *y, bool has_y)
{
    for (int i = 0; p->soft && i < p->A.rows; i++) {
        const double penalty = p->soft[i], value = e->row.high[i];
        if (penalty == 0)
            continue;
        const double excess = value - clamp(value, p->l[i], p->u[i]);
        const double v = has_y && penalty >= 1 ? y[i] / penalty
                         : excess != 0         ? excess + e->row.low[i]
                                               : 0;
        const double force = penalty * v, given = has_y ? y[i] : force;
        wide_add(-v, &e->row.high[i], &e->row.low[i]);
        e->row_size[i] += fabs(v);
        e->objective += force * v / 2;
        hold_stationarity(dual, gap, v, force - given, fabs(force) + fabs(given), fabs(force));
    }
}

/* Far along a ray of descent, |P||x| is so large that the relative tolerances excuse all of q. Such
 * a point is known by terms of the gap that rival those of the cost itself, or by a curvature that
 * is only the rounding of P, while no constraint holds it back. */
static bool has_run_away(const evaluation *e, const nnqp_problem *p, const result *r,
                         double support_size, tolerances eps)
{
    double linear = 0, linear_size = 0;
    for (int j = 0; j < p->n; j++) {
        linear += p->q[j] * r->x[j];
        linear_size += fabs(p->q[j] * r->x[j]);
    }
    const double quadratic = 2 * fabs(e->objective - p->r - linear);
    const double allowed = eps.absolute + larger(RUNAWAY_SHARE, 2 * eps.relative) *
                                              (linear_size + quadratic + support_size);
    const bool flat = quadratic <= DBL_EPSILON * e->objective_size;
    return fabs(linear) > allowed && support_size < RUNAWAY_SHARE * fabs(linear) &&
           (flat || (r->doubt > allowed && !r->confirmed));
}

/* Likewise, the sizes of a long, close fit can excuse a gap as large as its whole misfit. */
static bool gap_rivals_misfit(const result *r, double gap_size, tolerances eps)
{
    return r->residuals.gap > eps.absolute + ROUNDING_NOISE * gap_size +
                                  larger(RUNAWAY_SHARE, 2 * eps.relative) * fabs(r->objective);
}

/* For an optimum x*, convexity gives f(x) - f(x*) <= (g + A'y + z)'(x - x*) plus each multiplier
 * times its slack. With x* unknown, |x - x*| is taken to be at most `span`, and no term to cancel.
 */
static double bound_descent(const evaluation *e, const nnqp_problem *p, const double *span,
                            bool pure_fit)
{
    double descent = 0;
    for (int j = 0; j < p->n; j++)
        descent += fabs(span[j]) * (fabs(e->dual.high[j]) + e->rounding * e->dual_size[j]);
    return pure_fit ? lesser(e->objective - p->r, descent) : descent;
}

/* Returns the test that may have failed, or NULL if the claim surely holds. */
static const char *assess(checker *c, const nnqp_problem *p, tolerances eps, result *r,
                          const double *span, bool extended)
{
    evaluation *e = &c->at;
    evaluate(e, p, &(point){r->x, NULL, r->y, r->z}, extended);
    gap_sum gap = {0};
    add_smoothing(e, p, r->x);
    const double *z = p->lasso ? c->scratch : r->z;
    const double lasso = p->lasso ? add_lasso(e, p, r, c->scratch) : 0;
    tally primal = {.eps = eps, .rounding = e->rounding}, dual = primal, whole = primal;
    hold_soft_rows(&dual, &gap, e, p, r->y, true);
    hold_feasibility(&primal, &gap, e, p, r, z);
    const bool pure_fit = problem_is_pure_fit(p);
    const double support_size = gap.size += lasso;
    c->constraint_doubt = gap.terms + gap.doubt;
    r->doubt = c->constraint_doubt + bound_descent(e, p, span, pure_fit);
    for (int j = 0; j < p->n; j++)
        hold_stationarity(&dual, &gap, r->x[j], e->dual.high[j], e->dual_size[j], e->cost_size[j]);
    gap.doubt += (2.0 * p->n + p->A.rows + 4) * DBL_EPSILON * gap.terms;
    hold(&whole, fabs(gap.sum), gap.size, gap.doubt);

    r->objective = p->maximise ? 0 - e->objective : e->objective;
    r->residuals = (residuals){primal.largest, dual.largest, fabs(gap.sum)};
    r->excess = isfinite(gap.sum + gap.size)
                    ? larger(larger(primal.excess, dual.excess), whole.excess)
                    : INFINITY;
    c->backward_error =
        larger(larger(primal.backward_error, dual.backward_error), whole.backward_error);
    if (primal.doubtful || dual.doubtful)
        return primal.doubtful ? "the primal residual is beyond its tolerance"
                               : "the dual residual is beyond its tolerance";
    if (whole.doubtful || !isfinite(e->objective))
        return "the duality gap is beyond its tolerance";
    if (pure_fit ? !gap_rivals_misfit(r, gap.size, eps) : !has_run_away(e, p, r, support_size, eps))
        return NULL;
    r->excess = 1 / RUNAWAY_SHARE;
    return pure_fit ? "the duality gap rivals the misfit" : OBJECTIVE_NOT_SHOWN;
}

double objective_tolerance(double objective)
{
    return larger(OBJECTIVE_ACCURACY * fabs(objective), DEFAULT_EPS_ABS);
}

bool objective_is_shown(tolerances eps, const result *r)
{
    return r->confirmed || eps.absolute > DEFAULT_EPS_ABS || eps.relative > DEFAULT_EPS_REL ||
           r->doubt <= objective_tolerance(r->objective);
}

double objective_doubt(checker *c, const nnqp_problem *problem, result *r, const double *span)
{
    assess(c, problem, (tolerances){DEFAULT_EPS_ABS, DEFAULT_EPS_REL}, r, span, true);
    return r->doubt;
}

bool certify_optimal_extended(checker *c, const nnqp_problem *problem, tolerances eps, result *r)
{
    r->message = assess(c, problem, eps, r, r->x, true);
    r->status = r->message ? NNQP_INACCURATE : NNQP_OPTIMAL;
    return !r->message;
}

bool certify_optimal(checker *c, const nnqp_problem *problem, tolerances eps, result *r)
{
    r->message = assess(c, problem, eps, r, r->x, false);
    const double objective_rounding = DBL_EPSILON * c->at.objective_size;
    /* A residual beyond the absolute tolerance may be mostly the rounding of its own sum. */
    const residuals found = r->residuals;
    if (r->message || !objective_is_shown(eps, r) ||
        larger(larger(found.primal, found.dual), found.gap) > eps.absolute ||
        objective_rounding > OBJECTIVE_DIGITS * fabs(r->objective) + eps.absolute / 1e4)
        return certify_optimal_extended(c, problem, eps, r);
    r->status = NNQP_OPTIMAL;
    return true;
}

bool is_feasible(checker *c, const nnqp_problem *problem, tolerances eps, const result *r)
{
    evaluate(&c->at, problem, &(point){r->x, NULL, r->y, r->z}, true);
    tally primal = {.eps = eps, .rounding = c->at.rounding};
    hold_soft_rows(&(tally){.eps = eps}, &(gap_sum){0}, &c->at, problem, r->y, false);
    hold_feasibility(&primal, &(gap_sum){0}, &c->at, problem, r, r->z);
    return !primal.doubtful;
}

bool certify_claim(checker *c, const nnqp_problem *problem, tolerances eps, nnqp_status claim,
                   result *r)
{
    if (claim == NNQP_OPTIMAL)
        return certify_optimal(c, problem, eps, r);
    if (claim == NNQP_INFEASIBLE)
        return certify_infeasible(c, problem, r);
    if (claim == NNQP_UNBOUNDED)
        return certify_unbounded(c, problem, eps, r);
    return certify_indefinite(c, problem, r);
}
