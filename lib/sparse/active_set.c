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
                   &out->tolerance, &out->image, &out->infeasibility);
}

typedef struct {
    pair residual, scale;
    double total, active; /* the total shows whether all is finite */
} node_sums;

TEMPLATE void sum_nodes(const active_set *a, bool variable, int first, int end, node_sums *sums)
{
    const double *values = variable ? a->w : a->f, *forces = variable ? a->f : a->w;
    const double *lower = a->qp->lower, *upper = a->qp->upper, *sizes = a->sizes;
    const signed char *active = a->active;
    double primal = sums->residual.primal, dual = sums->residual.dual, own = 0, terms = 0,
           total = 0, count = 0;
#pragma omp simd reduction(+ : total, count) reduction(max : primal, dual, own, terms)
    for (int k = first; k < end; k++) {
        const double side = active[k], in = fabs(side), unknown = variable ? 1 - in : in;
        const double value = values[k], multiplier = variable ? -forces[k] : forces[k];
        const double beyond = larger(larger(lower[k] - value, value - upper[k]), 0);
        const double wrong = (1 - in) * fabs(multiplier) - side * multiplier;
        total += value + multiplier;
        count += in;
        primal = larger((1 - in) * beyond + (variable ? 0 : in * fabs(value)), primal);
        dual = larger(lower[k] == upper[k] ? 0 : wrong, dual);
        own = larger(unknown * fabs(variable ? value : multiplier), own);
        terms = larger(unknown * sizes[k], terms);
    }
    *sums = (node_sums){{primal, dual},
                        {larger(sums->scale.primal, variable ? own : terms),
                         larger(sums->scale.dual, variable ? terms : own)},
                        sums->total + total,
                        sums->active + count};
}

/* From f, the residuals and the scale. */
VECTORISED void assess(active_set *a)
{
    node_sums sums = {.scale = qp_least_scale(a->qp)};
    sum_nodes(a, true, 0, a->qp->n, &sums);
    sum_nodes(a, false, a->qp->n, a->qp->size, &sums);
    a->active_count = (int)sums.active;
    a->residual = sums.residual;
    a->scale = sums.scale;
    a->error = isfinite(sums.total)
                   ? larger(a->residual.primal / a->scale.primal, a->residual.dual / a->scale.dual)
                   : INFINITY;
}

static void evaluate(active_set *a, bool extended, bool sized)
{
    qp_evaluate(a->qp, a->w, a->offset, extended, a->f, sized ? a->sizes : NULL);
    assess(a);
}

/* Start a proximal problem about w. */
VECTORISED void move_prox(active_set *a)
{
    const sparse_qp *qp = a->qp;
    copy_values(a->prox, a->w, qp->size);
    memcpy(a->prox_active, a->active, (size_t)qp->size);
    copy_values(a->prox_value, a->w, qp->n);
    const signed char *active = a->active;
    const double *w = a->w, *f = a->f, *offset = a->offset;
    double *multiplier = a->multiplier, *value = a->prox_value;
    const int n = qp->n, size = qp->size;
#pragma omp simd
    for (int j = 0; j < n; j++)
        multiplier[j] = active[j] * larger(-active[j] * f[j], 0);
#pragma omp simd
    for (int i = n; i < size; i++) {
        value[i] = f[i] + offset[i];
        multiplier[i] = active[i] * larger(active[i] * w[i], 0);
    }
    a->monotone = false;
    a->fewest = qp->size + 1;
    a->batch = 1;
}

static void restart(active_set *a)
{
    memcpy(a->active, a->prox_active, (size_t)a->qp->size);
    const active_set at = *a;
    for (int j = 0, n = at.qp->n; j < n; j++)
        at.w[j] = at.active[j] ? active_bound(&at, j) : at.prox[j];
    for (int i = at.qp->n, size = at.qp->size; i < size; i++) {
        at.w[i] = at.active[i] ? at.prox[i] : 0;
        at.offset[i] = at.active[i] ? active_bound(&at, i) : 0;
    }
    evaluate(a, false, true);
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
    qp_evaluate(qp, a->w, a->offset, false, a->f, NULL);
    a->tightened = a->dithered = false;
    a->turn = a->infeasible = 0;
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

/* Leaves in `step` what was added, after rounding. */
static void apply_step(active_set *a)
{
    const double golden = 0.6180339887498949; /* its multiples fill [0, 1) most evenly */
    const int dithered = a->dithered ? a->qp->n : 0;
    double *restrict w = a->w, *restrict step = a->step;
    for (int k = dithered, size = a->qp->size; k < size; k++) {
        const double before = w[k];
        w[k] += step[k];
        step[k] = w[k] - before;
    }
    for (int k = 0; k < dithered; k++) {
        const double before = w[k];
        w[k] += step[k];
        const double lost = step[k] - (w[k] - before);
        const double other = nextafter(w[k], copysign(INFINITY, lost));
        a->turn += a->turn + golden < 1 ? golden : golden - 1;
        if (fabs(lost) > a->turn * fabs(other - w[k]))
            w[k] = other;
        step[k] = w[k] - before;
    }
}

/* For the variables, with the sign 1, or for the rows. Returns the largest right-hand side. */
VECTORISED double set_up_equations(active_set *a, int first, int end, double sign)
{
    const double *diagonal = a->qp->diagonal, *weights = a->weight, *prox = a->prox, *w = a->w,
                 *f = a->f;
    const signed char *active = a->active;
    const double unknown = sign < 0, out = sign * INFINITY;
    double *shift = a->system->shift, *rhs = a->rhs, largest = 0;
#pragma omp simd reduction(max : largest)
    for (int k = first; k < end; k++) {
        const bool in = fabs((double)active[k]) == unknown;
        const double weight = sign * weights[k], own = diagonal[k] + weight,
                     left = weight * (prox[k] - w[k]) - f[k];
        shift[k] = in ? own : out;
        rhs[k] = in ? left : 0;
        largest = larger(fabs(rhs[k]), largest);
    }
    return largest;
}

/* Factor the proximal problem on the working set. Returns the relative residual to solve it to. */
static double prepare_solve(active_set *a)
{
    if (a->changed && a->tightened)
        evaluate(a, true, false);
    const sparse_qp *qp = a->qp;
    const double level = larger(set_up_equations(a, qp->n, qp->size, -1) / a->scale.primal,
                                set_up_equations(a, 0, qp->n, 1) / a->scale.dual);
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
    /* Doubles serve while the working set changes, and for the effect of a small correction. */
    if (!a->changed && !a->tightened &&
        larger(a->moved, largest_size(qp->size - qp->n, a->step + qp->n) / scale.dual) <
            SOLVE_GAIN) {
        qp_multiply(qp, qp->diagonal, a->step, a->image);
        qp->kernels->axpy(qp->size, 1, a->image, a->f);
        assess(a);
    } else {
        evaluate(a, !a->changed || a->tightened, true);
    }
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
        evaluate(a, true, false);
    a->changed = false;
    move_prox(a);
    return isinf(a->error) ? STEP_BROKEN : STEP_SETTLED;
}

step_outcome active_set_step(active_set *a)
{
    const pair noise = solve_on_set(a);
    if (isinf(a->error))
        return STEP_BROKEN;
    const int drops = exchange_find(a, noise);
    if (a->infeasible == 0)
        return settle(a);
    if (a->monotone)
        exchange_monotonely(a, drops, a->infeasible - drops);
    else
        exchange_block(a);
    return STEP_CHANGED;
}

step_outcome active_set_pivot(active_set *a)
{
    const sparse_qp *qp = a->qp;
    /* The solve's error is unknown, and an infeasible node that is overlooked costs a step. */
    const double noise = larger(prepare_solve(a) / 100, POINT_ROUNDING);
    ldl_solve(&a->system->factor, a->rhs, a->step);
    a->qp->kernels->axpy(qp->size, 1, a->step, a->w);
    qp_evaluate(qp, a->w, a->offset, false, a->f, NULL);
    a->scale.primal = larger(a->scale.primal, largest_size(qp->n, a->w));
    exchange_find(a, (pair){noise * a->scale.primal, noise * a->scale.dual});
    a->moved = INFINITY;
    if (a->infeasible == 0) {
        qp_evaluate(qp, a->w, a->offset, false, a->f, a->sizes);
        return settle(a);
    }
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
