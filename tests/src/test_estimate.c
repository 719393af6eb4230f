/* The choice between the sparse and the dense engines follows the factor, not the entries. */
#include "src/problem/derive.h"
#include "tests/src/small.h"

#include <stdlib.h>
#include <string.h>

static void put_scattered(rng *r, matrix *a, int first, int span, int count)
{
    for (int k = 0; k < count; k++)
        rows_put(a, first + k * (span / count) + random_below(r, span / count), random_normal(r));
}

/* The point nearest a random one under 2n rows of four entries, which lie within `span` columns. */
static nnqp_problem *projection(int n, int span)
{
    rng r = {7};
    nnqp_problem *p = derived_create((size_t)n, 2 * (size_t)n, 8 * (size_t)n);
    cr_assert(p && rows_reserve(&p->P, n, n, (size_t)n));
    rows_append_diagonal(&p->P, 0, n, 1);
    for (int j = 0; j < n; j++)
        p->q[j] = random_normal(&r);
    for (int i = 0; i < 2 * n; i++) {
        derived_append_row(p, NO_ENTRIES, -INFINITY, random_uniform(&r, 0, 2));
        put_scattered(&r, &p->A, i * (n - span) / (2 * n), span, 4);
    }
    cr_assert_eq(derived_finish(p, true, &p, &(failure){0}), NNQP_OK);
    return p;
}

static void expect_engine(nnqp_problem *p, nnqp_engine engine)
{
    nnqp_solver *chosen = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    nnqp_solver *sparse = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_SPARSE);
    const result *r = solver_result(chosen);
    cr_expect_eq(r->status, NNQP_OPTIMAL);
    cr_expect_eq(r->engine, engine);
    cr_expect_float_eq(r->objective, solver_result(sparse)->objective, 1e-8);
    for (int i = 0; i < r->phase_count; i++)
        cr_expect_str_neq(r->phases[i].name, "conjugate");
    nnqp_solver_free(chosen);
    nnqp_solver_free(sparse);
    nnqp_problem_free(p);
}

Test(estimate, rows_in_a_band_stay_sparse_and_scattered_ones_do_not)
{
    expect_engine(projection(500, 8), NNQP_ENGINE_SPARSE);
    expect_engine(projection(500, 500), NNQP_ENGINE_BLOCK);
}

Test(estimate, a_cost_that_turns_out_singular_goes_back_to_the_sparse_engine)
{
    enum { N = 400 };
    nnqp_problem *p = projection(N, N);
    matrix_free(&p->P);
    cr_assert(rows_reserve(&p->P, N, N, N + 2));
    for (int j = 0; j < 2; j++)
        rows_append(&p->P, (matrix_row){2, NULL, LIST(1, 1)});
    rows_append_diagonal(&p->P, 2, N - 2, 1);
    p->q[1] = p->q[0];
    expect_engine(p, NNQP_ENGINE_SPARSE);
}

Test(estimate, a_wide_sparse_fit_is_not_left_to_conjugate_gradients)
{
    enum { N = 1200, SAMPLES = 50, ENTRIES = 60 };
    rng r = {3};
    nnqp_problem *p = derived_create(N, 0, 0);
    cr_assert(p && rows_reserve(&p->C, SAMPLES, N, (size_t)SAMPLES * ENTRIES));
    p->least_squares = true;
    free(p->d);
    p->d = vector_filled(SAMPLES, 1);
    p->d_columns = 1;
    for (int i = 0; i < SAMPLES; i++) {
        rows_append(&p->C, NO_ENTRIES);
        put_scattered(&r, &p->C, 0, N, ENTRIES);
    }
    memset(p->lb, 0, N * sizeof *p->lb);
    cr_assert_eq(derived_finish(p, true, &p, &(failure){0}), NNQP_OK);
    expect_engine(p, NNQP_ENGINE_PRIMAL);
}
