/* The dual engines: where block hands over to classic, and fits with a linear term. */
#include "tests/src/small.h"

#include <string.h>

static void assert_phases(const result *r, const char *wanted)
{
    char names[200] = "";
    for (int i = 0; i < r->phase_count && i < 8; i++)
        if (strcmp(r->phases[i].name, "setup") != 0)
            strncat(strncat(names, " ", 2), r->phases[i].name, 16);
    cr_assert_str_eq(names + 1, wanted);
}

static void solve_by_blocks(small s, const char *phases, nnqp_engine last, const double *x)
{
    nnqp_problem *p = small_problem(s);
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_BLOCK);
    const result *r = solver_result(solver);
    cr_assert_eq(r->status, NNQP_OPTIMAL);
    assert_phases(r, phases);
    cr_assert_eq(r->engine, last);
    cr_assert_leq(relative_distance(s.n, r->x, x), 1e-9);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

#define IDENTITY LIST(1, 0, 0, 1)

Test(dual, blocks_finish_a_well_conditioned_problem)
{
    solve_by_blocks((small){2, .P = IDENTITY, .q = LIST(-3, -4), .ub = LIST(1, 2)}, "block",
                    NNQP_ENGINE_BLOCK, LIST(1, 2));
}

Test(dual, blocks_pass_over_rows_that_repeat)
{
    solve_by_blocks((small){2, 3, .P = IDENTITY, .q = LIST(-3, -3), .A = LIST(1, 1, 2, 2, 3, 3),
                            .u = LIST(2, 4, 6)},
                    "block", NNQP_ENGINE_BLOCK, LIST(1, 1));
}

Test(dual, proximal_iterations_pass_from_blocks_to_classic)
{
    solve_by_blocks((small){2, .P = LIST(1, 0, 0, 0), .q = LIST(-3, -4), .ub = LIST(5, 2)},
                    "block classic", NNQP_ENGINE_CLASSIC, LIST(3, 2));
}

/* The rows meet at an angle of 1e-9, whose square is lost in M M'. */
Test(dual, a_conflict_that_blocks_cannot_prove_passes_to_classic)
{
    const double angle = 0x1p-30;
    solve_by_blocks(
        (small){2, 2, .P = IDENTITY, .A = LIST(1, 0, -1, angle), .u = LIST(0, -1024 * angle)},
        "block classic", NNQP_ENGINE_CLASSIC, LIST(0, -1024));
}

Test(dual, a_fit_takes_a_linear_term)
{
    assert_outcome(small_problem((small){2, 0, 3, .C = LIST(1, 0, 0, 2, 0, 0), .d = LIST(1, 2, 5),
                                         .q = LIST(-1, 8), .lb = LIST(0, 0)}),
                   NNQP_OPTIMAL, LIST(2, 0));
}

Test(dual, a_fit_whose_answer_is_zero_draws_no_warning)
{
    enum { ROWS = 198, N = 4 };
    rng r = {12};
    for (int trial = 0; trial < 100; trial++) {
        double C[ROWS * N], d[ROWS];
        for (int k = 0; k < ROWS * N; k++) {
            C[k] = random_uniform(&r, 0, 1);
            d[k / N] = random_normal(&r) - 0.2;
        }
        nnqp_problem *p =
            small_problem((small){N, 0, ROWS, .C = C, .d = d, .lb = LIST(0, 0, 0, 0)});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
        cr_assert_eq(solver_result(solver)->status, NNQP_OPTIMAL);
        cr_assert_null(solver_result(solver)->warning);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}
Test(dual, a_fit_with_a_linear_term_can_be_unbounded)
{
    nnqp_problem *p =
        small_problem((small){2, 0, 1, .C = LIST(1, 1), .d = LIST(1), .q = LIST(1, 0)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
    const result *r = solver_result(solver);
    cr_assert_eq(r->status, NNQP_UNBOUNDED);
    cr_assert(r->direction[0] < 0 && fabs(r->direction[0] + r->direction[1]) < 1e-12);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

/* Rows on all sides of a polygon, of which the last cuts off only `depth` of the answer. */
static void project_on_polygon(double unit, double depth)
{
    enum { ROWS = 40 };
    double A[ROWS][2], u[ROWS];
    for (int i = 0; i < ROWS; i++) {
        A[i][0] = unit * (i == 0 ? 1 : i == ROWS - 1 ? 0 : cos(i));
        A[i][1] = unit * (i == 0 ? 0 : i == ROWS - 1 ? 1 : sin(i));
        u[i] = unit * (i == 0 ? 1 : i == ROWS - 1 ? 1 - depth : 2);
    }
    nnqp_problem *p =
        small_problem((small){2, ROWS, .P = IDENTITY, .q = LIST(-5, -1), .A = *A, .u = u});
    for (nnqp_engine engine = NNQP_ENGINE_CLASSIC; engine <= NNQP_ENGINE_BLOCK; engine++) {
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, engine);
        cr_assert_eq(solver_result(solver)->status, NNQP_OPTIMAL);
        cr_assert_leq(relative_distance(2, solver_result(solver)->x, LIST(1, 1 - depth)), 1e-12);
        nnqp_solver_free(solver);
    }
    nnqp_problem_free(p);
}

Test(dual, what_single_precision_misses_is_repaired)
{
    project_on_polygon(1, 1e-9);
    project_on_polygon(1e-60, 0.5);
    project_on_polygon(1e15, 0.5);
}

/* Whole numbers, so that d = Cx exactly, at widths on both sides of narrow and over many bands. */
Test(dual, tall_fits_follow_a_new_d)
{
    enum { ROWS = 1100, MOST = 30 };
    static double C[ROWS * MOST], d[ROWS], weights[ROWS];
    rng r = {13};
    for (int n = 1; n <= MOST; n += 1 + n / 3) {
        for (int k = 0; k < ROWS * n; k++) {
            C[k] = random_below(&r, 19) - 9;
            weights[k / n] = random_below(&r, 4);
        }
        nnqp_problem *p =
            small_problem((small){n, 0, ROWS, .C = C, .d = d, .weights = n % 2 ? weights : NULL});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
        double x[MOST], next[ROWS] = {0};
        for (int k = 0; k < ROWS * n; k++) {
            x[k % n] = 1 + k % n;
            next[k / n] += C[k] * x[k % n];
        }
        cr_assert_eq(nnqp_update(solver, NNQP_D, next, ROWS), NNQP_OK);
        cr_assert_eq(nnqp_solve(solver), NNQP_OK);
        cr_assert_eq(solver_result(solver)->status, NNQP_OPTIMAL);
        cr_assert_leq(relative_distance(n, solver_result(solver)->x, x), 1e-13, "%d columns", n);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
        memcpy(d, next, sizeof d);
    }
}

/* Rows in other units leave x and the working set as they were, and the old weights far off. */
Test(dual, new_matrices_keep_the_working_set)
{
    enum { N = 45, M = 150 };
    for (nnqp_engine engine = NNQP_ENGINE_CLASSIC; engine <= NNQP_ENGINE_BLOCK; engine++) {
        rng r = {14};
        planted p = plant(&r, (recipe){NNQP_OPTIMAL, N, M, .condition = 100, .active = 0.1});
        nnqp_solver *solver = solved(p.problem, NNQP_FORM_AUTO, engine);
        static double A[M * N], l[M], u[M], q[N];
        for (int k = 0; k < M * N; k++) {
            const double unit = ldexp(1, k / N % 21 - 10);
            A[k] = unit * matrix_entry(&p.problem->A, k / N, k % N);
            l[k / N] = unit * p.problem->l[k / N];
            u[k / N] = unit * p.problem->u[k / N];
            q[k % N] = -10 * p.problem->q[k % N];
        }
        cr_assert_eq(nnqp_update_dense(solver, NNQP_A, M, A), NNQP_OK);
        cr_assert_eq(nnqp_update(solver, NNQP_L, l, M), NNQP_OK);
        cr_assert_eq(nnqp_update(solver, NNQP_U, u, M), NNQP_OK);
        cr_assert_eq(nnqp_solve(solver), NNQP_OK);
        cr_assert_leq(relative_distance(N, solver_result(solver)->x, p.x), 1e-10);
        cr_assert_eq(solver_result(solver)->iterations.nnls, 0);
        cr_assert_eq(nnqp_update(solver, NNQP_Q, q, N), NNQP_OK);
        cr_assert_eq(nnqp_solve(solver), NNQP_OK);
        cr_assert_eq(solver_result(solver)->status, NNQP_OPTIMAL);
        cr_assert_gt(solver_result(solver)->iterations.nnls, 0);
        nnqp_solver_free(solver);
        planted_free(&p);
    }
}
