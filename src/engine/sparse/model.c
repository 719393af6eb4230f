#include "src/engine/sparse/model.h"

#include "lib/sparse/gram.h"
#include "src/engine/sparse/search.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <string.h>

/* The direct form is chosen while C'C has at most this many times the entries of C. */
enum { DIRECT_FILL = 8 };

/* Nor is it if one row weighs this many times the typical one, since the sum would lose the rest.
 */
#define STIFF 1e7

/* Bounds this close, relative to their size, leave an interior-point method no interior. */
#define SAME_BOUND (8 * DBL_EPSILON)

/* An entry of C'C is held twice while it is formed, then in K and by the ordering. */
#define BYTES_A_GRAM_ENTRY 36.0

static bool is_stiff(const nnqp_problem *problem, const matrix *C)
{
    double heaviest = -INFINITY, sum = 0, count = 0;
    for (int i = 0; i < C->rows; i++) {
        const matrix_row row = matrix_get_row(C, i);
        const double size = largest_size(row.count, row.values);
        const double weight = problem_weight(problem, i) * size * size;
        if (weight > 0) {
            heaviest = larger(heaviest, rough_log2(weight));
            sum += rough_log2(weight);
            count++;
        }
    }
    return heaviest > sum / larger(count, 1) + log2(STIFF);
}

/* With the form auto, turns to slack instead if C'C is too full. */
static nnqp_code create_direct(model *m, const nnqp_problem *problem, const matrix *C,
                               const matrix *kept, failure *why)
{
    const double most = m->form == NNQP_FORM_DIRECT
                            ? INFINITY
                            : DIRECT_FILL * ((double)matrix_stored(C) + problem->n);
    const double entries = fmin(gram_entries(C), most);
    const bool fits = memory_allows(BYTES_A_GRAM_ENTRY * entries) && entries < INT_MAX;
    if (!fits && m->form == NNQP_FORM_DIRECT)
        return refuse_size(why, "C'C, which the slack form avoids,", BYTES_A_GRAM_ENTRY * entries);
    const matrix none = {0};
    matrix H = {0};
    const gram_outcome outcome =
        fits ? gram_create_within(&H, &none, C, problem->weights, most) : GRAM_TOO_FULL;
    m->form = outcome == GRAM_TOO_FULL ? NNQP_FORM_SLACK : NNQP_FORM_DIRECT;
    const bool created = outcome == GRAM_FORMED && qp_create(&m->qp, &H, kept) &&
                         qp_set_parts(&m->qp, &none, C, problem->weights);
    matrix_free(&H);
    return created || outcome == GRAM_TOO_FULL ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code create_slack(sparse_qp *qp, const nnqp_problem *problem, const matrix *C,
                              const matrix *kept, failure *why)
{
    const matrix none = {0}, blocks[] = {*kept, *C};
    matrix rows;
    const bool created = matrix_stack(&rows, problem->n, blocks, 2) && qp_create(qp, &none, &rows);
    matrix_free(&rows);
    if (!created)
        return FAIL_MEMORY(why);
    for (int i = 0; i < C->rows; i++)
        if (problem_weight(problem, i) > 0)
            qp->diagonal[qp->size - C->rows + i] = -1 / problem_weight(problem, i);
    return NNQP_OK;
}

static nnqp_code create_qp(model *m, const nnqp_problem *problem, const matrix *cost,
                           const matrix *kept, failure *why)
{
    if (!problem->least_squares) {
        m->form = NNQP_FORM_DIRECT;
        return qp_create(&m->qp, cost, kept) ? NNQP_OK : FAIL_MEMORY(why);
    }
    if (m->form == NNQP_FORM_AUTO && is_stiff(problem, cost))
        m->form = NNQP_FORM_SLACK;
    nnqp_code code =
        m->form == NNQP_FORM_SLACK ? NNQP_OK : create_direct(m, problem, cost, kept, why);
    if (code == NNQP_OK && m->form == NNQP_FORM_SLACK)
        code = create_slack(&m->qp, problem, cost, kept, why);
    for (int j = 0; code == NNQP_OK && j < problem->n; j++)
        m->qp.diagonal[j] = problem->ridge;
    return code;
}

nnqp_code model_create(model *out, const nnqp_problem *problem, nnqp_form form,
                       scaling_choice scaling, failure *why)
{
    *out = (model){.form = form};
    matrix kept = {0}, copy = {0};
    const matrix *cost = problem->least_squares ? &problem->C : &problem->P;
    const bool copied = presolve_create(&out->rows, &problem->A, &kept) &&
                        (cost->start || matrix_to_sparse(&copy, cost));
    const nnqp_code code =
        copied ? create_qp(out, problem, cost->start ? cost : &copy, &kept, why) : FAIL_MEMORY(why);
    matrix_free(&kept);
    matrix_free(&copy);
    if (code != NNQP_OK)
        return code;
    out->scale = BUNDLE_ARRAY(&out->qp.memory, double, out->qp.size);
    out->misfit_force = BUNDLE_SCRATCH(&out->qp.memory, double, out->qp.size - out->rows.nodes);
    return !out->qp.memory.failed && equilibrate(&out->qp, scaling, out->scale) ? NNQP_OK
                                                                                : FAIL_MEMORY(why);
}

void model_free(model *m)
{
    qp_free(&m->qp);
    presolve_free(&m->rows);
    *m = (model){0};
}

static void clear_multipliers(const model *m, double *y, double *z)
{
    memset(y, 0, (size_t)m->rows.m * sizeof *y);
    memset(z, 0, (size_t)m->rows.n * sizeof *z);
}

/* An empty row has no units to be judged in, so it may miss zero by the absolute tolerance. */
static bool empty_row_refutes(const solve_context *c)
{
    const model *m = c->model;
    const double allowed = c->now->settings->eps.absolute;
    for (int i = 0; i < m->rows.m; i++) {
        if (m->rows.node[i] >= 0 || (c->problem->l[i] <= allowed && c->problem->u[i] >= -allowed))
            continue;
        clear_multipliers(m, c->r->certificate_y, c->r->certificate_z);
        c->r->certificate_y[i] = c->problem->u[i] < 0 ? 1 : -1;
        return certify_infeasible(c->check, c->problem, c->r);
    }
    return false;
}

static bool crossing_refutes(const solve_context *c, int node)
{
    result *r = c->r;
    clear_multipliers(c->model, r->certificate_y, r->certificate_z);
    presolve_add_multiplier(&c->model->rows, node, 1, r->certificate_y, r->certificate_z);
    presolve_add_multiplier(&c->model->rows, node, -1, r->certificate_y, r->certificate_z);
    return certify_infeasible(c->check, c->problem, r);
}

static void load_cost(model *m, const nnqp_problem *problem)
{
    sparse_qp *qp = &m->qp;
    for (int j = 0; j < qp->n; j++)
        qp->q[j] = problem->q[j] * m->scale[j];
    for (int i = 0; problem->least_squares && i < problem->C.rows; i++) {
        const double d = problem->d[i], weight = problem_weight(problem, i);
        const int k = m->rows.nodes + i;
        if (m->form == NNQP_FORM_DIRECT) {
            qp->parts.d[i] = d;
        } else if (weight > 0) {
            qp->lower[k] = qp->upper[k] = d * m->scale[k];
        }
    }
}

bool model_load(const solve_context *c)
{
    model *m = c->model;
    sparse_qp *qp = &m->qp;
    presolve_bounds(&m->rows, c->problem, qp->lower, qp->upper);
    int crossed = -1;
    double furthest = 0;
    for (int k = 0; k < m->rows.nodes; k++) {
        const double factor = k < qp->n ? 1 / m->scale[k] : m->scale[k];
        qp->lower[k] *= factor;
        qp->upper[k] *= factor;
        const double width = qp->upper[k] - qp->lower[k];
        if (!isfinite(width) || width > SAME_BOUND * fabs(qp->lower[k]))
            continue;
        if (-width > furthest && !conflict_is_rounding(-width, fabs(qp->lower[k]))) {
            furthest = -width;
            crossed = k;
        }
        qp->lower[k] = qp->upper[k] = qp->lower[k] + width / 2;
    }
    load_cost(m, c->problem);
    qp_prepare(qp);
    return !empty_row_refutes(c) &&
           (conflict_is_rounding(furthest, qp->unit.primal) || !crossing_refutes(c, crossed));
}

void model_export_x(const model *m, const double *w, double *x)
{
    for (int j = 0; j < m->qp.n; j++)
        x[j] = w[j] * m->scale[j];
}

void model_export_multipliers(const model *m, const double *w, const double *z, double *user_y,
                              double *user_z)
{
    clear_multipliers(m, user_y, user_z);
    for (int k = 0; k < m->rows.nodes; k++) {
        const double multiplier = k < m->qp.n ? z[k] / m->scale[k] : w[k] * m->scale[k];
        if (multiplier != 0)
            presolve_add_multiplier(&m->rows, k, multiplier, user_y, user_z);
    }
}

const double *model_export_misfit(const model *m, const double *w)
{
    for (int k = m->rows.nodes; k < m->qp.size; k++)
        m->misfit_force[k - m->rows.nodes] = w[k] * m->scale[k];
    return m->misfit_force;
}

void model_import(const model *m, const result *r, double *w, signed char *hold)
{
    const int n = m->qp.n;
    for (int k = 0; k < m->qp.size; k++)
        w[k] = k < n ? r->z[k] : 0;
    for (int i = 0; i < m->rows.m; i++)
        if (m->rows.node[i] >= 0)
            w[m->rows.node[i]] += r->y[i] * m->rows.factor[i];
    for (int k = 0; k < m->qp.size; k++) {
        hold[k] = (signed char)((w[k] > 0) - (w[k] < 0));
        w[k] = (k < n ? r->x[k] : w[k]) / m->scale[k];
    }
    for (int k = m->rows.nodes; k < m->qp.size; k++) {
        if (!qp_is_fixed(&m->qp, k))
            continue;
        w[k] = (m->qp.lower[k] - row_dot(matrix_get_row(&m->qp.K, k), w)) / m->qp.diagonal[k];
    }
}
