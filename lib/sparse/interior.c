#include "lib/sparse/interior.h"

#include "lib/arrays.h"
#include "lib/sparse/vectorised.h"

/* The start is deeper in the orthant than its worst violation by DEPTH_MARGIN, and at least a
 * SHORT share of a unit deep. A far bound's product is held to FAR_PRODUCT times a near one's. */
#define DEPTH_MARGIN 1.5
#define FAR_PRODUCT 10

/* The start is deepened when the point is OUTGROWN times as large as its depth and a few steps in a
 * row are shorter than SHORT: two above the error EARLY, more below it, and never below LATE. */
#define OUTGROWN 100
#define SHORT 0.1
#define EARLY 1e-2
#define LATE 1e-6
enum { MOST_SHORT_STEPS = 5, MOST_DEEPENINGS = 3 };

/* A step stops this share short of the boundary, or its square if the predictor goes far. */
#define STOP_SHORT 0.01

/* A step's equations may be missed by RESIDUAL_SHARE of the residual that it removes, or by
 * PRODUCT_MULTIPLE times the relative mean product, kept between POINT_ROUNDING and COARSEST. */
#define RESIDUAL_SHARE 0.02
#define PRODUCT_MULTIPLE 100
#define COARSEST 1e-4

/* A solve's error, as a share of that, is taken to grow by at most this factor a step. Solves are
 * not checked until it could have reached one. */
#define ERROR_GROWTH 100

typedef struct {
    pair residual, scale;
    double effect, twice_cost;
} node_sums;

/* The residuals' effect is their part of the gap. */
VECTORISED void measure_variables(const interior *ip, node_sums *sums)
{
    const double *linear = ip->qp->linear, *rigid = ip->rigid, *w = ip->w, *f = ip->f;
    double *z = ip->z, *miss = ip->miss, residual = 0, primal = 0, dual = 0, effect = 0, twice = 0;
    const int n = ip->qp->n;
#pragma omp simd reduction(+ : effect, twice) reduction(max : residual, primal, dual)
    for (int j = 0; j < n; j++) {
        const double gradient = f[j] + linear[j], free = rigid[j] > 0 ? 0 : 1, sum = z[j];
        const double left = free * -(gradient + sum);
        twice += w[j] * (gradient + linear[j]);
        effect -= w[j] * left;
        residual = larger(fabs(left), residual);
        primal = larger(free * fabs(w[j]), primal);
        dual = larger(free * larger(fabs(linear[j]), fabs(sum)), dual);
        z[j] = sum - (1 - free) * gradient;
        miss[j] = left;
    }
    *sums = (node_sums){{0, residual}, {primal, dual}, effect, twice};
}

VECTORISED void measure_rows(const interior *ip, node_sums *sums)
{
    const double *lower = ip->qp->lower, *rigid = ip->rigid, *w = ip->w, *f = ip->f;
    double *miss = ip->miss, residual = 0, dual = sums->scale.dual, effect = 0, twice = 0;
    const int n = ip->qp->n, size = ip->qp->size;
#pragma omp simd reduction(+ : effect, twice) reduction(max : residual, dual)
    for (int i = n; i < size; i++) {
        const double distance = lower[i] - f[i], left = rigid[i] > 0 ? distance : 0;
        residual = larger(fabs(left), residual);
        effect += w[i] * left;
        twice -= w[i] * f[i];
        dual = larger(fabs(w[i]), dual);
        miss[i] = left;
    }
    sums->residual.primal = residual;
    sums->scale.dual = dual;
    sums->effect += effect;
    sums->twice_cost += twice;
}

/* Call with the sum of each node's multipliers in z. */
static void measure(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    for (const side_run *r = ip->sides.runs; r < ip->sides.runs + ip->sides.run_count; r++)
        if (r->node >= qp->n)
            copy_values(ip->w + r->node, ip->z + r->node, r->count);
    qp_multiply(qp, qp->diagonal, ip->w, ip->f);
    copy_values(ip->stiffness, ip->rigid, qp->size);
    const side_sums sides = sides_measure(&ip->sides, ip->w, ip->f, ip->stiffness);
    node_sums nodes;
    measure_variables(ip, &nodes);
    measure_rows(ip, &nodes);
    const pair least = qp_least_scale(qp);
    ip->residual = (pair){larger(nodes.residual.primal, sides.worst_miss), nodes.residual.dual};
    ip->scale =
        (pair){larger(nodes.scale.primal, least.primal), larger(nodes.scale.dual, least.dual)};
    ip->mean_product = sides.products / larger(ip->sides.count, 1);
    ip->cost = qp->constant + nodes.twice_cost / 2;
    const double gap = (sides.products + fabs(sides.effect + nodes.effect)) /
                       larger(fabs(ip->cost), least.primal * qp->unit.dual);
    ip->error = larger(
        larger(ip->residual.primal / ip->scale.primal, ip->residual.dual / ip->scale.dual), gap);
    if (!isfinite(ip->cost + sides.products))
        ip->error = INFINITY;
}

VECTORISED void factor(interior *ip)
{
    const int n = ip->qp->n, size = ip->qp->size;
    const double *stiffness = ip->stiffness, *diagonal = ip->qp->diagonal;
    double *shift = ip->system->shift, *compliance = ip->compliance;
#pragma omp simd
    for (int j = 0; j < n; j++)
        shift[j] = stiffness[j] + diagonal[j];
#pragma omp simd
    for (int i = n; i < size; i++) {
        compliance[i] = 1 / stiffness[i];
        shift[i] = diagonal[i] - compliance[i];
    }
    kkt_factor(ip->system);
}

/* Minimise the cost with each bounded node on a spring to its feasible value nearest zero. */
static void solve_with_springs(interior *ip, double stiffness)
{
    const sparse_qp *qp = ip->qp;
    for (int k = 0; k < qp->size; k++) {
        ip->rigid[k] = qp_is_fixed(qp, k) ? INFINITY : 0;
        ip->stiffness[k] =
            ip->rigid[k] + (isfinite(qp->lower[k]) || isfinite(qp->upper[k]) ? stiffness : 0);
        ip->w[k] = k < qp->n ? qp_clamp(qp, k, 0) : 0;
    }
    factor(ip);
    qp_multiply(qp, qp->diagonal, ip->w, ip->f);
    for (int k = 0; k < qp->size; k++)
        ip->newton.rhs[k] = (k < qp->n ? -qp->linear[k] : qp_clamp(qp, k, 0)) - ip->f[k];
    ldl_solve(&ip->system->factor, ip->newton.rhs, ip->newton.step);
    for (int k = 0; k < qp->size; k++)
        ip->w[k] += ip->newton.step[k];
    qp_multiply(qp, qp->diagonal, ip->w, ip->f);
}

/* Move the slacks and multipliers well inside the positive orthant. */
static void move_inside(interior *ip, pair depth)
{
    ip->depth = depth;
    sides_deepen(&ip->sides, depth, FAR_PRODUCT * depth.primal * depth.dual, ip->z);
    measure(ip);
}

/* Mehrotra's start, from the springs' slacks and forces. */
void interior_start(interior *ip)
{
    const sparse_qp *qp = ip->qp;
    sides_list(&ip->sides);
    ip->length = (pair){0, 0};
    ip->short_steps = ip->deepenings = 0;
    ip->solve_error = 1;
    const double stiffness = qp->unit.dual / qp->unit.primal;
    solve_with_springs(ip, stiffness);
    const pair worst = sides_start(&ip->sides, ip->w, ip->f, stiffness);
    move_inside(ip, (pair){larger(SHORT * qp->unit.primal, DEPTH_MARGIN * worst.primal),
                           larger(SHORT * qp->unit.dual, DEPTH_MARGIN * worst.dual)});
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
    ip->deepenings++;
    ip->short_steps = 0;
    move_inside(ip, (pair){larger(ip->depth.primal, ip->scale.primal),
                           larger(ip->depth.dual, ip->scale.dual)});
}

void interior_create(interior *out, kkt *system, bundle *memory)
{
    const sparse_qp *qp = system->qp;
    *out = (interior){.qp = qp, .system = system};
    sides_create(&out->sides, qp, memory);
    BUNDLE_VECTORS(memory, qp->size, &out->w, &out->f, &out->z, &out->rigid, &out->stiffness,
                   &out->compliance, &out->miss, &out->newton.rhs, &out->newton.step);
    out->newton.compliance = out->compliance;
}

static void move(interior *ip, pair length)
{
    const sparse_qp *qp = ip->qp;
    qp->kernels->axpy(qp->n, length.primal, ip->newton.step, ip->w);
    qp->kernels->axpy(qp->size - qp->n, length.dual, ip->newton.step + qp->n, ip->w + qp->n);
    sides_move(&ip->sides, length, ip->z);
    ip->length = length;
    measure(ip);
}

/* Mehrotra's corrector, for products at `target`. Returns the step's longest lengths. */
static pair correct(interior *ip, double target)
{
    copy_values(ip->newton.rhs, ip->miss, ip->qp->size);
    sides_push(&ip->sides, false, target, &ip->newton);
    ip->solve_error *= ERROR_GROWTH;
    if (ip->solve_error < 1) {
        ldl_solve(&ip->system->factor, ip->newton.rhs, ip->newton.step);
    } else {
        const double relative = ip->mean_product / (ip->scale.primal * ip->scale.dual);
        const double level = clamp(PRODUCT_MULTIPLE * relative, POINT_ROUNDING, COARSEST);
        kkt_allow(ip->system,
                  (pair){larger(RESIDUAL_SHARE * ip->residual.primal, level * ip->scale.primal),
                         larger(RESIDUAL_SHARE * ip->residual.dual, level * ip->scale.dual)});
        ip->solve_error =
            larger(kkt_solve(ip->system, ip->newton.rhs, ip->newton.step), POINT_ROUNDING);
    }
    return sides_step(&ip->sides, &ip->newton);
}

void interior_step(interior *ip)
{
    deepen_if_outgrown(ip);
    factor(ip);
    copy_values(ip->newton.rhs, ip->miss, ip->qp->size);
    sides_push(&ip->sides, true, 0, &ip->newton);
    ldl_solve(&ip->system->factor, ip->newton.rhs, ip->newton.step);
    const double kept = sides_predict(&ip->sides, &ip->newton);
    const pair longest = correct(ip, kept * kept * kept * ip->mean_product);
    const double share = 1 - clamp(kept, STOP_SHORT * STOP_SHORT, STOP_SHORT);
    move(ip, (pair){lesser(1, share * longest.primal), lesser(1, share * longest.dual)});
}

int interior_guess(const interior *ip, signed char *active, double *barrier)
{
    const int n = ip->qp->n, size = ip->qp->size;
    copy_values(barrier, ip->stiffness, n);
    for (int i = n; i < size; i++)
        barrier[i] = ip->stiffness[i] > 0 ? 1 / ip->stiffness[i] : 0;
    return sides_guess(&ip->sides, ip->length, ip->scale, active);
}
