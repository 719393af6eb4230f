#include "src/engine/sparse/certificates.h"

#include "lib/arrays.h"
#include "src/engine/sparse/search.h"

/* The check holds each sum to the size of its own terms, so entries that are only noise must be
 * exactly zero. These shares of the largest entry are tried in turn as the line between the two. */
static const double NOISE_LEVELS[] = {EXACT, 1e-11, 1e-8, 0};
enum { NOISE_LEVEL_COUNT = sizeof NOISE_LEVELS / sizeof *NOISE_LEVELS };

/* A problem with the model's variables, scaling and rows, and perhaps H or C as further rows. */
typedef struct {
    const solve_context *c;
    sparse_qp qp;
    search search;
    double *y, *z, *sizes;
} auxiliary;

/* Rows that vanish on just the directions with no curvature. */
static bool copy_curvature(const solve_context *c, matrix *out)
{
    const sparse_qp *qp = &c->model->qp;
    if (c->model->form == NNQP_FORM_SLACK)
        return qp_copy_rows(qp, c->model->rows.nodes, qp->size, out);
    return c->problem->least_squares ? matrix_copy(out, &qp->parts.C)
                                     : qp_copy_rows(qp, 0, qp->n, out);
}

static nnqp_code auxiliary_create(auxiliary *out, const solve_context *c, const char *name,
                                  bool with_hessian)
{
    run_phase(c->now, name);
    *out = (auxiliary){.c = c};
    const sparse_qp *original = &c->model->qp;
    const matrix none = {0};
    matrix blocks[2] = {0}, rows = {0};
    const int n = original->n, nodes = c->model->rows.nodes;
    const bool done = qp_copy_rows(original, n, nodes, &blocks[0]) &&
                      (!with_hessian || copy_curvature(c, &blocks[1])) &&
                      matrix_stack(&rows, n, blocks, 2) && qp_create(&out->qp, &none, &rows);
    matrix_free(&blocks[0]);
    matrix_free(&blocks[1]);
    matrix_free(&rows);
    BUNDLE_VECTORS(&out->qp.memory, out->qp.size, &out->y, &out->z, &out->sizes);
    if (!done || out->qp.memory.failed)
        return FAIL_MEMORY(c->why);
    copy_values(out->qp.lower, original->lower, nodes);
    copy_values(out->qp.upper, original->upper, nodes);
    return search_create(&out->search, &out->qp, c->why);
}

static void auxiliary_free(auxiliary *a)
{
    search_free(&a->search);
    qp_free(&a->qp);
}

static void auxiliary_start(auxiliary *a)
{
    qp_prepare(&a->qp);
    search_start(&a->search, false, a->c->now);
}

/* These problems always have a solution, so signs that they have none are passed over. */
static bool next_point(auxiliary *a)
{
    search_outcome outcome = SEARCH_GOES_ON;
    while (outcome != SEARCH_POINT && outcome != SEARCH_OVER)
        outcome = search_next(&a->search);
    return outcome == SEARCH_POINT;
}

/* Complete the rows' multipliers in a->y with the variables' in a->z. Returns by how much the
 * rows must be violated, on average, if those multipliers are a proof. */
static double complete_multipliers(auxiliary *a)
{
    const sparse_qp *qp = &a->qp;
    clear_values(a->y, qp->n);
    qp_evaluate(qp, a->y, NULL, true, a->z, a->sizes);
    double support = 0, weight = 0;
    for (int k = 0; k < qp->size; k++) {
        double *multiplier = k < qp->n ? &a->z[k] : &a->y[k];
        if (k < qp->n)
            *multiplier = -*multiplier;
        const double bound = *multiplier > 0 ? qp->upper[k] : qp->lower[k];
        /* A remainder that the check excuses must not push on a distant bound. */
        const bool excused = k < qp->n && fabs(*multiplier) <= CERTIFICATE_ZERO / 2 * a->sizes[k];
        if (isinf(bound) || (excused && fabs(bound) > DISTANT * qp->unit.primal))
            *multiplier = 0;
        else
            support += *multiplier * bound;
        weight += fabs(a->y[k]);
    }
    return -support / weight;
}

/* Whether the search's point settles the question, one way or the other. */
static bool decides_feasibility(auxiliary *a)
{
    const double *w = a->search.w;
    const bool from_guess = a->search.from_interior;
    result *r = a->c->r;
    const int n = a->qp.n, m = a->qp.size - n;
    if (conflict_is_rounding(largest_size(m, w + n), a->qp.unit.primal))
        return !from_guess; /* feasible: there is no proof to find */
    for (int level = 0; level < NOISE_LEVEL_COUNT; level++) {
        normalise(m, w + n, NOISE_LEVELS[level], a->y + n);
        if (conflict_is_rounding(complete_multipliers(a), a->qp.unit.primal))
            continue;
        model_export_multipliers(a->c->model, a->y, a->z, r->certificate_y, r->certificate_z);
        if (certify_infeasible(a->c->check, a->c->problem, r)) {
            r->from_guess = from_guess;
            return true;
        }
    }
    return false;
}

/* Whether the point of the box that is nearest zero meets every row. */
static bool is_plainly_feasible(const model *m)
{
    const sparse_qp *qp = &m->qp;
    for (int i = qp->n; i < m->rows.nodes; i++) {
        double value = 0, size = 0;
        for (int e = qp->K.start[i]; e < qp->K.start[i + 1]; e++) {
            const double term = qp->K.values[e] * qp_clamp(qp, qp->K.index[e], 0);
            value += term;
            size += fabs(term);
        }
        if (fabs(value - qp_clamp(qp, i, value)) > POINT_ROUNDING * size)
            return false;
    }
    return true;
}

/* Minimise the sum of the rows' squared violations within the variables' bounds. At the minimum
 * the violations y satisfy A'y + z = 0, and the bounds that they push on sum to -|y|^2. */
nnqp_code seek_infeasibility(const solve_context *c)
{
    if (is_plainly_feasible(c->model))
        return NNQP_OK;
    auxiliary a;
    const nnqp_code code = auxiliary_create(&a, c, "farkas", false);
    if (code == NNQP_OK) {
        for (int i = a.qp.n; i < a.qp.size; i++)
            a.qp.diagonal[i] = -1;
        auxiliary_start(&a);
        while (next_point(&a) && !decides_feasibility(&a))
            continue;
    }
    auxiliary_free(&a);
    return code;
}

bool proves_ray(const solve_context *c, const double *v)
{
    const sparse_qp *qp = &c->model->qp;
    double *direction = c->r->direction;
    for (int level = 0; level < NOISE_LEVEL_COUNT; level++) {
        normalise(qp->n, v, NOISE_LEVELS[level], direction);
        for (int j = 0; j < qp->n; j++)
            if (isfinite(direction[j] > 0 ? qp->upper[j] : qp->lower[j]))
                direction[j] = 0;
        model_export_x(c->model, direction, direction);
        normalise(qp->n, direction, 0, direction);
        if (is_descent_ray(c->check, c->problem, direction))
            return true;
    }
    return false;
}

/* Project -q on the directions that keep every constraint and have Hv = 0. The projection v has
 * q'v = -|v|^2. */
static bool project_on_cone(auxiliary *a)
{
    sparse_qp *qp = &a->qp;
    for (int k = 0; k < qp->size; k++) {
        const int row = k - a->c->model->rows.nodes;
        const bool hessian_row = row >= 0 && problem_weight(a->c->problem, row) > 0;
        qp->lower[k] = hessian_row || isfinite(qp->lower[k]) ? 0 : -INFINITY;
        qp->upper[k] = hessian_row || isfinite(qp->upper[k]) ? 0 : INFINITY;
    }
    for (int j = 0; j < qp->n; j++) {
        qp->diagonal[j] = 1;
        qp->q[j] = a->c->model->qp.q[j];
    }
    auxiliary_start(a);
    while (next_point(a)) {
        if (proves_ray(a->c, a->search.w))
            return true;
        if (!a->search.from_interior &&
            largest_size(qp->n, a->search.w) <= ROUNDING_NOISE * qp->unit.dual)
            break;
    }
    return false;
}

nnqp_code seek_ray(const solve_context *c, bool *found)
{
    auxiliary a;
    const nnqp_code code = auxiliary_create(&a, c, "ray", true);
    *found = code == NNQP_OK && project_on_cone(&a);
    auxiliary_free(&a);
    return code;
}

nnqp_code seek_feasible_point(const solve_context *c)
{
    auxiliary a;
    const nnqp_code code = auxiliary_create(&a, c, "feasibility", false);
    if (code == NNQP_OK) {
        for (int j = 0; j < a.qp.n; j++)
            a.qp.diagonal[j] = 1;
        auxiliary_start(&a);
        while (c->r->status != NNQP_UNBOUNDED && next_point(&a)) {
            model_export_x(c->model, a.search.w, c->r->x);
            c->r->from_guess = a.search.from_interior;
            certify_unbounded(c->check, c->problem, c->now->settings->eps, c->r);
        }
    }
    auxiliary_free(&a);
    return code;
}
