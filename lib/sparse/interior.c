#include "lib/sparse/interior.h"

#include "lib/arrays.h"

/* The start is deeper in the orthant than its worst violation by DEPTH_MARGIN, and at least a
 * SHORT share of a unit deep. */
#define DEPTH_MARGIN 1.5

/* The start is deepened when the point is OUTGROWN times as large as its depth and a few steps in a
 * row are shorter than SHORT: two above the error EARLY, more below it, and never below LATE. */
#define OUTGROWN 100
#define SHORT 0.1
#define EARLY 1e-2
#define LATE 1e-6
enum { MOST_SHORT_STEPS = 5, MOST_DEEPENINGS = 3 };

/* A step stops this share short of the boundary, or down to its square if the predictor goes far.
 */
#define STOP_SHORT 0.01

/* A point is well centred if its products are within a factor BAND of their target. Gondzio's
 * corrections are tried on a step that is less than half a full one; each hopes to add half of
 * its length, and HOPE. */
#define BAND 10
#define HOPE 0.2
enum { MOST_CORRECTIONS = 2 };

/* A step's equations may be missed by RESIDUAL_SHARE of the residual that it removes, or by
 * PRODUCT_MULTIPLE times the relative mean product, kept between POINT_ROUNDING and COARSEST. */
#define RESIDUAL_SHARE 0.02
#define PRODUCT_MULTIPLE 100
#define COARSEST 1e-4

/* A bound is in doubt if its slack and its multiplier fell at rates within this factor. */
#define CLEAR_LEAD 2

static void list_sides(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    ip->side_count = 0;
    for (int k = 0; k < qp->size; k++) {
        for (int sign = -1; sign <= 1 && !qp_is_fixed(qp, k); sign += 2) {
            const double bound = sign < 0 ? qp->lower[k] : qp->upper[k];
            if (isfinite(bound))
                ip->sides[ip->side_count++] =
                    (interior_side){.node = k, .sign = (float)sign, .bound = bound};
        }
    }
}

static double node_value(const interior *ip, int k)
{
    return k < ip->qp->n ? ip->w[k] : ip->f[k];
}

static void measure(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    kkt_multiply(&qp->K, qp->diagonal, ip->w, ip->f);
    clear_values(ip->z, qp->n);
    pair residual = {0, 0}, scale = qp_least_scale(qp);
    double products = 0, effect = 0; /* the two parts of the gap: the second is the residuals' */
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double distance = s->sign * (s->bound - node_value(ip, s->node));
        s->miss = distance - s->slack;
        residual.primal = larger(residual.primal, fabs(s->miss) - POINT_ROUNDING * s->slack);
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
    ip->cost = qp_cost(qp, ip->w, NULL, ip->f);
    const double gap = (products + fabs(effect)) /
                       larger(fabs(ip->cost), qp_least_scale(qp).primal * qp->unit.dual);
    ip->error = larger(larger(residual.primal / scale.primal, residual.dual / scale.dual), gap);
    if (!isfinite(ip->cost + products))
        ip->error = INFINITY;
}

/* The shifts hold the stiffnesses: how fast each node's multiplier grows with its value. */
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
        s->multiplier =
            lesser(s->multiplier + depth.dual, BAND * depth.primal * depth.dual / s->slack);
    }
    gather_row_multipliers(ip);
    measure(ip);
}

/* Mehrotra's start, from the springs' slacks and forces. */
void interior_start(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    list_sides(ip);
    ip->length = (pair){0, 0};
    ip->short_steps = ip->deepenings = 0;
    const double stiffness = qp->unit.dual / qp->unit.primal;
    solve_with_springs(ip, stiffness);
    pair depth = {SHORT * qp->unit.primal, SHORT * qp->unit.dual};
    for (interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double value = node_value(ip, s->node);
        const double force = s->sign * stiffness * (value - qp_clamp(qp, s->node, 0));
        s->slack = s->sign * (s->bound - value);
        s->multiplier = larger(force, 0);
        depth.primal = larger(depth.primal, -DEPTH_MARGIN * s->slack);
        depth.dual = larger(depth.dual, DEPTH_MARGIN * fabs(force));
    }
    ip->depth = depth;
    move_inside(ip);
}

/* Short steps from a point that has outgrown the start mean that the start was too near the
 * boundary for a solution of that size. */
static void deepen_if_outgrown(interior *ip)
{
    const bool outgrown = ip->scale.primal > OUTGROWN * ip->depth.primal ||
                          ip->scale.dual > OUTGROWN * ip->depth.dual;
    ip->short_steps = lesser(ip->length.primal, ip->length.dual) < SHORT ? ip->short_steps + 1 : 0;
    const int patience = ip->error > EARLY ? 2 : MOST_SHORT_STEPS;
    if (!outgrown || ip->short_steps < patience || ip->deepenings == MOST_DEEPENINGS ||
        ip->error < LATE)
        return;
    ip->depth.primal = larger(ip->depth.primal, ip->scale.primal);
    ip->depth.dual = larger(ip->depth.dual, ip->scale.dual);
    ip->deepenings++;
    ip->short_steps = 0;
    move_inside(ip);
}

void interior_create(interior *out, kkt *system, bundle *memory)
{
    const sparse_qp *qp = system->qp;
    *out = (interior){.qp = qp, .system = system};
    out->sides = BUNDLE_SCRATCH(memory, interior_side, 2 * (size_t)qp->size);
    BUNDLE_VECTORS(memory, qp->size, &out->w, &out->f, &out->z, &out->compliance, &out->push,
                   &out->rhs, &out->step, &out->value_step, &out->spare_step,
                   &out->spare_value_step);
}

/* Set the sides' steps from the values'. Returns the longest lengths that keep them positive. */
static pair step_sides(interior *ip)
{
    pair shrink = {0.5, 0.5};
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
    double *push = ip->push;
    clear_values(push, qp->size);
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
    return (pair){lesser(1, share * longest.primal), lesser(1, share * longest.dual)};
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

static pair allowed_error(const interior *ip)
{
    const double relative = ip->mean_product / (ip->scale.primal * ip->scale.dual);
    const double level = clamp(PRODUCT_MULTIPLE * relative, POINT_ROUNDING, COARSEST);
    return (pair){larger(RESIDUAL_SHARE * ip->residual.primal, level * ip->scale.primal),
                  larger(RESIDUAL_SHARE * ip->residual.dual, level * ip->scale.dual)};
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
    const pair hoped = {lesser(1, 1.5 * now.primal + HOPE), lesser(1, 1.5 * now.dual + HOPE)};
    const double low = target / BAND, high = target * BAND;
    for (interior_side *s = ip->sides; s < end; s++) {
        const double expected = product_after(s, hoped);
        s->earlier_aim = s->aim;
        s->aim += larger(clamp(expected, low, high) - expected, -high);
    }
    swap_steps(ip);
    const pair corrected = find_step(ip, true), then = shorten(corrected, 1);
    if (then.primal * then.dual > now.primal * now.dual) {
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
    clear_values(shift, ip->qp->size);
    for (interior_side *s = ip->sides; s < end; s++) {
        shift[s->node] += s->multiplier / s->slack;
        s->aim = -s->slack * s->multiplier;
    }
    factor(ip);
    kkt_allow(ip->system, allowed_error(ip));
    const pair predicted = shorten(find_step(ip, false), 1);
    double products = 0;
    for (const interior_side *s = ip->sides; s < end; s++)
        products += product_after(s, predicted);
    const double kept = lesser(products / larger(ip->side_count, 1) / ip->mean_product, 1);
    const double target = kept * kept * kept * ip->mean_product;
    for (interior_side *s = ip->sides; s < end; s++)
        s->aim += target - s->slack_step * s->multiplier_step;
    pair longest = find_step(ip, true);
    for (int tries = 0; tries < MOST_CORRECTIONS; tries++)
        if (lesser(longest.primal, longest.dual) >= 0.5 ||
            !correct_centrality(ip, target, &longest))
            break;
    move(ip, shorten(longest, 1 - clamp(kept, STOP_SHORT * STOP_SHORT, STOP_SHORT)));
}

int interior_guess(const interior *ip, signed char *active, double *barrier)
{
    clear_values(barrier, ip->qp->size);
    memset(active, 0, (size_t)ip->qp->size);
    int doubtful = 0;
    /* Tapia's indicator: of a slack and its multiplier, the one that ends at zero falls faster. */
    for (const interior_side *s = ip->sides; s < ip->sides + ip->side_count; s++) {
        const double slack_kept = s->slack * (s->multiplier - s->multiplier_step);
        const double multiplier_kept = s->multiplier * (s->slack - s->slack_step);
        const bool nearer = !active[s->node] || s->slack < s[-1].slack;
        const bool unsure = slack_kept <= CLEAR_LEAD * multiplier_kept &&
                            multiplier_kept <= CLEAR_LEAD * slack_kept;
        const bool binds = unsure ? s->slack * ip->scale.dual < s->multiplier * ip->scale.primal
                                  : slack_kept < multiplier_kept;
        if (binds && nearer)
            active[s->node] = (signed char)s->sign;
        barrier[s->node] += s->multiplier / s->slack;
        doubtful += unsure;
    }
    for (int i = ip->qp->n; i < ip->qp->size; i++)
        barrier[i] = barrier[i] > 0 ? 1 / barrier[i] : 0;
    return doubtful;
}
