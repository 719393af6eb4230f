#include "lib/sparse/active_set.h"

#include "lib/arrays.h"
#include "lib/sparse/exchange.h"

/* Each solve cuts its relative residual by SOLVE_GAIN. A node counts as infeasible only if it is
 * NOISE_MARGIN times further out than what the solve left, and beyond POINT_ROUNDING. */
#define SOLVE_GAIN 1e-6
enum { NOISE_MARGIN = 10, WORST_SOLVE = 1000 };

/* The least residual and weight, in the problem's units: what a rounding of the point leaves after
 * one more solve. Lower weights would turn the residuals' rounding into whole steps. */
#define FINEST (10 * POINT_ROUNDING * SOLVE_GAIN)

/* Once tightened: the share of its tolerance that a solve leaves to an equation, and the most that
 * a weight may differ from the floor, above which convergence slows and below which solves do. */
#define TIGHT_SHARE 1e-3
#define TIGHT_SPREAD 1e4

/* Block exchanges end after this many that leave no fewer nodes infeasible, or at once if one
 * leads to an error this large. */
enum { PATIENCE = 2 };
#define WILD 0.1

void active_set_create(active_set *out, kkt *system, bundle *memory)
{
    const int size = system->qp->size;
    *out = (active_set){.qp = system->qp, .system = system};
    out->active = BUNDLE_ARRAY(memory, signed char, size);
    out->prox_active = BUNDLE_ARRAY(memory, signed char, size);
    out->breaks = BUNDLE_SCRATCH(memory, breakpoint, size);
    BUNDLE_VECTORS(memory, size, &out->w, &out->f, &out->prox, &out->prox_value, &out->offset,
                   &out->sizes, &out->rhs, &out->step, &out->multiplier, &out->weight,
                   &out->tolerance);
}

/* The weight as it stands on the diagonal. */
static double signed_weight(const active_set *a, int k)
{
    return k < a->qp->n ? a->weight[k] : -a->weight[k];
}

/* Evaluate f, and from it the residuals and the scale. */
static void assess(active_set *a, bool extended)
{
    const sparse_qp *qp = a->qp;
    qp_evaluate(qp, a->w, a->offset, extended, a->f, a->sizes);
    pair residual = {0, 0}, scale = qp_least_scale(qp);
    double total = 0;
    int active = 0;
    for (int k = 0; k < qp->size; k++) {
        const bool variable = k < qp->n;
        const double value = variable ? a->w[k] : a->f[k];
        const double multiplier = variable ? -a->f[k] : a->w[k];
        total += value + multiplier;
        active += a->active[k] != 0;
        if (!a->active[k])
            residual.primal = larger(residual.primal, fabs(value - qp_clamp(qp, k, value)));
        else if (!variable)
            residual.primal = larger(residual.primal, fabs(value));
        if (!qp_is_fixed(qp, k))
            residual.dual =
                larger(residual.dual, a->active[k] ? -a->active[k] * multiplier : fabs(multiplier));
        if (is_unknown(a, k)) {
            scale.primal = larger(scale.primal, variable ? fabs(value) : a->sizes[k]);
            scale.dual = larger(scale.dual, variable ? a->sizes[k] : fabs(multiplier));
        }
    }
    a->active_count = active;
    a->residual = residual;
    a->scale = scale;
    a->error = isfinite(total) ? larger(residual.primal / scale.primal, residual.dual / scale.dual)
                               : INFINITY;
}

/* Start a proximal problem about w. */
static void move_prox(active_set *a)
{
    const sparse_qp *qp = a->qp;
    copy_values(a->prox, a->w, qp->size);
    memcpy(a->prox_active, a->active, (size_t)qp->size);
    for (int k = 0; k < qp->size; k++) {
        a->prox_value[k] = k < qp->n ? a->w[k] : a->f[k] + a->offset[k];
        a->multiplier[k] = a->active[k] * larger(a->active[k] * multiplier_of(a, k), 0);
    }
    a->monotone = false;
    a->fewest = qp->size + 1;
    a->batch = 1;
}

static void restart(active_set *a)
{
    memcpy(a->active, a->prox_active, (size_t)a->qp->size);
    copy_values(a->w, a->prox, a->qp->size);
    for (int k = 0; k < a->qp->size; k++)
        exchange_impose(a, k);
    assess(a, false);
    a->changed = true;
}

void active_set_begin(active_set *a, const double *w, const signed char *active, pair weight)
{
    const sparse_qp *qp = a->qp;
    for (int k = 0; k < qp->size; k++) {
        a->active[k] = (signed char)(qp_is_fixed(qp, k) ? -1 : active[k]);
        if (isinf(active_bound(a, k)))
            a->active[k] = 0;
        a->weight[k] = k < qp->n ? weight.primal : weight.dual;
    }
    copy_values(a->w, w, qp->size);
    clear_values(a->offset, qp->size);
    qp_evaluate(qp, a->w, a->offset, false, a->f, a->sizes);
    a->tightened = a->dithered = false;
    a->turn = 0;
    move_prox(a);
    restart(a);
}

void active_set_stiffen(active_set *a, const double *weights, double share)
{
    for (int k = 0; k < a->qp->size; k++)
        if (is_unknown(a, k))
            a->weight[k] += share * weights[k];
}

bool active_set_relax(active_set *a, double factor)
{
    const pair least = qp_weights(a->qp, FINEST);
    bool lowered = false;
    for (int k = 0; k < a->qp->size; k++) {
        const double bottom = k < a->qp->n ? least.primal : least.dual;
        lowered |= a->weight[k] > bottom;
        a->weight[k] = larger(a->weight[k] * factor, bottom);
    }
    return lowered;
}

void active_set_dither(active_set *a)
{
    a->dithered = true;
    for (int k = a->qp->n; k < a->qp->size; k++)
        if (a->active[k] &&
            extended_doubt(a->sizes[k], matrix_get_row(&a->qp->K, k).count) > a->tolerance[k])
            a->dithered = false;
}

void active_set_tighten(active_set *a)
{
    for (int k = 0; k < a->qp->size; k++) {
        const bool variable = k < a->qp->n;
        const double ease =
            a->tolerance[k] / (POINT_ROUNDING * (variable ? a->scale.dual : a->scale.primal));
        a->weight[k] = (variable ? a->system->floor.primal : a->system->floor.dual) *
                       clamp(ease, 1 / TIGHT_SPREAD, TIGHT_SPREAD);
    }
    a->tightened = true;
}

static void apply_step(active_set *a)
{
    const double golden = 0.6180339887498949; /* its multiples fill [0, 1) most evenly */
    const int dithered = a->dithered ? a->qp->n : 0;
    a->qp->kernels->axpy(a->qp->size - dithered, 1, a->step + dithered, a->w + dithered);
    for (int k = 0; k < dithered; k++) {
        const double before = a->w[k];
        a->w[k] += a->step[k];
        const double lost = a->step[k] - (a->w[k] - before);
        const double other = nextafter(a->w[k], copysign(INFINITY, lost));
        a->turn += a->turn + golden < 1 ? golden : golden - 1;
        if (fabs(lost) > a->turn * fabs(other - a->w[k]))
            a->w[k] = other;
    }
}

/* For the variables or for the rows, whose shift when out is given. Returns the largest right-hand
 * side. The working set has no pattern to predict, so tables stand in for branches. */
static double set_up_equations(active_set *a, int first, int end, double out)
{
    const double removal[] = {out, 0}, presence[] = {0, 1};
    double largest = 0;
    for (int k = first; k < end; k++) {
        const bool in = is_unknown(a, k);
        const double weight = signed_weight(a, k);
        a->system->shift[k] = a->qp->diagonal[k] + weight + removal[in];
        a->rhs[k] = presence[in] * (weight * (a->prox[k] - a->w[k]) - a->f[k]);
        largest = larger(largest, fabs(a->rhs[k]));
    }
    return largest;
}

/* Factor the proximal problem on the working set. Returns the relative residual to solve it to. */
static double prepare_solve(active_set *a)
{
    if (a->changed && a->tightened)
        assess(a, true);
    const sparse_qp *qp = a->qp;
    const double level = larger(set_up_equations(a, qp->n, qp->size, -INFINITY) / a->scale.primal,
                                set_up_equations(a, 0, qp->n, INFINITY) / a->scale.dual);
    kkt_factor(a->system);
    return larger(SOLVE_GAIN * level, FINEST);
}

/* Move w to its solution. Returns how far its values and multipliers may be off. */
static pair solve_on_set(active_set *a)
{
    const sparse_qp *qp = a->qp;
    const double goal = prepare_solve(a);
    kkt_allow(a->system, (pair){goal * a->scale.primal, goal * a->scale.dual});
    for (int k = 0; a->tightened && k < qp->size; k++)
        a->system->allowed[k] = TIGHT_SHARE * a->tolerance[k];
    const double reached = kkt_solve(a->system, a->rhs, a->step);
    apply_step(a);
    const pair scale = a->scale;
    a->moved = largest_size(qp->n, a->step) / scale.primal;
    assess(a, !a->changed || a->tightened); /* doubles serve while the working set changes */
    const double noise =
        a->tightened ? FINEST / 100
                     : larger(NOISE_MARGIN * goal * lesser(reached, WORST_SOLVE), POINT_ROUNDING);
    return (pair){noise * lesser(scale.primal, a->scale.primal),
                  noise * lesser(scale.dual, a->scale.dual)};
}

/* Exchange every infeasible node at once for as long as their number keeps falling. That can cycle,
 * so when it stops falling, go back to the proximal iterate and Lawson and Hanson's rule. */
static void exchange_block(active_set *a)
{
    const bool wild = a->fewest <= a->qp->size && a->error > WILD;
    if (a->infeasible < a->fewest && !wild) {
        a->fewest = a->infeasible;
        a->patience = PATIENCE;
    } else if (wild || a->patience-- == 0) {
        restart(a);
        a->monotone = a->dropped = true;
        return;
    }
    exchange_nodes(a, a->breaks, a->infeasible);
}

static step_outcome settle(active_set *a)
{
    if (a->changed && !a->tightened)
        assess(a, true);
    a->changed = false;
    move_prox(a);
    return isinf(a->error) ? STEP_BROKEN : STEP_SETTLED;
}

step_outcome active_set_step(active_set *a)
{
    const pair noise = solve_on_set(a);
    if (isinf(a->error))
        return STEP_BROKEN;
    const int drops = exchange_find_drops(a, noise.dual, a->breaks);
    const int adds = exchange_find_adds(a, noise.primal, a->breaks + drops);
    a->infeasible = drops + adds;
    if (a->infeasible == 0)
        return settle(a);
    if (a->monotone)
        exchange_monotonely(a, drops, adds);
    else
        exchange_block(a);
    return STEP_CHANGED;
}

step_outcome active_set_pivot(active_set *a)
{
    const sparse_qp *qp = a->qp;
    /* The solve's error is unknown, and an infeasible node that is overlooked costs a step. */
    const double noise = larger(prepare_solve(a) / 100, POINT_ROUNDING);
    kkt_solve_roughly(a->system, a->rhs, a->step);
    a->qp->kernels->axpy(qp->size, 1, a->step, a->w);
    qp_evaluate(qp, a->w, a->offset, false, a->f, a->sizes);
    a->scale.primal = larger(a->scale.primal, largest_size(qp->n, a->w));
    a->infeasible = exchange_find_drops(a, noise * a->scale.dual, a->breaks);
    a->infeasible += exchange_find_adds(a, noise * a->scale.primal, a->breaks + a->infeasible);
    a->moved = INFINITY;
    if (a->infeasible == 0)
        return settle(a);
    exchange_nodes(a, a->breaks, a->infeasible);
    return STEP_CHANGED;
}

void active_set_point(const active_set *a, double *w, double *z)
{
    const sparse_qp *qp = a->qp;
    for (int k = 0; k < qp->size; k++) {
        double multiplier = k < qp->n ? -a->f[k] : a->w[k];
        if (!qp_is_fixed(qp, k) && a->active[k] * multiplier <= 0)
            multiplier = 0;
        w[k] = k < qp->n ? qp_clamp(qp, k, a->w[k]) : multiplier;
        if (k < qp->n)
            z[k] = multiplier;
    }
}
