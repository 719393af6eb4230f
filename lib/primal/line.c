/* The directions of descent, and the exact line search along them. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* One orthogonalisation errs by the unit roundoff over the least share of its curvature that any
 * column of Z has kept. Below this share it is repeated. */
#define REORTHOGONALISE_BELOW 1e-10
enum { MOST_ORTHOGONALISATIONS = 4 };

/* A nearly flat step that makes x this many times as large is suspected of following a ray. */
#define SUSPECT_GROWTH 1e6

/* A Newton step whose best length is this far from 1 shows that R has decayed. */
#define NEWTON_MISS 0.25

/* packed[0] = diag(scale)^-2 U^-T Z'h, on the first `count` superbasics. */
static double *project(primal *s, const double *h, int count)
{
    double *v = s->packed[0];
    basis_reduce(s, h, s->moving, s->tableau);
    for (int c = 0; c < count; c++)
        v[c] = s->tableau[s->superbasic.at[c]];
    triangle_forward(s->k, &s->factor, count, v);
    return v;
}

/* On a flat direction nothing else limits the step, so noise must not block it. */
static void drop_noise(primal *s, double *v)
{
    const index_list free = s->superbasic;
    double largest = 0;
    for (int c = 0; c < free.count; c++)
        largest = larger(largest, fabs(v[c]) / s->weight[free.at[c]]);
    for (int c = 0; c < free.count - 1; c++)
        if (fabs(v[c]) < s->care * 4 * NOISE * largest * s->weight[free.at[c]])
            v[c] = 0;
    basis_expand(s, v);
    cost_apply(s);
}

static double kept_share(const primal *s)
{
    return s->curvature / larger(s->step_size, DBL_MIN);
}

/* Make a held node superbasic and extend R. `step` raises it by 1, and is conjugate to the other
 * columns of Z: from a minimum on the old face, it leads to the minimum on the new one. */
void conjugate(primal *s, int node)
{
    const int count = s->superbasic.count;
    double *v = s->coefficients, *column = s->column;
    s->least_share = count > 0 ? s->least_share : 1;
    push_superbasic(s, node);
    clear_values(v, count);
    clear_values(column, count);
    v[count] = 1;
    basis_expand(s, v);
    cost_apply(s);
    for (int pass = 0; count > 0 && pass < MOST_ORTHOGONALISATIONS; pass++) {
        const double before = s->curvature;
        cost_product(s);
        double *part = project(s, s->product, count);
        s->k->axpy(count, 1, part, column);
        triangle_back(s->k, &s->factor, count, part);
        s->k->axpy(count, -1, part, v);
        basis_expand(s, v);
        cost_apply(s);
        if (pass > 0 ? s->curvature > before / 2 || cost_is_flat(s)
                     : lesser(s->least_share, kept_share(s)) > REORTHOGONALISE_BELOW)
            break;
    }
    if (!cost_is_flat(s))
        s->least_share = lesser(s->least_share, kept_share(s));
    if (count > 0 && cost_is_flat(s))
        drop_noise(s, v);
    triangle_append(&s->factor, count, column, sqrt(larger(s->curvature, 0)));
}

/* The slope along `step`, and whether it is more than rounding could cause. */
static bool measure_slope(const primal *s, double *slope)
{
    double noise = s->given.C ? s->care * s->misfit_noise * sqrt(s->curvature) : 0, sum = 0;
    for (int c = 0; c < s->moving.count; c++) {
        const int j = s->moving.at[c];
        sum += s->gradient[j] * s->step[j];
        noise += gradient_noise(s, j) * fabs(s->step[j]);
    }
    *slope = sum;
    return fabs(sum) > (cost_is_flat(s) ? 4 : 1) * noise;
}

static line_end take_step(primal *s, double slope, double sign, blocker end)
{
    const double length = sign * end.length;
    move_nodes(s, length);
    cost_advance(s, length);
    s->objective += length * (slope + length * s->curvature / 2);
    if (end.node >= 0)
        hold_blocker(s, end);
    while (s->superbasic.count > 0 && !(s->factor.scale[s->superbasic.count - 1] > 0))
        pop_superbasic(s);
    return end.node >= 0 ? LINE_BLOCKED : LINE_MINIMUM;
}

/* The largest entry of the step as a share of that of x, each in the units of the cost. */
static double relative_change(const primal *s)
{
    double change = 0, size = DBL_MIN;
    for (int c = 0; c < s->moving.count; c++) {
        const int j = s->moving.at[c];
        change = larger(change, fabs(s->step[j]) / s->weight[j]);
        size = larger(size, fabs(s->value[j]) / s->weight[j]);
    }
    return change / size;
}

/* Whether only an error in the direction may be what ends a step of this length. */
static bool may_be_ray(const primal *s, double length)
{
    if (s->is_bounded || isinf(length))
        return isinf(length);
    const double growth = length * relative_change(s);
    return growth > SUSPECT_GROWTH && growth < 1 / sqrt(DBL_MIN) &&
           s->curvature * SUSPECT_GROWTH < s->step_size;
}

/* Go downhill along `step` or against it, to the minimum or to the first bound. */
static line_end search_line(primal *s, double slope)
{
    const double sign = slope < 0 ? 1 : -1;
    const double best = s->curvature > 0 ? fabs(slope) / s->curvature : INFINITY;
    const bool flat = cost_is_flat(s);
    blocker end = find_blocker(s, sign, flat && !s->is_bounded ? INFINITY : best);
    if (may_be_ray(s, end.length)) {
        clear_values(s->ray, s->n);
        for (int c = 0; c < s->moving.count; c++)
            s->ray[s->moving.at[c]] = sign * s->step[s->moving.at[c]];
        pop_superbasic(s);
        return LINE_RAY;
    }
    if (end.length > best)
        end = (blocker){-1, best, 0};
    return take_step(s, slope, sign, end);
}

line_end release(primal *s, int node)
{
    double slope;
    conjugate(s, node);
    if (!measure_slope(s, &slope) || !can_descend(s, node, slope)) {
        pop_superbasic(s);
        s->refused[node] = s->moves;
        return LINE_REFUSED;
    }
    const int count = s->superbasic.count;
    const line_end end = search_line(s, slope);
    s->moves++;
    count_step(s);
    /* From one bound to the other, the face and its minimum stay as they were. */
    const bool crossed = s->role[node] == NODE_HELD && s->superbasic.count == count - 1;
    return end == LINE_BLOCKED && crossed ? LINE_MINIMUM : end;
}

/* Make a node that lies between its bounds superbasic. If its direction is flat, follow that to a
 * bound instead: downhill, or else towards zero, so that few nonzeros remain. */
line_end admit(primal *s, int node)
{
    double slope;
    conjugate(s, node);
    if (!cost_is_flat(s))
        return LINE_MINIMUM;
    cost_gradient(s, s->moving);
    if (measure_slope(s, &slope))
        return search_line(s, slope);
    const double sign = s->value[node] > 0 ? -1 : 1;
    blocker end = find_blocker(s, sign, fabs(s->value[node]));
    if (end.node < 0)
        end.node = node;
    return take_step(s, slope, sign, end);
}

/* Newton steps, each holding the node that blocks it, until one is taken whole. */
line_end minimise_on_face(primal *s, bool precise, double *change)
{
    *change = 0;
    for (; s->superbasic.count > 0 && !s->halted; precise = false) {
        const int count = s->superbasic.count;
        if (precise)
            cost_precise_gradient(s);
        else
            cost_gradient(s, s->moving);
        double *v = project(s, s->gradient, count), decrement = 0, slope;
        for (int c = 0; c < count; c++)
            decrement += v[c] * s->factor.scale[c] * v[c] * s->factor.scale[c];
        if (!(decrement > 0))
            break;
        triangle_back(s->k, &s->factor, count, v);
        basis_expand(s, v);
        cost_apply(s);
        const bool significant = measure_slope(s, &slope), flat = cost_is_flat(s);
        if (flat && !significant)
            break;
        if (significant && !flat && fabs(s->curvature - decrement) > NEWTON_MISS * decrement)
            s->needs_refactoring |= s->moves > s->factored_at;
        *change = larger(*change, relative_change(s));
        const line_end end = search_line(s, decrement);
        if (end != LINE_BLOCKED)
            return end;
        count_step(s);
    }
    return LINE_MINIMUM;
}
