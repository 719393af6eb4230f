#include "lib/sparse/interior.h"
#include "lib/sparse/typical.h"

#include <math.h>
#include <string.h>

static int list_sides(const sparse_qp *qp, interior_side *sides)
{
    int count = 0;
    for (int k = 0; k < qp->size; k++) {
        for (int sign = -1; sign <= 1 && !qp_is_fixed(qp, k); sign += 2) {
            const double bound = sign < 0 ? qp->lower[k] : qp->upper[k];
            if (isfinite(bound) && sides)
                sides[count] = (interior_side){.node = k, .sign = (float)sign, .bound = bound};
            count += isfinite(bound) != 0;
        }
    }
    return count;
}

static double node_value(const interior *ip, int k)
{
    return k < ip->qp->n ? ip->w[k] : ip->f[k];
}

static void measure(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    kkt_multiply(&qp->K, qp->diagonal, ip->w, ip->f);
    memset(ip->z, 0, (size_t)qp->n * sizeof *ip->z);
    pair residual = {0, 0}, scale = {1e-3 * qp->unit.primal, 1e-3 * qp->unit.dual};
    double products = 0, effect = 0;
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double distance = s->sign * (s->bound - node_value(ip, s->node));
        s->miss = distance - s->slack;
        residual.primal = larger(residual.primal, fabs(s->miss) - 1e-15 * s->slack);
        products += s->slack * s->multiplier;
        effect += s->miss * s->multiplier;
        if (s->node < qp->n)
            ip->z[s->node] += s->sign * s->multiplier;
    }
    for (int j = 0; j < qp->n; j++) {
        ip->f[j] += qp->linear[j];
        if (qp_is_fixed(qp, j)) {
            ip->z[j] = -ip->f[j];
            continue;
        }
        residual.dual = larger(residual.dual, fabs(ip->f[j] + ip->z[j]));
        effect += ip->w[j] * (ip->f[j] + ip->z[j]);
        scale.primal = larger(scale.primal, fabs(ip->w[j]));
        scale.dual = larger(scale.dual, larger(fabs(qp->linear[j]), fabs(ip->z[j])));
    }
    for (int i = qp->n; i < qp->size; i++) {
        const double miss = qp_is_fixed(qp, i) ? qp->lower[i] - ip->f[i] : 0;
        residual.primal = larger(residual.primal, fabs(miss));
        effect += ip->w[i] * miss;
        scale.dual = larger(scale.dual, fabs(ip->w[i]));
    }
    ip->residual = residual;
    ip->scale = scale;
    ip->mean_product = products / larger(ip->side_count, 1);
    ip->cost = qp_cost(qp, ip->w, ip->f);
    ip->gap = (products + 1 * fabs(effect)) /
              larger(fabs(ip->cost), 1e-3 * qp->unit.primal * qp->unit.dual);
    ip->infeasibility = larger(residual.primal / scale.primal, residual.dual / scale.dual);
    ip->error = larger(ip->infeasibility, ip->gap);
    if (!isfinite(ip->cost + products))
        ip->error = INFINITY;
}

/* With `stiffness` already in the shifts: how fast each node's multiplier grows with its value. */
static void factor(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    double *shift = ip->system->shift;
    for (int j = 0; j < qp->n; j++)
        shift[j] = qp_is_fixed(qp, j) ? INFINITY : shift[j] + qp->diagonal[j];
    for (int i = qp->n; i < qp->size; i++) {
        const double compliance = qp_is_fixed(qp, i) ? 0 : 1 / shift[i];
        shift[i] = qp->diagonal[i] - compliance;
        ip->compliance[i] = isinf(compliance) ? 0 : compliance;
    }
    kkt_factor(ip->system);
}

/* A row's multiplier is the sum over its sides. */
static void gather_row_multipliers(interior *ip)
{
    int last = -1;
    for (const interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        if (s->node >= ip->qp->n)
            ip->w[s->node] = (s->node == last ? ip->w[s->node] : 0) + s->sign * s->multiplier;
        last = s->node;
    }
}

/* Minimise the cost with each bounded node on a spring to its feasible value nearest zero. */
static void solve_with_springs(interior *ip, double stiffness)
{
    const sparse_qp *qp = ip->qp;
    double *shift = ip->system->shift;
    for (int k = 0; k < qp->size; k++) {
        shift[k] = isfinite(qp->lower[k]) || isfinite(qp->upper[k]) ? stiffness : 0;
        ip->w[k] = k < qp->n ? qp_clamp(qp, k, 0) : 0;
    }
    factor(ip);
    kkt_multiply(&qp->K, qp->diagonal, ip->w, ip->f);
    for (int k = 0; k < qp->size; k++)
        ip->rhs[k] = (k < qp->n ? -qp->linear[k] : qp_clamp(qp, k, 0)) - ip->f[k];
    kkt_solve_roughly(ip->system, ip->rhs, ip->step);
    for (int k = 0; k < qp->size; k++)
        ip->w[k] += ip->step[k];
    kkt_multiply(&qp->K, qp->diagonal, ip->w, ip->f);
}

/* Move the slacks and multipliers well inside the positive orthant, by ip->depth. */
static void move_inside(interior *ip)
{
    const pair depth = ip->depth;
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        s->slack += depth.primal;
        /* A far bound must not dominate the mean product. */
        s->multiplier =
            lesser(s->multiplier + depth.dual, 10 * depth.primal * depth.dual / s->slack);
    }
    gather_row_multipliers(ip);
    measure(ip);
}

/* Mehrotra's start, from the springs' slacks and forces. */
static void start(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    const double stiffness = 1 * qp->unit.dual / qp->unit.primal;
    solve_with_springs(ip, stiffness);
    pair depth = {0.1 * qp->unit.primal, 0.1 * qp->unit.dual};
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double value = node_value(ip, s->node);
        const double force = s->sign * stiffness * (value - qp_clamp(qp, s->node, 0));
        s->slack = s->sign * (s->bound - value);
        s->multiplier = larger(force, 0);
        depth.primal = larger(depth.primal, -1.5 * s->slack);
        depth.dual = larger(depth.dual, 1.5 * fabs(force));
    }
    ip->depth = depth;
    move_inside(ip);
}

/* Short steps from a point that has outgrown the start mean that the start was too near the
 * boundary for a solution of that size. */
static void deepen_if_outgrown(interior *ip)
{
    const bool outgrown =
        ip->scale.primal > 100 * ip->depth.primal || ip->scale.dual > 100 * ip->depth.dual;
    ip->short_steps = lesser(ip->length.primal, ip->length.dual) < 0.1 ? ip->short_steps + 1 : 0;
    if (!outgrown || ip->short_steps < 2 || ip->deepenings >= 3 || ip->error < 1e-2)
        return;
    ip->depth.primal = larger(ip->depth.primal, 1 * ip->scale.primal);
    ip->depth.dual = larger(ip->depth.dual, 1 * ip->scale.dual);
    ip->deepenings++;
    ip->short_steps = 0;
    move_inside(ip);
}

bool interior_create(interior *out, kkt *system)
{
    const sparse_qp *qp = system->qp;
    *out = (interior){.qp = qp, .system = system, .side_count = list_sides(qp, NULL)};
    out->sides = BUNDLE_ARRAY(&out->memory, interior_side, out->side_count);
    double **const arrays[] = {&out->w,          &out->f,          &out->z,
                               &out->compliance, &out->rhs,        &out->step,
                               &out->value_step, &out->spare_step, &out->spare_value_step};
    for (size_t a = 0; a < sizeof arrays / sizeof *arrays; a++)
        *arrays[a] = BUNDLE_ARRAY(&out->memory, double, qp->size);
    if (out->memory.failed)
        return false;
    list_sides(qp, out->sides);
    start(out);
    return true;
}

void interior_free(interior *ip)
{
    bundle_free(&ip->memory);
    *ip = (interior){0};
}

/* The sides' steps that go with the values' steps, and the longest lengths that keep them positive.
 */
static pair step_sides(interior *ip)
{
    pair shrink = {1e-3, 1e-3};
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double inverse = 1 / (s->slack * s->multiplier);
        s->slack_step = s->miss - s->sign * ip->value_step[s->node];
        const double slack_share = s->slack_step * s->multiplier * inverse;
        const double multiplier_share = s->aim * inverse - slack_share;
        s->multiplier_step = multiplier_share * s->multiplier;
        shrink.primal = larger(shrink.primal, -slack_share);
        shrink.dual = larger(shrink.dual, -multiplier_share);
    }
    return (pair){1 / shrink.primal, 1 / shrink.dual};
}

/* The Newton step towards the sides' aims.
 * Each node's multiplier changes by `push` plus its stiffness times the change in its value. */
static pair find_step(interior *ip, bool refined)
{
    const sparse_qp *qp = ip->qp;
    interior_side *const end = ip->sides + ip->side_count;
    double *push = ip->value_step;
    memset(push, 0, (size_t)qp->size * sizeof *push);
    for (const interior_side *s = ip->sides; s < end; s++)
        push[s->node] += s->sign * (s->aim - s->multiplier * s->miss) / s->slack;
    for (int j = 0; j < qp->n; j++)
        ip->rhs[j] = -(ip->f[j] + ip->z[j]) - push[j];
    for (int i = qp->n; i < qp->size; i++)
        ip->rhs[i] = qp_is_fixed(qp, i) ? qp->lower[i] - ip->f[i] : -push[i] * ip->compliance[i];
    if (refined)
        kkt_solve(ip->system, ip->rhs, ip->step);
    else
        kkt_solve_roughly(ip->system, ip->rhs, ip->step);
    memcpy(ip->value_step, ip->step, (size_t)qp->n * sizeof *ip->step);
    for (int i = qp->n; i < qp->size; i++)
        ip->value_step[i] = (ip->step[i] - push[i]) * ip->compliance[i];
    return step_sides(ip);
}

static double product_after(const interior_side *s, pair length)
{
    return (s->slack + length.primal * s->slack_step) *
           (s->multiplier + length.dual * s->multiplier_step);
}

static pair shorten(pair longest, double share)
{
    pair length = {lesser(1, share * longest.primal), lesser(1, share * longest.dual)};
    if (0)
        length.primal = length.dual = lesser(length.primal, length.dual);
    return length;
}

static void move(interior *ip, pair length)
{
    const sparse_qp *qp = ip->qp;
    for (int j = 0; j < qp->n; j++)
        ip->w[j] += length.primal * ip->step[j];
    for (int i = qp->n; i < qp->size; i++)
        ip->w[i] += length.dual * ip->step[i];
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        s->slack += s->slack_step *= length.primal;
        s->multiplier += s->multiplier_step *= length.dual;
    }
    ip->length = length;
    gather_row_multipliers(ip);
    measure(ip);
}

/* A step may be wrong by a share of the residual that it removes, or by what cannot matter yet. */
static pair allowed_error(const interior *ip)
{
    const double relative = ip->mean_product / (ip->scale.primal * ip->scale.dual);
    const double level = larger(1 * lesser(relative, 1e-4), 1e-16);
    return (pair){larger(0.1 * ip->residual.primal, level * ip->scale.primal),
                  larger(0.1 * ip->residual.dual, level * ip->scale.dual)};
}

static void swap_steps(interior *ip)
{
    double *const step = ip->step, *const value_step = ip->value_step;
    ip->step = ip->spare_step;
    ip->value_step = ip->spare_value_step;
    ip->spare_step = step;
    ip->spare_value_step = value_step;
}

/* Gondzio's correction: aim the products that would block a longer step back towards the target.
 * Returns whether that made the step longer; if not, the step is as it was. */
static bool correct_centrality(interior *ip, double target, pair *longest)
{
    interior_side *const end = ip->sides + ip->side_count;
    const pair now = shorten(*longest, 1);
    const pair hoped = {lesser(1, 1.5 * now.primal + 0.2), lesser(1, 1.5 * now.dual + 0.2)};
    const double low = target / 10, high = target * 10;
    for (interior_side *s = ip->sides; s < end; s++) {
        const double expected = product_after(s, hoped);
        s->earlier_aim = s->aim;
        s->aim += larger(lesser(larger(expected, low), high) - expected, -high);
    }
    swap_steps(ip);
    const pair corrected = find_step(ip, true), then = shorten(corrected, 1);
    if (then.primal * then.dual > 1.02 * now.primal * now.dual) {
        *longest = corrected;
        return true;
    }
    swap_steps(ip);
    for (interior_side *s = ip->sides; s < end; s++)
        s->aim = s->earlier_aim;
    step_sides(ip);
    return false;
}

void interior_step(interior *ip)
{
    deepen_if_outgrown(ip);
    interior_side *const end = ip->sides + ip->side_count;
    double *shift = ip->system->shift;
    memset(shift, 0, (size_t)ip->qp->size * sizeof *shift);
    for (interior_side *s = ip->sides; s < end; s++) {
        shift[s->node] += s->multiplier / s->slack;
        s->aim = -s->slack * s->multiplier;
    }
    factor(ip);
    kkt_allow(ip->system, allowed_error(ip));
    const pair predicted = shorten(find_step(ip, 0), 1);
    double products = 0;
    for (const interior_side *s = ip->sides; s < end; s++)
        products += product_after(s, predicted);
    const double kept = lesser(products / larger(ip->side_count, 1) / ip->mean_product, 1);
    const double target = larger(kept * kept * kept, 1e-6) * ip->mean_product;
    const double reach = lesser(predicted.primal, predicted.dual);
    const double trust = reach < 0 ? reach : 1;
    for (interior_side *s = ip->sides; s < end; s++)
        s->aim += target - trust * s->slack_step * s->multiplier_step;
    pair longest = find_step(ip, true);
    for (int tries = 0; tries < 2 && lesser(longest.primal, longest.dual) < 0.5; tries++)
        if (!correct_centrality(ip, target, &longest))
            break;
    move(ip, shorten(longest, larger(0.99, 1 - larger(kept, 1e-2))));
}

int interior_guess(const interior *ip, signed char *hold, double *barrier)
{
    memset(barrier, 0, (size_t)ip->qp->size * sizeof *barrier);
    memset(hold, 0, (size_t)ip->qp->size);
    int doubtful = 0;
    /* Tapia's indicator: of a slack and its multiplier, the one that ends at zero falls faster. */
    for (const interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double slack_kept = s->slack * (s->multiplier - s->multiplier_step);
        const double multiplier_kept = s->multiplier * (s->slack - s->slack_step);
        const bool nearer = !hold[s->node] || s->slack < s[-1].slack;
        if (slack_kept < multiplier_kept && nearer)
            hold[s->node] = (signed char)s->sign;
        barrier[s->node] += s->multiplier / s->slack;
        doubtful += slack_kept < 2 * multiplier_kept && multiplier_kept < 2 * slack_kept;
    }
    for (int i = ip->qp->n; i < ip->qp->size; i++)
        barrier[i] = barrier[i] > 0 ? 1 / barrier[i] : 0;
    return doubtful;
}
