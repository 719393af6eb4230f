#include "lib/interior/barrier.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <float.h>

/* A bound is far at this many times the size of the first point. */
#define FAR_BOUND 1e3

/* A value or a force counts as zero below this share of those at the start. */
#define VANISHED 1e-3

/* Of the way to the boundary. */
#define STEP_SHARE 0.995

/* A bound is in doubt unless one of its slack and multiplier shrinks this much faster. */
#define CLEAR_RATIO 2

void barrier_lay_out(barrier *b, const dense_model *model, arena *memory)
{
    const size_t nodes = (size_t)model->shape.n + (size_t)model->shape.m + 1;
    barrier_sides *s = &b->sides;
    double **for_nodes[] = {&b->value, &b->force, &b->residual, &b->rhs, &b->step, &b->value_step};
    double **for_sides[] = {&s->sign, &s->bound,      &s->slack,           &s->multiplier, &s->miss,
                            &s->aim,  &s->slack_rate, &s->multiplier_rate, &s->reciprocal};
    for (size_t a = 0; a < sizeof for_nodes / sizeof *for_nodes; a++)
        *for_nodes[a] = arena_take(memory, nodes, sizeof(double));
    for (size_t a = 0; a < sizeof for_sides / sizeof *for_sides; a++)
        *for_sides[a] = arena_take(memory, 2 * nodes, sizeof(double));
    s->node = arena_take(memory, 2 * nodes, sizeof(int));
    normal_lay_out(&b->system, model, memory);
}

static bool is_fixed(const dense_model *model, int node)
{
    return model->low[node] == model->high[node];
}

static int node_count(const dense_model *model)
{
    return model->shape.n + model->shape.m;
}

/* An equality's force is an iterate of its own. The others follow from the multipliers. */
static void find_forces(barrier *b)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    const int n = model->shape.n, nodes = node_count(model);
    b->value[nodes] = b->force[nodes] = 0;
    dense_model_rows(model, b->value, b->value + n);
    for (int node = 0; node < nodes; node++)
        if (node < n || !is_fixed(model, node))
            b->force[node] = model->curvature[node] * b->value[node] + model->slope[node];
    for (int k = 0; k < s->count; k++) {
        b->force[s->node[k]] += s->sign[k] * s->multiplier[k];
        s->miss[k] = s->sign[k] * (s->bound[k] - b->value[s->node[k]]) - s->slack[k];
    }
    dense_model_forces(model, b->value, b->force + n, b->residual);
    for (int j = 0; j < n; j++)
        b->residual[j] = is_fixed(model, j) ? 0 : b->residual[j] + b->force[j];
}

/* Residuals count against the largest value and the largest force, and the gap against the sum of
 * their products. Where the optimum makes all of these vanish, their first sizes take over. */
static void measure(barrier *b, bool first)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    const int nodes = node_count(model);
    double values = 0, forces = 0, work = 0, miss = largest_size(s->count, s->miss);
    for (int node = 0; node < nodes; node++) {
        const double force = fabs(b->force[node]) + fabs(model->slope[node]);
        values = larger(values, fabs(b->value[node]));
        forces = larger(forces, force);
        work += fabs(b->value[node]) * force;
        if (is_fixed(model, node))
            miss = larger(miss, fabs(b->value[node] - model->low[node]));
    }
    const double gap = model->la.k->dot(s->count, s->slack, s->multiplier);
    b->mean_product = gap / more(s->count, 1);
    b->primal_residual = miss;
    b->dual_residual = largest_size(model->shape.n, b->residual);
    if (first) {
        b->least_value = VANISHED * (values + miss) + DBL_MIN;
        b->least_force = VANISHED * (forces + b->dual_residual) + DBL_MIN;
    }
    b->error = larger(
        gap / (work + b->least_value * b->least_force + DBL_MIN),
        larger(miss / (values + b->least_value), b->dual_residual / (forces + b->least_force)));
}

static bool factor(barrier *b)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    double *stiffness = b->system.stiffness;
    for (int node = 0; node < node_count(model); node++)
        stiffness[node] = is_fixed(model, node) ? RIGID : model->curvature[node];
    for (int k = 0; k < s->count; k++)
        s->reciprocal[k] = 1 / (s->slack[k] * s->multiplier[k]);
    for (int k = 0; k < s->count; k++)
        stiffness[s->node[k]] += s->multiplier[k] * s->multiplier[k] * s->reciprocal[k];
    return normal_factor(&b->system, REGULARISATION);
}

/* Newton's step for the present aims. A node's force changes by pull + stiffness * value_step. */
static void find_step(barrier *b)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    const int n = model->shape.n, nodes = node_count(model);
    const double *stiffness = b->system.stiffness;
    double *pull = b->rhs, *compliance = b->value_step;
    clear_values(pull, nodes);
    for (int k = 0; k < s->count; k++)
        pull[s->node[k]] += s->sign[k] * (s->aim[k] - s->multiplier[k] * s->miss[k]) *
                            s->multiplier[k] * s->reciprocal[k];
    for (int j = 0; j < n; j++)
        b->rhs[j] = -b->residual[j] - pull[j];
    for (int node = n; node < nodes; node++) {
        compliance[node] = 1 / larger(stiffness[node], 1 / RIGID);
        b->rhs[node] = stiffness[node] == RIGID ? model->low[node] - b->value[node]
                                                : -pull[node] * compliance[node];
    }
    normal_solve(&b->system, b->rhs, b->step);
    copy_values(b->value_step, b->step, n);
    for (int node = n; node < nodes; node++)
        b->value_step[node] = b->rhs[node] + compliance[node] * b->step[node];
    double fastest_slack = 0, fastest_multiplier = 0;
    for (int k = 0; k < s->count; k++) {
        const double slack_step = s->miss[k] - s->sign[k] * b->value_step[s->node[k]];
        s->slack_rate[k] = slack_step * s->multiplier[k] * s->reciprocal[k];
        s->multiplier_rate[k] = s->aim[k] * s->reciprocal[k] - s->slack_rate[k];
        fastest_slack = larger(fastest_slack, -s->slack_rate[k]);
        fastest_multiplier = larger(fastest_multiplier, -s->multiplier_rate[k]);
    }
    b->primal_length = STEP_SHARE / larger(fastest_slack, STEP_SHARE);
    b->dual_length = STEP_SHARE / larger(fastest_multiplier, STEP_SHARE);
    if (model->shape.has_hessian) /* unequal steps would leave a dual residual */
        b->primal_length = b->dual_length = lesser(b->primal_length, b->dual_length);
}

static void take_step(barrier *b)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    const int n = model->shape.n;
    model->la.k->axpy(n, b->primal_length, b->step, b->value);
    model->la.k->axpy(model->shape.m, b->dual_length, b->step + n, b->force + n);
    for (int k = 0; k < s->count; k++) {
        s->slack[k] *= 1 + b->primal_length * s->slack_rate[k];
        s->multiplier[k] *= 1 + b->dual_length * s->multiplier_rate[k];
    }
}

bool barrier_step(barrier *b)
{
    const barrier_sides *s = &b->sides;
    if (!factor(b))
        return false;
    for (int k = 0; k < s->count; k++)
        s->aim[k] = -s->slack[k] * s->multiplier[k];
    find_step(b);
    double reached = 0;
    for (int k = 0; k < s->count; k++)
        reached -= s->aim[k] * (1 + b->primal_length * s->slack_rate[k]) *
                   (1 + b->dual_length * s->multiplier_rate[k]);
    const double share = s->count ? lesser(reached / (s->count * b->mean_product), 1) : 0;
    const double target = share * share * share * b->mean_product;
    for (int k = 0; k < s->count; k++)
        s->aim[k] = target + s->aim[k] * (1 + s->slack_rate[k] * s->multiplier_rate[k]);
    find_step(b);
    take_step(b);
    find_forces(b);
    measure(b, false);
    return isfinite(b->error + b->mean_product + b->dual_residual);
}

static void list_sides(barrier *b)
{
    const dense_model *model = b->system.model;
    barrier_sides *s = &b->sides;
    s->count = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        const double *bound = sign > 0 ? model->high : model->low;
        for (int node = 0; node < node_count(model); node++) {
            if (isinf(bound[node]) || is_fixed(model, node))
                continue;
            s->node[s->count] = node;
            s->sign[s->count] = sign;
            s->bound[s->count++] = bound[node];
        }
    }
}

/* The curvature, or if that is less, the slopes over the bounds. Bounds count by their geometric
 * mean, since some may be far away. */
double barrier_typical_stiffness(const dense_model *model)
{
    double slopes = 0, curvatures = 0, logs = 0;
    int sloped = 0, bounded = 0;
    for (int node = 0; node < node_count(model); node++) {
        slopes += fabs(model->slope[node]);
        sloped += model->slope[node] != 0;
        curvatures += model->curvature[node];
        const double sizes[] = {fabs(model->low[node]), fabs(model->high[node])};
        for (int k = 0; k < 2; k++) {
            logs += isnormal(sizes[k]) ? rough_log2(sizes[k]) : 0;
            bounded += isnormal(sizes[k]) != 0;
        }
    }
    const double linear = slopes / more(sloped, 1) / exp2(logs / more(bounded, 1));
    const double typical = larger(curvatures / model->shape.n, bounded || !curvatures ? linear : 0);
    return isnormal(typical) ? typical : 1;
}

/* Mehrotra's shifts into the orthant. A slack counts only up to `far`, and beyond that its
 * multiplier is made smaller in proportion. */
static void shift_inside(barrier_sides *s, double typical, double far)
{
    double slack_shift = 0, multiplier_shift = 0, products = 0, slacks = 0, multipliers = 0;
    for (int k = 0; k < s->count; k++) {
        slack_shift = larger(slack_shift, -1.5 * s->slack[k]);
        multiplier_shift = larger(multiplier_shift, -1.5 * s->multiplier[k]);
    }
    for (int k = 0; k < s->count; k++) {
        s->slack[k] += slack_shift;
        s->multiplier[k] += multiplier_shift;
        slacks += lesser(s->slack[k], far);
        multipliers += s->multiplier[k];
        products += lesser(s->slack[k], far) * s->multiplier[k];
    }
    for (int k = 0; k < s->count; k++) {
        s->slack[k] += products > 0 ? products / multipliers / 2 : 1;
        s->multiplier[k] += products > 0 ? products / slacks / 2 : typical;
        s->multiplier[k] *= products > 0 ? lesser(1, far / s->slack[k]) : 1;
    }
}

/* Each bound is a spring, whose force is its multiplier. It pulls towards the point of its node's
 * range that is nearest to 0, so that a far bound does no harm. */
bool barrier_start(barrier *b)
{
    const dense_model *model = b->system.model;
    barrier_sides *s = &b->sides;
    const double typical = b->system.typical;
    list_sides(b);
    for (int node = 0; node < node_count(model); node++) {
        b->value[node] = is_fixed(model, node) ? model->low[node] : 0;
        b->force[node] = 0;
    }
    for (int k = 0; k < s->count; k++)
        s->slack[k] = s->multiplier[k] = 0;
    find_forces(b);
    for (int k = 0; k < s->count; k++) {
        const int node = s->node[k];
        s->miss[k] = s->sign[k] * (clamp(0, model->low[node], model->high[node]) - b->value[node]);
        s->slack[k] = 1;
        s->multiplier[k] = typical;
        s->aim[k] = 0;
    }
    if (!factor(b))
        return false;
    find_step(b);
    model->la.k->axpy(node_count(model), 1, b->value_step, b->value);
    copy_values(b->force + model->shape.n, b->step + model->shape.n, model->shape.m);
    for (int k = 0; k < s->count; k++) {
        s->slack[k] = s->sign[k] * (s->bound[k] - b->value[s->node[k]]);
        s->multiplier[k] = typical * s->multiplier_rate[k];
    }
    shift_inside(s, typical, FAR_BOUND * largest_size(node_count(model), b->value));
    find_forces(b);
    measure(b, true);
    return isfinite(b->error);
}

/* Tapia's indicators: at an active bound the slack shrinks and the multiplier stays. */
int barrier_guess(const barrier *b, signed char *hold)
{
    const dense_model *model = b->system.model;
    const barrier_sides *s = &b->sides;
    int doubts = 0;
    for (int node = 0; node < node_count(model); node++)
        hold[node] = (signed char)is_fixed(model, node);
    for (int k = 0; k < s->count; k++) {
        const double slack = 1 + b->primal_length * s->slack_rate[k];
        const double multiplier = 1 + b->dual_length * s->multiplier_rate[k];
        if (slack < multiplier)
            hold[s->node[k]] = (signed char)s->sign[k];
        doubts += slack < CLEAR_RATIO * multiplier && multiplier < CLEAR_RATIO * slack;
    }
    return doubts;
}
