/* The interior-point phase, in each of its eliminations, against the simplex steps or a plant. */
#include "tests/primal/problems.h"

enum { CORE = 6, SAMPLES = 40 };

static void expect_polished(nnqp_solver *s, double optimum, const char *first_phase)
{
    solve_within(s, optimum);
    cr_expect(phase_iterations(s, first_phase) > 0 && phase_iterations(s, "primal") < 0);
    cr_expect_eq(solver_result(s)->engine, NNQP_ENGINE_PRIMAL);
}

/* Under `auto`. */
static void expect_simplex_optimum(nnqp_problem *p)
{
    nnqp_solver *simplex = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_PRIMAL),
                *s = nnqp_solver_create(p);
    cr_assert_eq(nnqp_get_status(simplex), NNQP_OPTIMAL);
    expect_polished(s, cost_at(p, solver_result(simplex)->x), "interior");
    cr_expect_lt(relative_distance(p->n, solver_result(s)->x, solver_result(simplex)->x), 1e-11);
    cr_assert_eq(nnqp_solve(s), NNQP_OK);
    cr_expect(nnqp_get_status(s) == NNQP_OPTIMAL && phase_iterations(s, "interior") < 0);
    nnqp_solver_free(simplex), nnqp_solver_free(s), nnqp_problem_free(p);
}

/* The least sum of |Cx - d|, as Cx + u - v = d with u, v >= 0, or else as -t <= Cx - d <= t. */
static nnqp_problem *absolute_fit(rng *r, bool equalities, double least_t)
{
    const int n = CORE + (equalities ? 2 : 1) * SAMPLES, m = (equalities ? 1 : 2) * SAMPLES;
    double *C = random_array(r, (size_t)SAMPLES * CORE), *d = random_array(r, SAMPLES);
    double *A = vector_filled((size_t)m * (size_t)n, 0);
    for (int i = 0; i < m; i++) {
        for (int j = 0; j < CORE; j++)
            A[i * n + j] = C[i % SAMPLES * CORE + j];
        A[i * n + CORE + i % SAMPLES] = i < SAMPLES ? 1 : -1;
        if (equalities)
            A[i * n + CORE + SAMPLES + i] = -1;
    }
    nnqp_problem *p = nnqp_problem_create(n);
    cr_assert_eq(nnqp_problem_set_dense(p, NNQP_A, m, A), NNQP_OK);
    for (int i = 0; i < m; i++) {
        p->l[i] = i < SAMPLES ? d[i] : -INFINITY;
        p->u[i] = i >= SAMPLES || equalities ? d[i % SAMPLES] : INFINITY;
    }
    for (int j = CORE; j < n; j++) {
        p->q[j] = 1;
        p->lb[j] = least_t;
    }
    free(A), free(C), free(d);
    return p;
}

Test(interior, variables_in_one_row_or_in_a_pair_are_eliminated)
{
    for (int seed = 0; seed < 10; seed++) {
        rng r = {seed};
        expect_simplex_optimum(absolute_fit(&r, true, 0));
        expect_simplex_optimum(absolute_fit(&r, false, -INFINITY));
        expect_simplex_optimum(absolute_fit(&r, false, 0.1));
    }
}

Test(interior, a_wide_fit_is_factored_on_its_rows)
{
    enum { ROWS = 10, N = 90 };
    for (int seed = 0; seed < 10; seed++) {
        rng r = {seed};
        double *C = random_array(&r, (size_t)ROWS * N), *d = random_array(&r, ROWS), x[N], sum = 0;
        nnqp_problem *p = nonnegative_fit(ROWS, N, C, d);
        for (int j = 0; j < N; j++)
            sum += x[j] = fmax(random_uniform(&r, -0.3, 1), 0);
        p->ridge = seed % 2 ? 100 : 0;
        p->weights = vector_filled(ROWS, 3);
        fix_sum(p, sum);
        const double optimum = make_optimal(&r, p, x);
        nnqp_solver *s = primal_solver(p, NNQP_GUESS_INTERIOR);
        expect_polished(s, optimum, p->ridge > 0 ? "pivoting" : "interior");
        if (p->ridge > 0)
            cr_expect(phase_iterations(s, "interior") < 0 &&
                      relative_distance(N, solver_result(s)->x, x) < 1e-11);
        nnqp_solver_free(s), nnqp_problem_free(p), free(C), free(d);
    }
}

Test(interior, planted_problems_end_rightly_and_nearly_all_optima_by_polishing)
{
    int optima = 0, polished = 0;
    for (int seed = 0; seed < 200; seed++) {
        rng r = {seed};
        const int n = 4 + random_below(&r, 30);
        const nnqp_status outcome = seed % 10 < 3 ? seed % 10 : NNQP_OPTIMAL;
        planted p = plant(&r, (recipe){outcome, n, 3 * n, seed % 10 == 5 ? 2 * n : 0,
                                       1 + random_below(&r, n - 1), 100, 0.3, seed % 4 == 0});
        change_units(&r, &p, 10, 10, 10);
        nnqp_solver *s = primal_solver(p.problem, NNQP_GUESS_INTERIOR);
        cr_assert(nnqp_solve(s) == NNQP_OK && nnqp_get_status(s) == outcome, "seed %d", seed);
        if (outcome == NNQP_OPTIMAL) {
            const double objective = solver_result(s)->objective;
            cr_expect_lt(fabs(objective - p.objective), 1e-7 * (1 + fabs(p.objective)));
            optima++;
            polished += phase_iterations(s, "primal") < 0;
        }
        nnqp_solver_free(s);
        planted_free(&p);
    }
    cr_expect_gt(polished, optima * 9 / 10, "%d of %d", polished, optima);
}

/* Positions x, their distances t >= |x - x0| or t >= |x_j - x_k|, and a cap on the sum of some t.
 */
Test(interior, thin_rows_stand_beside_full_ones)
{
    enum { POSITIONS = 40, N = 2 * POSITIONS, M = N + 2 };
    for (int seed = 0; seed < 6; seed++) {
        rng r = {seed};
        double *A = vector_filled((size_t)M * N, 0), *P = vector_filled((size_t)N * N, 0);
        double *factor = random_array(&r, POSITIONS);
        nnqp_problem *p = nnqp_problem_create(N);
        for (int j = 0; j < POSITIONS; j++) {
            for (int k = 0; k < POSITIONS; k++)
                P[j * N + k] = factor[j] * factor[k] + (j == k);
            for (int side = 0; side < 2; side++) {
                double *row = A + (size_t)(2 * j + side) * N;
                row[j] = side ? 1 : -1;
                row[(j + 7) % POSITIONS] = j % 3 == side ? 0.5 : 0;
                row[POSITIONS + j] = -1;
            }
            A[N * N + j] = 1;
            A[(N + 1) * N + POSITIONS + j] = j % 2;
            p->q[j] = random_uniform(&r, -2, 2);
            p->q[POSITIONS + j] = 0.3;
        }
        cr_assert_eq(nnqp_problem_set_dense(p, NNQP_P, N, P), NNQP_OK);
        cr_assert_eq(nnqp_problem_set_dense(p, NNQP_A, M, A), NNQP_OK);
        for (int i = 0; i < M; i++)
            p->u[i] = i < N ? random_uniform(&r, -0.1, 0.1) : 3;
        expect_simplex_optimum(p);
        free(A), free(P), free(factor);
    }
}
