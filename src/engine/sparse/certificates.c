#include "src/engine/sparse/certificates.h"

#include "lib/sparse/units.h"
#include "src/engine/sparse/search.h"

#include <math.h>
#include <string.h>

/* The check holds each sum to the size of its own terms, so entries that are only noise must be
 * exactly zero. These shares of the largest entry are tried in turn as the line between the two. */
static const double NOISE_LEVELS[] = {1e-14, 1e-11, 1e-8, 0};
enum { NOISE_LEVEL_COUNT = sizeof NOISE_LEVELS / sizeof *NOISE_LEVELS };

/* A problem with the model's variables, scaling and rows, and perhaps H as further rows. */
typedef struct {
    const solve_context *c;
    sparse_qp qp;
    search search;
    double *clean, *f, *sizes;
    bool has_ray;
} auxiliary;

static nnqp_code auxiliary_create(auxiliary *out, const solve_context *c, bool with_hessian)
{
    *out = (auxiliary){.c = c};
    const sparse_qp *original = &c->model->qp;
    const matrix none = {0};
    matrix blocks[2] = {0}, rows = {0};
    bool done =
        qp_rows(original, &blocks[0]) && (!with_hessian || qp_hessian(original, &blocks[1]));
    blocks[0].rows = c->model->rows.nodes - original->n;
    done = done && matrix_stack(&rows, original->n, blocks, 2) && qp_create(&out->qp, &none, &rows);
    matrix_free(&blocks[0]);
    matrix_free(&blocks[1]);
    matrix_free(&rows);
    BUNDLE_VECTORS(&out->qp.memory, out->qp.size, &out->clean, &out->f, &out->sizes);
    if (!done || out->qp.memory.failed)
        return FAIL_MEMORY(c->why);
    const size_t bytes = (size_t)c->model->rows.nodes * sizeof(double);
    memcpy(out->qp.lower, original->lower, bytes);
    memcpy(out->qp.upper, original->upper, bytes);
    return search_create(&out->search, &out->qp, c->why);
}

static void auxiliary_free(auxiliary *a)
{
    search_free(&a->search);
    qp_free(&a->qp);
}

static nnqp_code auxiliary_solve(auxiliary *a,
                                 bool (*offer)(void *, const double *, const double *, bool))
{
    qp_prepare(&a->qp);
    const search_client client = {offer, NULL, a, NULL, NAN};
    const search_outcome outcome = search_run(&a->search, false, &client, a->c->now);
    return outcome == SEARCH_NO_MEMORY ? FAIL_MEMORY(a->c->why) : NNQP_OK;
}

/* Complete the rows' multipliers in a->clean with the variables' in a->f. Returns by how much the
 * rows must be violated, on average, if those multipliers are a proof. */
static double complete_multipliers(auxiliary *a)
{
    const sparse_qp *qp = &a->qp;
    qp_evaluate(qp, a->clean, NULL, a->f, a->sizes);
    double support = 0, weight = 0;
    for (int k = 0; k < qp->size; k++) {
        double *multiplier = k < qp->n ? &a->f[k] : &a->clean[k];
        if (k < qp->n)
            *multiplier = -*multiplier;
        const double bound = *multiplier > 0 ? qp->upper[k] : qp->lower[k];
        /* A remainder that the check excuses must not push on a distant bound. */
        const bool excused = k < qp->n && fabs(*multiplier) <= CERTIFICATE_ZERO / 2 * a->sizes[k];
        if (isinf(bound) || (excused && fabs(bound) > DISTANT * qp->unit.primal))
            *multiplier = 0;
        else
            support += *multiplier * bound;
        weight += fabs(a->clean[k]);
    }
    return -support / weight;
}

static bool offer_violations(void *context, const double *w, const double *z, bool from_guess)
{
    (void)z;
    auxiliary *a = context;
    result *r = a->c->r;
    const int n = a->qp.n, m = a->qp.size - n;
    const double rounding = BOUND_NOISE * a->qp.unit.primal;
    if (largest_size(m, w + n) <= rounding)
        return !from_guess; /* feasible: there is no proof to find */
    for (int level = 0; level < NOISE_LEVEL_COUNT; level++) {
        normalise(m, w + n, NOISE_LEVELS[level], a->clean + n);
        if (!(complete_multipliers(a) > rounding))
            continue;
        model_export_multipliers(a->c->model, a->clean, a->f, r->certificate_y, r->certificate_z);
        if (certify_infeasible(a->c->check, a->c->problem, r)) {
            r->from_guess = from_guess;
            return true;
        }
    }
    return false;
}

/* Minimise the sum of the rows' squared violations within the variables' bounds. At the minimum
 * the violations y satisfy A'y + z = 0, and the bounds that they push on sum to -|y|^2. */
nnqp_code seek_infeasibility(const solve_context *c)
{
    auxiliary a;
    nnqp_code code = auxiliary_create(&a, c, false);
    if (code == NNQP_OK) {
        for (int i = a.qp.n; i < a.qp.size; i++)
            a.qp.diagonal[i] = -1;
        code = auxiliary_solve(&a, offer_violations);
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

static bool offer_ray(void *context, const double *w, const double *z, bool from_guess)
{
    (void)z;
    auxiliary *a = context;
    a->has_ray = proves_ray(a->c, w);
    const bool is_zero = largest_size(a->qp.n, w) <= BOUND_NOISE * a->qp.unit.dual;
    return a->has_ray || (is_zero && !from_guess);
}

static bool offer_feasible_point(void *context, const double *w, const double *z, bool from_guess)
{
    (void)z;
    const solve_context *c = ((auxiliary *)context)->c;
    model_export_x(c->model, w, c->r->x);
    c->r->from_guess = from_guess;
    return certify_unbounded(c->check, c->problem, c->now->settings->eps, c->r);
}

/* Project -q on the directions that keep every constraint and have Hv = 0. The projection v has
 * q'v = -|v|^2. */
static nnqp_code project_on_cone(auxiliary *a)
{
    sparse_qp *qp = &a->qp;
    for (int k = 0; k < qp->size; k++) {
        const bool hessian_row = k >= a->c->model->rows.nodes;
        qp->lower[k] = hessian_row || isfinite(qp->lower[k]) ? 0 : -INFINITY;
        qp->upper[k] = hessian_row || isfinite(qp->upper[k]) ? 0 : INFINITY;
    }
    for (int j = 0; j < qp->n; j++) {
        qp->diagonal[j] = 1;
        qp->q[j] = a->c->model->qp.q[j];
    }
    return auxiliary_solve(a, offer_ray);
}

nnqp_code seek_ray(const solve_context *c, bool *found)
{
    auxiliary a;
    nnqp_code code = auxiliary_create(&a, c, true);
    if (code == NNQP_OK)
        code = project_on_cone(&a);
    *found = a.has_ray;
    auxiliary_free(&a);
    return code;
}

nnqp_code seek_feasible_point(const solve_context *c)
{
    auxiliary a;
    nnqp_code code = auxiliary_create(&a, c, false);
    if (code == NNQP_OK) {
        for (int j = 0; j < a.qp.n; j++)
            a.qp.diagonal[j] = 1;
        code = auxiliary_solve(&a, offer_feasible_point);
    }
    auxiliary_free(&a);
    return code;
}
