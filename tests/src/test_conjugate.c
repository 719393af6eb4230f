/* The engine without a factorisation, against the sparse engine. */
#include "tests/src/small.h"

#include <string.h>

enum { N = 400, SAMPLES = 3 * N, PER_ROW = 5, ENTRIES = SAMPLES * PER_ROW };

static void set_filled(nnqp_problem *p, nnqp_vector which, rng *r, double low, double high)
{
    static double values[SAMPLES];
    const int length = problem_vector_length(p, which);
    for (int i = 0; i < length; i++)
        values[i] = random_uniform(r, low, high);
    cr_assert_eq(nnqp_problem_set_vector(p, which, values, length), NNQP_OK);
}

static void set_scattered(nnqp_problem *p, nnqp_matrix which, int rows, rng *r)
{
    static int row[ENTRIES], column[ENTRIES];
    static double values[ENTRIES];
    for (int k = 0; k < rows * PER_ROW; k++) {
        row[k] = k / PER_ROW;
        column[k] = random_below(r, N);
        values[k] = random_normal(r);
    }
    cr_assert_eq(
        nnqp_problem_set_sparse(p, which, rows, (size_t)rows * PER_ROW, row, column, values),
        NNQP_OK);
}

/* The Laplacian of a random graph, plus `own` on the diagonal. */
static void set_laplacian(nnqp_problem *p, double own, rng *r)
{
    static int row[ENTRIES], column[ENTRIES];
    static double values[ENTRIES];
    int count = 0;
    for (int edge = 0; edge < 3 * N; edge++) {
        const int ends[] = {edge % N, random_below(r, N)};
        for (int k = 0; k < 4; k++, count++) {
            row[count] = ends[k / 2];
            column[count] = ends[k % 2];
            values[count] = k == 0 ? 1 + own : k == 3 ? 1 : -1;
        }
    }
    cr_assert_eq(nnqp_problem_set_sparse(p, NNQP_P, N, (size_t)count, row, column, values),
                 NNQP_OK);
}

static nnqp_problem *scattered(rng *r, bool fit, int rows)
{
    nnqp_problem *p = nnqp_problem_create(N);
    if (fit) {
        set_scattered(p, NNQP_C, SAMPLES, r);
        set_filled(p, NNQP_D, r, -2, 2);
        set_filled(p, NNQP_WEIGHTS, r, 0, 2);
        set_filled(p, NNQP_RIDGE, r, 0, 0.1);
    } else {
        set_laplacian(p, 0.1, r);
    }
    set_filled(p, NNQP_Q, r, -1, 1);
    set_filled(p, NNQP_LB, r, -0.1, 0);
    set_filled(p, NNQP_UB, r, 0.1, 0.5);
    set_scattered(p, NNQP_A, rows, r);
    set_filled(p, NNQP_U, r, 0, 0.01);
    for (int i = 0; i < rows; i += 2)
        p->l[i] = p->u[i];
    return p;
}

static const char *last_phase(const result *r)
{
    return r->phases[r->phase_count - 1].name;
}

Test(conjugate, agrees_with_a_factorisation_cold_and_warm)
{
    rng r = {2};
    for (int trial = 0; trial < 6; trial++) {
        nnqp_problem *p = scattered(&r, trial % 2, trial / 2 * 2);
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        for (int step = 0; step < 2; step++) {
            nnqp_solver *factored =
                solved(solver_problem(solver), NNQP_FORM_AUTO, NNQP_ENGINE_SPARSE);
            cr_assert_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
            cr_expect_str_eq(last_phase(solver_result(solver)), "conjugate", "trial %d", trial);
            cr_expect_leq(
                relative_distance(N, solver_result(solver)->x, solver_result(factored)->x), 1e-10);
            nnqp_solver_free(factored);
            cr_assert_eq(nnqp_update(solver, NNQP_Q, p->ub, N), NNQP_OK);
            cr_assert_eq(nnqp_solve(solver), NNQP_OK);
        }
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

static void expect_handover(nnqp_problem *p, nnqp_status status, bool tried)
{
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const result *r = solver_result(solver);
    cr_expect_eq(r->status, status);
    cr_expect_eq(r->phase_count > 1 && strcmp(r->phases[1].name, "conjugate") == 0, tried);
    cr_expect_str_neq(last_phase(r), "conjugate");
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(conjugate, leaves_every_other_verdict_to_the_next_engine)
{
    rng r = {4};
    nnqp_problem *p = scattered(&r, true, 1);
    p->l[0] = p->u[0] = 100;
    expect_handover(p, NNQP_INFEASIBLE, true);
    p = nnqp_problem_create(N);
    set_laplacian(p, 0, &r);
    set_filled(p, NNQP_Q, &r, 0, 1);
    expect_handover(p, NNQP_UNBOUNDED, true);
    p = scattered(&r, false, 0);
    set_laplacian(p, -0.1, &r);
    expect_handover(p, NNQP_NONCONVEX, false);
}
