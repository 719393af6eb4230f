/* q beside C, lasso, smooth and stacked soft rows, against closed forms and hand-stacked twins. */
#include "src/form/stacked.h"
#include "tests/src/small.h"

#define IDENTITY LIST(1, 0, 0, 0, 1, 0, 0, 0, 1)

static nnqp_problem *with(nnqp_problem *p, nnqp_vector which, const double *values)
{
    cr_assert_eq(nnqp_problem_set_vector(p, which, values, problem_vector_length(p, which)),
                 NNQP_OK);
    return p;
}

Test(penalties, a_linear_term_beside_a_fit)
{
    assert_outcome(with(small_problem((small){3, 0, 3, .C = IDENTITY, .d = LIST(1, 2, 3)}), NNQP_Q,
                        LIST(1, -1, 0)),
                   NNQP_OPTIMAL, LIST(0, 3, 3));
    assert_outcome(
        with(small_problem((small){2, 0, 1, .C = LIST(1, -1), .d = LIST(1)}), NNQP_Q, LIST(-1, 0)),
        NNQP_UNBOUNDED, NULL);
}

Test(penalties, the_lasso_shrinks_by_its_weight_within_the_bounds)
{
    const double *weights = LIST(1, 1, 1), *wanted = LIST(2, 0, -1.5);
    assert_outcome(with(small_problem((small){3, 0, 3, .C = IDENTITY, .d = LIST(3, 0.5, -4),
                                              .lb = LIST(-9, -9, -1.5)}),
                        NNQP_LASSO, weights),
                   NNQP_OPTIMAL, wanted);
    assert_outcome(with(small_problem((small){3, .P = IDENTITY, .q = LIST(-3, -0.5, 4),
                                              .lb = LIST(0, -9, -1.5), .ub = LIST(9, 0, -1)}),
                        NNQP_LASSO, weights),
                   NNQP_OPTIMAL, wanted);
}

/* From zero both variables start upwards, but the second ends below zero. */
Test(penalties, a_lasso_leaves_the_orthant_that_it_starts_in)
{
    const small s = {2, .P = LIST(2, 1, 1, 2), .q = LIST(-8, -1)};
    assert_outcome(with(small_problem(s), NNQP_LASSO, LIST(1, 1)), NNQP_OPTIMAL, LIST(4, -1));
}

Test(penalties, a_lasso_is_solved_though_rows_rule_its_first_orthant_out)
{
    const small s = {
        2, 1, .P = LIST(1, 0, 0, 1), .q = LIST(-1, -1), .A = LIST(1, 1), .u = LIST(-2)};
    assert_outcome(with(small_problem(s), NNQP_LASSO, LIST(1, 1)), NNQP_OPTIMAL, LIST(-1, -1));
}

Test(penalties, a_lasso_leaves_a_conflict_provable)
{
    rng r = {4};
    for (int trial = 0; trial < 20; trial++) {
        const planted p =
            plant(&r, (recipe){NNQP_INFEASIBLE, 8, 10, .condition = 10, .active = 0.5});
        p.problem->lasso = vector_filled(8, 0.01);
        free(p.x);
        assert_outcome(p.problem, NNQP_INFEASIBLE, NULL);
    }
}

Test(penalties, z_holds_the_subgradient_and_the_intercept_goes_free)
{
    nnqp_problem *p = with(small_problem((small){3, 0, 3, .C = IDENTITY, .d = LIST(3, 0.5, -4)}),
                           NNQP_LASSO, LIST(1, 1, 1));
    p->intercept = true;
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const result *r = solver_result(solver);
    cr_expect_leq(relative_distance(3, r->x, LIST(3, 0, -3)), 1e-15);
    cr_expect_leq(relative_distance(3, r->z, LIST(0, 0.5, -1)), 1e-15);
    cr_expect_float_eq(r->objective, 0.125 + 0.5 + 3, 1e-14);
    cr_assert_eq(nnqp_update(solver, NNQP_LASSO, LIST(5, 0.25, 0), 3), NNQP_OK);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    cr_expect_leq(relative_distance(3, r->x, LIST(3, 0.25, -4)), 1e-15);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(penalties, splitting_x_draws_no_warning_of_dependent_columns)
{
    nnqp_problem *p = with(small_problem((small){1, 0, 3, .C = LIST(1, 2, 3), .d = LIST(3, 1, 4)}),
                           NNQP_LASSO, LIST(1));
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *solver = solved(p, methods[i].form, methods[i].engine);
        cr_expect_null(solver_result(solver)->warning);
        nnqp_solver_free(solver);
    }
    nnqp_problem_free(p);
}

Test(penalties, a_lasso_bounds_only_a_slope_below_its_weight)
{
    assert_outcome(with(small_problem((small){1, .q = LIST(0.5)}), NNQP_LASSO, LIST(1)),
                   NNQP_OPTIMAL, NULL);
    assert_outcome(with(small_problem((small){1, .q = LIST(2)}), NNQP_LASSO, LIST(1)),
                   NNQP_UNBOUNDED, NULL);
    assert_outcome(with(small_problem((small){1, 1, .A = LIST(1), .u = LIST(-3), .lb = LIST(-2)}),
                        NNQP_LASSO, LIST(1)),
                   NNQP_INFEASIBLE, NULL);
}

Test(penalties, smoothing_pulls_towards_a_line_through_the_knots)
{
    /* With v = (1, -2, 1), x = d - v v'd / (1 + v'v). */
    const double *wanted = LIST(2, 3, 2);
    assert_outcome(with(small_problem((small){3, 0, 3, .C = IDENTITY, .d = LIST(0, 7, 0)}),
                        NNQP_SMOOTH, LIST(1)),
                   NNQP_OPTIMAL, wanted);
    assert_outcome(
        with(small_problem((small){3, .P = IDENTITY, .q = LIST(0, -7, 0)}), NNQP_SMOOTH, LIST(1)),
        NNQP_OPTIMAL, wanted);
    nnqp_problem *line = with(small_problem((small){3, 0, 3, .C = IDENTITY, .d = LIST(1, 3, 9)}),
                              NNQP_SMOOTH, LIST(100));
    line->knots = vector_filled(3, 0);
    line->knots[1] = 1;
    line->knots[2] = 4;
    assert_outcome(line, NNQP_OPTIMAL, LIST(1, 3, 9));
}

/* A kernel of decaying exponentials, singular to working precision, with soft second differences.
 */
Test(penalties, soft_equalities_regularise_a_singular_fit_as_smooth_does)
{
    enum { SAMPLES = 60, N = 30 };
    static double C[SAMPLES * N], d[SAMPLES], A[(N - 2) * N], zeros[N], penalties[N];
    for (int i = 0; i < SAMPLES; i++) {
        for (int j = 0; j < N; j++)
            C[i * N + j] = exp(-(i + 1) / (5 * pow(1.2, j)));
        d[i] = C[i * N + 5] + 2 * C[i * N + 20] + 0.01 * sin(7.0 * i);
    }
    for (int i = 0; i < N - 2; i++) {
        A[i * N + i] = A[i * N + i + 2] = 1;
        A[i * N + i + 1] = -2;
    }
    for (int power = -2; power <= 10; power += 3) {
        for (int i = 0; i < N; i++)
            penalties[i] = pow(10, power);
        nnqp_problem *soft = with(small_problem((small){N, N - 2, SAMPLES, .C = C, .d = d, .A = A,
                                                        .l = zeros, .u = zeros, .lb = zeros}),
                                  NNQP_SOFT, penalties);
        nnqp_problem *smooth =
            with(small_problem((small){N, 0, SAMPLES, .C = C, .d = d, .lb = zeros}), NNQP_SMOOTH,
                 penalties);
        nnqp_solver *first = solved(soft, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO),
                    *second = solved(smooth, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        cr_expect_eq(nnqp_get_status(first), NNQP_OPTIMAL, "1e%d", power);
        cr_expect_eq(nnqp_get_status(second), NNQP_OPTIMAL, "1e%d", power);
        cr_expect_leq(relative_distance(N, solver_result(first)->x, solver_result(second)->x),
                      1e-8);
        nnqp_solver_free(first);
        nnqp_solver_free(second);
        nnqp_problem_free(soft);
        nnqp_problem_free(smooth);
    }
}

static double optimum_of(const nnqp_problem *p)
{
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_assert_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
    const double objective = solver_result(solver)->objective;
    nnqp_solver_free(solver);
    return objective;
}

Test(penalties, all_at_once_keep_their_optimum_in_every_export)
{
    rng r = {11};
    for (int trial = 0; trial < 20; trial++) {
        planted p = plant(
            &r, (recipe){.n = 6, .m = 4, .samples = trial % 2 * 9, .condition = 30, .active = 0.3});
        with(with(p.problem, NNQP_LASSO, LIST(0.3, 0, 1, 0.1, 2, 0.5)), NNQP_SMOOTH, LIST(0.7));
        with(p.problem, NNQP_SOFT, LIST(2, 0, 0.5, 0));
        const double wanted = optimum_of(p.problem);
        for (nnqp_form form = NNQP_FORM_AUTO; form <= NNQP_FORM_SLACK; form++) {
            nnqp_problem *qp;
            cr_assert_eq(form ? stacked_qp(p.problem, form, &qp, NULL)
                              : plain_qp(p.problem, &qp, NULL),
                         NNQP_OK);
            cr_expect_float_eq(optimum_of(qp), wanted, 1e-9 * (1 + fabs(wanted)));
            nnqp_problem_free(qp);
        }
        planted_free(&p);
    }
}
