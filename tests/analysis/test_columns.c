#include "src/analysis/columns.h"
#include "src/api/solver.h"
#include "tests/analysis/fixtures.h"

#include <stdlib.h>

enum { COLUMNS = 64, SAMPLES = 30 };

/* Bit k of `kind` adds the kth feature to a nonnegative fit. */
enum { BOX = 1, SIMPLEX = 2, RANGES = 4, WEIGHED = 8, EXACT = 16, KINDS = 32 };

static void add_rows(rng *r, nnqp_problem *p, int kind)
{
    const int n = p->n;
    double *a = vector_filled(3 * (size_t)n, 1);
    for (int j = n; j < 3 * n; j++)
        a[j] = random_uniform(r, 0, 1) - 0.3;
    cr_assert_eq(nnqp_problem_set_dense(p, NNQP_A, 3, a), NNQP_OK);
    if (kind & SIMPLEX)
        p->l[0] = p->u[0] = 1;
    for (int i = 1; kind & RANGES && i < 3; i++) {
        const double centre = row_product(matrix_get_row(&p->A, i), a) / n;
        p->l[i] = centre - 0.05;
        p->u[i] = centre + 0.05;
    }
    free(a);
}

/* The columns of C differ by `spread`, so their condition is about its inverse. */
static nnqp_problem *many_fits(rng *r, int n, int kind, double spread)
{
    nnqp_problem *p = nnqp_problem_create(n);
    double *c = vector_filled((size_t)SAMPLES * (size_t)n, 0);
    for (int k = 0; k < SAMPLES * n; k++)
        c[k] = k % n ? c[k - k % n] + spread * (random_uniform(r, 0, 1) - 0.5)
                     : random_uniform(r, 0, 1);
    cr_assert_eq(nnqp_problem_set_dense(p, NNQP_C, SAMPLES, c), NNQP_OK);
    if (kind & (SIMPLEX | RANGES))
        add_rows(r, p, kind);
    free(p->d);
    p->d = vector_filled((size_t)SAMPLES * COLUMNS, 0);
    p->d_columns = COLUMNS;
    for (int k = 0; k < COLUMNS; k++) {
        for (int j = 0; j < n; j++) {
            const double x = fmax(0, 2 * random_uniform(r, 0, 1) - 1) * 4 / n;
            for (int i = 0; i < SAMPLES; i++)
                p->d[k * SAMPLES + i] +=
                    c[i * n + j] * x + (kind & EXACT ? 0 : 0.01 * spread * random_normal(r));
        }
    }
    for (int j = 0; j < n; j++) {
        p->lb[j] = kind & BOX ? 0.01 : 0;
        p->ub[j] = kind & BOX ? 1.5 / n : INFINITY;
        p->q[j] = kind & WEIGHED ? 0.01 * spread : 0;
    }
    p->ridge = kind & WEIGHED ? 0.1 : 0;
    p->weights = kind & WEIGHED ? vector_filled(SAMPLES, 0) : NULL;
    for (int i = 1; p->weights && i < SAMPLES; i++)
        p->weights[i] = random_uniform(r, 0, 1);
    free(c);
    return p;
}

/* The share of the columns that it solves; each must agree with the ordinary solver. */
static double share_solved(const nnqp_problem *p, double accuracy)
{
    const settings s = settings_default();
    column_solver *c = columns_create(p, &s);
    int count = 0;
    for (int k = 0; c && k < COLUMNS; k++) {
        if (k % COLUMNS_A_BLOCK == 0)
            columns_solve(c, k, 1, COLUMNS_A_BLOCK);
        const result *r = columns_result(c, k % COLUMNS_A_BLOCK);
        if (r->status != NNQP_OPTIMAL)
            continue;
        nnqp_solver *alone =
            solved(columns_problem(c, k % COLUMNS_A_BLOCK), NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        cr_assert_eq(nnqp_get_status(alone), NNQP_OPTIMAL);
        for (int j = 0; j < p->n; j++)
            cr_assert_leq(fabs(r->x[j] - solver_result(alone)->x[j]), accuracy, "column %d", k);
        nnqp_solver_free(alone);
        count++;
    }
    columns_free(c);
    return (double)count / COLUMNS;
}

Test(columns, agree_with_the_ordinary_solver)
{
    rng r = {5};
    for (int kind = 0; kind < KINDS; kind++) {
        nnqp_problem *p = many_fits(&r, 3 + kind % 7, kind, 1);
        const double share = share_solved(p, 1e-11);
        if (!(kind & BOX && kind & (SIMPLEX | RANGES))) /* those are often at a degenerate vertex */
            cr_expect_geq(share, 0.95, "kind %d", kind);
        nnqp_problem_free(p);
    }
}

Test(columns, are_refined_when_the_normal_equations_lose_digits)
{
    rng r = {6};
    nnqp_problem *p = many_fits(&r, 5, 0, 1e-3);
    cr_expect_geq(share_solved(p, 1e-11), 0.9);
    nnqp_problem_free(p);
}

Test(columns, leave_a_singular_or_infeasible_fit_alone)
{
    rng r = {7};
    nnqp_problem *singular = many_fits(&r, 5, 0, 0), *infeasible = many_fits(&r, 5, SIMPLEX, 1);
    infeasible->lb[0] = 2;
    cr_expect_eq(share_solved(singular, 0), 0);
    cr_expect_eq(share_solved(infeasible, 0), 0);
    nnqp_problem_free(singular);
    nnqp_problem_free(infeasible);
}

Test(columns, do_not_depend_on_their_neighbours)
{
    rng r = {8};
    nnqp_problem *p = many_fits(&r, 12, BOX | RANGES, 0.1);
    const settings s = settings_default();
    column_solver *together = columns_create(p, &s), *alone = columns_create(p, &s);
    cr_assert(together && alone);
    columns_solve(together, 1, 5, COLUMNS_A_BLOCK);
    for (int k = 0; k < COLUMNS_A_BLOCK; k++) {
        columns_solve(alone, 1 + 5 * k, 1, 1);
        const result *a = columns_result(together, k), *b = columns_result(alone, 0);
        cr_assert(a->status == b->status && a->iterations.nnls == b->iterations.nnls);
        for (int j = 0; a->status == NNQP_OPTIMAL && j < p->n; j++)
            cr_assert(a->x[j] == b->x[j] && a->z[j] == b->z[j]);
    }
    columns_free(together);
    columns_free(alone);
    nnqp_problem_free(p);
}
