#include "src/engine/isotonic/knots.h"

#include "lib/arrays.h"
#include "src/problem/derive.h"

#include <stdlib.h>

/* Point j lies `share[j]` of the way from knot `left[j]` to the next. */
typedef struct {
    const chain *c;
    int count;
    int *point, *left;
    double *length, *share, *row;
    nnqp_problem *qp;
} knot_grid;

static void locate_points(const knot_grid *g, const bool *is_knot)
{
    for (int j = 0, k = 0; j < g->c->n; j++)
        if (is_knot[j])
            g->point[k++] = j;
    for (int k = 0; k + 1 < g->count; k++) {
        long double u = 0;
        for (int j = g->point[k]; j < g->point[k + 1]; u += g->c->gaps[j++])
            g->share[j] = (double)u;
        g->length[k] = (double)u;
        for (int j = g->point[k]; j < g->point[k + 1]; j++) {
            g->left[j] = k;
            g->share[j] /= g->length[k];
        }
    }
    g->left[g->c->n - 1] = g->count - 2;
    g->share[g->c->n - 1] = 1;
}

/* P += weight a a', where a has `count` entries from `first` on. */
static void add_square(const knot_grid *g, double weight, int first, int count, const double *a)
{
    double *corner = g->qp->P.values + (size_t)first * ((size_t)g->count + 1);
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++)
            corner[i * g->count + k] += weight * (a[i] * a[k]);
}

/* out += factor times the weights of the knots in v_j. */
static void spread(const knot_grid *g, int j, double factor, double *out)
{
    out[g->left[j]] += factor * (1 - g->share[j]);
    out[g->left[j] + 1] += factor * g->share[j];
}

static void add_cost_and_bounds(const knot_grid *g)
{
    const chain *c = g->c;
    for (int j = 0; j < c->n; j++) {
        add_square(g, c->h[j], g->left[j], 2, (double[]){1 - g->share[j], g->share[j]});
        spread(g, j, (double)-chain_pull(c, j), g->qp->q);
    }
    for (int k = 0; k < g->count; k++) {
        g->qp->lb[k] = chain_lower(c, g->point[k]);
        g->qp->ub[k] = chain_upper(c, g->point[k]);
    }
}

static void add_side_row(const knot_grid *g, int i)
{
    const chain *c = g->c;
    const matrix_row row = matrix_get_row(&c->problem->A, i);
    long double at_shift = 0;
    clear_values(g->row, g->count);
    for (int e = 0; e < row.count; e++) {
        const int j = chain_variable(c, row_column(row, e));
        spread(g, j, c->sign * row.values[e], g->row);
        at_shift += c->sign * row.values[e] * chain_shift(c, j);
    }
    derived_append_row(g->qp, (matrix_row){g->count, NULL, g->row},
                       c->problem->l[i] - (double)at_shift, c->problem->u[i] - (double)at_shift);
}

static void add_turns(const knot_grid *g)
{
    const chain *c = g->c;
    if (c->rows[0])
        derived_append_row(g->qp, (matrix_row){2, (int[]){0, 1}, (double[]){-1, 1}}, 0, INFINITY);
    for (int k = 1; k + 1 < g->count; k++) {
        const double before = 1 / g->length[k - 1], after = 1 / g->length[k];
        const double turn[] = {before, -before - after, after};
        derived_append_row(g->qp, (matrix_row){3, (int[]){k - 1, k, k + 1}, turn}, 0, INFINITY);
        add_square(g, (double)chain_turn_stiffness(c, g->point[k]), k - 1, 3, turn);
    }
}

static nnqp_code solve_small(const nnqp_problem *qp, result *r)
{
    failure why;
    const settings defaults = settings_default();
    run own = run_begin(&defaults);
    plan how = {.form = NNQP_FORM_AUTO, .engine = NNQP_ENGINE_CLASSIC};
    const solve_job job = {qp, checker_create(qp), &own, r, &why};
    void *state = NULL;
    nnqp_code code = job.check && result_create(r, qp->n, qp->A.rows)
                         ? engine_dual.create(&job, &how, &state)
                         : NNQP_NO_MEMORY;
    if (code == NNQP_OK)
        code = engine_dual.update(state, &job, &how);
    if (code == NNQP_OK)
        code = engine_dual.solve(state, &job, START_COLD);
    engine_dual.free(state);
    checker_free(job.check);
    return code;
}

static chain_outcome solve_grid(const knot_grid *g, double *side_y, double *z)
{
    const chain *c = g->c;
    add_cost_and_bounds(g);
    for (int s = 0; s < c->side_count; s++)
        add_side_row(g, c->sides[s]);
    add_turns(g);
    failure why;
    result r = {0};
    nnqp_code code = problem_finish(g->qp, &why);
    if (code == NNQP_OK)
        code = solve_small(g->qp, &r);
    const bool solved = code == NNQP_OK && r.status == NNQP_OPTIMAL;
    for (int s = 0; solved && s < c->side_count; s++)
        side_y[s] = r.y[s];
    for (int k = 0; solved && k < g->count; k++)
        z[chain_variable(c, g->point[k])] = c->sign * r.z[k] + 0.0;
    result_free(&r);
    return solved ? CHAIN_SOLVED : code == NNQP_NO_MEMORY ? CHAIN_NO_MEMORY : CHAIN_GIVEN_UP;
}

chain_outcome solve_on_knots(const chain *c, const bool *is_knot, int count, double *side_y,
                             double *z)
{
    const size_t n = (size_t)c->n, knots = (size_t)count, sides = (size_t)c->side_count;
    int *indices = calloc(knots + n, sizeof *indices);
    double *numbers = calloc(2 * knots + n, sizeof *numbers);
    nnqp_problem *qp = derived_create(knots, knots + sides, (3 + sides) * knots);
    chain_outcome outcome = CHAIN_NO_MEMORY;
    if (indices && numbers && qp && matrix_create_dense(&qp->P, count, count)) {
        const knot_grid g = {
            c, count, indices, indices + knots, numbers, numbers + knots, numbers + knots + n, qp};
        locate_points(&g, is_knot);
        outcome = solve_grid(&g, side_y, z);
    }
    problem_destroy(qp);
    free(indices);
    free(numbers);
    return outcome;
}
