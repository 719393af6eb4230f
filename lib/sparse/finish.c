#include "lib/sparse/finish.h"

#include "lib/sparse/exchange.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Each solve cuts its residual by SOLVE_GAIN, but need not go below the rounding of the extended
 * precision. A fault counts if it is well above what the solve left, and above NOISE. All three are
 * relative to the point's scale. */
#define SOLVE_GAIN 1e-6
#define EXTENDED_ROUNDING 1e-20
#define NOISE 1e-15
enum { NOISE_MARGIN = 10, WORST_SOLVE = 1000 };

/* A hasty solve's error is unknown, and a fault that is overlooked costs a step. This share of a
 * careful solve's goal counts. */
#define HASTY_NOISE 0.01

/* Once sharpened: the share of its tolerance that a solve leaves to an equation, and the most that
 * a weight may differ from the floor, above which convergence slows and below which solves do. */
#define SHARP_SHARE 1e-3
#define SHARP_SPREAD 1e4
#define SHARP_NOISE 1e-22

/* In the problem's units. Lower weights would turn the residuals' rounding into whole steps. */
#define LEAST_PROXIMITY 1e-20

/* Bold exchanges end after this many that do not lower the number of faults, or at once if one
 * leads to an error this large. */
enum { PATIENCE = 2 };
#define WILD 0.1

bool finish_create(finish *out, kkt *system)
{
    const int size = system->qp->size;
    *out = (finish){.qp = system->qp, .system = system};
    out->hold = BUNDLE_ARRAY(&out->memory, signed char, size);
    out->centre_hold = BUNDLE_ARRAY(&out->memory, signed char, size);
    out->events = BUNDLE_SCRATCH(&out->memory, finish_event, size);
    BUNDLE_VECTORS(&out->memory, size, &out->w, &out->f, &out->centre, &out->centre_value,
                   &out->offset, &out->sizes, &out->rhs, &out->step, &out->multiplier,
                   &out->proximity, &out->tolerance);
    return !out->memory.failed;
}

void finish_free(finish *a)
{
    bundle_free(&a->memory);
    *a = (finish){0};
}

/* The weight as it stands on the diagonal. */
static double signed_proximity(const finish *a, int k)
{
    return k < a->qp->n ? a->proximity[k] : -a->proximity[k];
}

/* Evaluate f, and from it the residuals and the scale. */
static void assess(finish *a, bool extended)
{
    const sparse_qp *qp = a->qp;
    (extended ? qp_evaluate : qp_evaluate_roughly)(qp, a->w, a->offset, a->f, a->sizes);
    pair residual = {0, 0}, scale = qp_least_scale(qp);
    double total = 0;
    int held = 0;
    for (int k = 0; k < qp->size; k++) {
        const bool variable = k < qp->n;
        const double value = variable ? a->w[k] : a->f[k];
        const double multiplier = variable ? -a->f[k] : a->w[k];
        total += value + multiplier;
        held += a->hold[k] != 0;
        if (!a->hold[k])
            residual.primal = larger(residual.primal, fabs(value - qp_clamp(qp, k, value)));
        else if (!variable)
            residual.primal = larger(residual.primal, fabs(value));
        if (!qp_is_fixed(qp, k))
            residual.dual =
                larger(residual.dual, a->hold[k] ? -a->hold[k] * multiplier : fabs(multiplier));
        if (is_unknown(a, k)) {
            scale.primal = larger(scale.primal, variable ? fabs(value) : a->sizes[k]);
            scale.dual = larger(scale.dual, variable ? a->sizes[k] : fabs(multiplier));
        }
    }
    a->held = held;
    a->residual = residual;
    a->scale = scale;
    a->error = isfinite(total) ? larger(residual.primal / scale.primal, residual.dual / scale.dual)
                               : INFINITY;
}

/* Start a proximal problem about w. */
static void recentre(finish *a)
{
    const sparse_qp *qp = a->qp;
    memcpy(a->centre, a->w, (size_t)qp->size * sizeof *a->w);
    memcpy(a->centre_hold, a->hold, (size_t)qp->size);
    for (int k = 0; k < qp->size; k++) {
        a->centre_value[k] = k < qp->n ? a->w[k] : a->f[k] + a->offset[k];
        a->multiplier[k] = a->hold[k] * larger(a->hold[k] * multiplier_of(a, k), 0);
    }
    a->careful = false;
    a->fewest_faults = qp->size + 1;
    a->batch = 1;
}

static void return_to_centre(finish *a)
{
    memcpy(a->hold, a->centre_hold, (size_t)a->qp->size);
    memcpy(a->w, a->centre, (size_t)a->qp->size * sizeof *a->w);
    for (int k = 0; k < a->qp->size; k++)
        exchange_impose(a, k);
    assess(a, false);
    a->changed = true;
}

void finish_begin(finish *a, const double *w, const signed char *hold, pair proximity)
{
    const sparse_qp *qp = a->qp;
    for (int k = 0; k < qp->size; k++) {
        a->hold[k] = (signed char)(qp_is_fixed(qp, k) ? -1 : hold[k]);
        if (isinf(held_bound(a, k)))
            a->hold[k] = 0;
        a->proximity[k] = k < qp->n ? proximity.primal : proximity.dual;
    }
    memcpy(a->w, w, (size_t)qp->size * sizeof *w);
    memset(a->offset, 0, (size_t)qp->size * sizeof *a->offset);
    qp_evaluate_roughly(qp, a->w, a->offset, a->f, a->sizes);
    a->sharpened = a->dithered = false;
    a->turn = 0;
    a->first_size = larger(largest_size(qp->n, w), qp->unit.primal);
    recentre(a);
    return_to_centre(a);
}

void finish_stiffen(finish *a, const double *weights, double share)
{
    for (int k = 0; k < a->qp->size; k++)
        if (is_unknown(a, k))
            a->proximity[k] += share * weights[k];
}

bool finish_relax(finish *a, double factor)
{
    const pair least = qp_weights(a->qp, LEAST_PROXIMITY);
    bool lowered = false;
    for (int k = 0; k < a->qp->size; k++) {
        const double bottom = k < a->qp->n ? least.primal : least.dual;
        lowered |= a->proximity[k] > bottom;
        a->proximity[k] = larger(a->proximity[k] * factor, bottom);
    }
    return lowered;
}

void finish_set_tolerances(finish *a, const double *scale, double absolute, double relative)
{
    for (int k = 0; k < a->qp->size; k++)
        a->tolerance[k] = absolute * scale[k] + relative * a->sizes[k] + DBL_MIN;
}

void finish_dither(finish *a)
{
    a->dithered = true;
    for (int k = a->qp->n; k < a->qp->size; k++)
        if (a->hold[k] &&
            extended_doubt(a->sizes[k], matrix_get_row(&a->qp->K, k).count) > a->tolerance[k])
            a->dithered = false;
}

void finish_sharpen(finish *a)
{
    for (int k = 0; k < a->qp->size; k++) {
        const bool variable = k < a->qp->n;
        const double ease =
            a->tolerance[k] / (NOISE * (variable ? a->scale.dual : a->scale.primal));
        a->proximity[k] = (variable ? a->system->floor.primal : a->system->floor.dual) *
                          clamp(ease, 1 / SHARP_SPREAD, SHARP_SPREAD);
    }
    a->sharpened = true;
}

/* Doubles serve while the working set is changing. */
static bool is_rough(const finish *a)
{
    return a->changed && !a->sharpened;
}

static void apply_step(finish *a)
{
    const double golden = 0.6180339887498949; /* its multiples fill [0, 1) most evenly */
    const int dithered = a->dithered ? a->qp->n : 0;
    a->system->dense->axpy(a->qp->size - dithered, 1, a->step + dithered, a->w + dithered);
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
static double set_up_equations(finish *a, int first, int end, double out)
{
    const double removal[] = {out, 0}, presence[] = {0, 1};
    double largest = 0;
    for (int k = first; k < end; k++) {
        const bool in = is_unknown(a, k);
        const double weight = signed_proximity(a, k);
        a->system->shift[k] = a->qp->diagonal[k] + weight + removal[in];
        a->rhs[k] = presence[in] * (weight * (a->centre[k] - a->w[k]) - a->f[k]);
        largest = larger(largest, fabs(a->rhs[k]));
    }
    return largest;
}

/* Returns the factor by which the goal, a relative residual, may have been missed. */
static double solve_to(finish *a, double goal)
{
    kkt_allow(a->system, (pair){goal * a->scale.primal, goal * a->scale.dual});
    for (int k = 0; a->sharpened && k < a->qp->size; k++)
        a->system->allowed[k] = SHARP_SHARE * a->tolerance[k];
    return kkt_solve(a->system, a->rhs, a->step);
}

/* Factor the proximal problem on the working set. Returns the relative residual to solve it to. */
static double prepare_solve(finish *a)
{
    if (a->changed && a->sharpened)
        assess(a, true);
    const sparse_qp *qp = a->qp;
    const double level = larger(set_up_equations(a, qp->n, qp->size, -INFINITY) / a->scale.primal,
                                set_up_equations(a, 0, qp->n, INFINITY) / a->scale.dual);
    kkt_factor(a->system);
    return larger(SOLVE_GAIN * level, EXTENDED_ROUNDING);
}

/* Move w to its solution. Returns how far its values and multipliers may be off. */
static pair solve_on_set(finish *a)
{
    const sparse_qp *qp = a->qp;
    const double goal = prepare_solve(a);
    const double reached = solve_to(a, goal);
    apply_step(a);
    const pair scale = a->scale;
    a->moved = largest_size(qp->n, a->step) / scale.primal;
    assess(a, !is_rough(a));
    const double noise = a->sharpened
                             ? SHARP_NOISE
                             : larger(NOISE_MARGIN * goal * lesser(reached, WORST_SOLVE), NOISE);
    return (pair){noise * lesser(scale.primal, a->scale.primal),
                  noise * lesser(scale.dual, a->scale.dual)};
}

/* Take the step and set f, trusting that the unknowns' equations were met. */
static void step_hastily(finish *a)
{
    const sparse_qp *qp = a->qp;
    int others = 0;
    for (int k = 0; k < qp->size; k++) {
        a->w[k] += a->step[k];
        a->f[k] = signed_proximity(a, k) * (a->centre[k] - a->w[k]);
        a->events[others].node = k;
        others += !is_unknown(a, k);
    }
    for (int other = 0; other < others; other++) {
        const int k = a->events[other].node;
        double sum = qp->diagonal[k] * a->w[k] + qp->linear[k];
        for (int e = qp->K.start[k]; e < qp->K.start[k + 1]; e++)
            sum += qp->K.values[e] * a->w[qp->K.index[e]];
        a->f[k] = sum;
    }
}

/* Exchange every faulty node at once for as long as their number keeps falling. That can cycle, so
 * when it stops falling, go back to the centre and take care. */
static void exchange_boldly(finish *a)
{
    const int faults = a->faults;
    const bool wild = a->fewest_faults <= a->qp->size && a->error > WILD;
    if (faults < a->fewest_faults && !wild) {
        a->fewest_faults = faults;
        a->patience = PATIENCE;
    } else if (wild || a->patience-- == 0) {
        return_to_centre(a);
        a->careful = a->dropped = true;
        return;
    }
    exchange_nodes(a, a->events, faults);
}

static finish_outcome settle(finish *a)
{
    if (is_rough(a))
        assess(a, true);
    a->changed = false;
    recentre(a);
    return isinf(a->error) ? FINISH_BROKEN : FINISH_SETTLED;
}

finish_outcome finish_step(finish *a)
{
    const pair noise = solve_on_set(a);
    if (isinf(a->error))
        return FINISH_BROKEN;
    const int drops = exchange_find_drops(a, noise.dual, a->events);
    const int adds = exchange_find_adds(a, noise.primal, a->events + drops);
    a->faults = drops + adds;
    if (a->faults == 0)
        return settle(a);
    if (a->careful)
        exchange_carefully(a, drops, adds);
    else
        exchange_boldly(a);
    return FINISH_CHANGED;
}

finish_outcome finish_step_hastily(finish *a)
{
    const double noise = larger(HASTY_NOISE * prepare_solve(a), NOISE);
    kkt_solve_roughly(a->system, a->rhs, a->step);
    step_hastily(a);
    a->scale.primal = larger(a->scale.primal, largest_size(a->qp->n, a->w));
    exchange_find_hastily(a, (pair){noise * a->scale.primal, noise * a->scale.dual});
    a->moved = INFINITY;
    if (a->faults == 0)
        return settle(a);
    exchange_nodes(a, a->events, a->faults);
    return FINISH_CHANGED;
}

void finish_point(const finish *a, double *w, double *z)
{
    const sparse_qp *qp = a->qp;
    for (int k = 0; k < qp->size; k++) {
        double multiplier = k < qp->n ? -a->f[k] : a->w[k];
        if (!qp_is_fixed(qp, k) && a->hold[k] * multiplier <= 0)
            multiplier = 0;
        w[k] = k < qp->n ? qp_clamp(qp, k, a->w[k]) : multiplier;
        if (k < qp->n)
            z[k] = multiplier;
    }
}

double finish_cost(const finish *a)
{
    double cost = qp_cost(a->qp, a->w, a->f);
    for (int i = a->qp->n; i < a->qp->size; i++)
        cost -= a->w[i] * a->offset[i] / 2;
    return cost;
}
