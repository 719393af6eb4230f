/* The kinds of problem on which solvers give a wrong status, each by every method. */
#include "tests/src/small.h"

#define IDENTITY LIST(1, 0, 0, 1)

Test(verdicts, parallel_rows_are_no_conflict)
{
    /* Corollary 2 as printed finds a zero residual here. */
    assert_outcome(
        small_problem((small){1, 2, .P = LIST(1), .q = LIST(-5), .A = LIST(1, 1), .u = LIST(2, 1)}),
        NNQP_OPTIMAL, LIST(1));
}

Test(verdicts, distant_optimum_is_no_conflict)
{
    assert_outcome(small_problem((small){2, 1, .P = IDENTITY, .A = LIST(1, 1), .l = LIST(2e12)}),
                   NNQP_OPTIMAL, LIST(1e12, 1e12));
}

Test(verdicts, faint_curvature_beside_a_steep_slope)
{
    assert_outcome(small_problem((small){2, .P = LIST(1e-9, 0, 0, 1e-9), .q = LIST(3e12, -3e12),
                                         .lb = LIST(0.5, 0), .ub = LIST(1, 2)}),
                   NNQP_OPTIMAL, LIST(0.5, 2));
}

Test(verdicts, repeated_and_empty_rows)
{
    assert_outcome(small_problem((small){2, 4, .P = IDENTITY, .A = LIST(1, 2, 0, 0, 0.1, 0.2, 3, 6),
                                         .l = LIST(5, -1, 0.5, 15), .u = LIST(5, 0, 0.5, 15)}),
                   NNQP_OPTIMAL, LIST(1, 2));
}

Test(verdicts, a_bound_that_is_zero_but_for_rounding_is_no_conflict)
{
    assert_outcome(
        small_problem((small){3, 1, .P = LIST(1, 0, 0, 0, 1, 0, 0, 0, 1), .q = LIST(0, 0, -1),
                              .A = LIST(1, 1, 0), .l = LIST(1e-16), .ub = LIST(0, 0, 5)}),
        NNQP_OPTIMAL, LIST(0, 0, 1));
}

Test(verdicts, nor_is_an_empty_row_with_such_a_bound)
{
    assert_outcome(small_problem((small){2, 2, .P = IDENTITY, .q = LIST(-2, 0),
                                         .A = LIST(0, 0, 1, 0), .u = LIST(-3e-17, 0.5)}),
                   NNQP_OPTIMAL, LIST(0.5, 0));
}

Test(verdicts, fixed_variables_and_single_entry_rows)
{
    assert_outcome(small_problem((small){2, 1, .P = LIST(2, 1, 1, 2), .A = LIST(0, -4),
                                         .u = LIST(-2), .lb = LIST(3, -9), .ub = LIST(3, 9)}),
                   NNQP_OPTIMAL, LIST(3, 0.5));
}

Test(verdicts, linear_program_at_a_degenerate_vertex)
{
    assert_outcome(small_problem((small){2, 4, .q = LIST(-1, -1), .A = LIST(1, 2, 2, 1, 1, 1, 3, 1),
                                         .u = LIST(3, 3, 2, 4), .lb = LIST(0, 0)}),
                   NNQP_OPTIMAL, LIST(1, 1));
}

Test(verdicts, equalities_that_fix_every_variable)
{
    assert_outcome(small_problem((small){2, 2, .q = LIST(1, 5), .A = LIST(1, 1, 1, -1),
                                         .l = LIST(3, 1), .u = LIST(3, 1)}),
                   NNQP_OPTIMAL, LIST(2, 1));
}

Test(verdicts, singular_cost_whose_optimum_is_zero)
{
    assert_outcome(
        small_problem((small){2, .P = LIST(1, 3, 3, 9), .q = LIST(-2, 0), .ub = LIST(0, INFINITY)}),
        NNQP_OPTIMAL, NULL);
}

Test(verdicts, a_ray_that_ends_at_a_very_distant_bound)
{
    nnqp_problem *p = small_problem(
        (small){2, .P = LIST(1, -3, -3, 9), .q = LIST(-1, 0), .ub = LIST(3e18, 1e19)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_expect_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
    cr_expect_leq(relative_distance(2, solver_result(solver)->x, LIST(3e18, 1e18)), 1e-14);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(verdicts, infeasible_beside_entries_that_are_rounding)
{
    assert_outcome(small_problem((small){2, 3, .P = IDENTITY, .A = LIST(1, 1e-18, 1, -2e-18, 1, 1),
                                         .l = LIST(1, -INFINITY, -5), .u = LIST(INFINITY, 0, 5)}),
                   NNQP_INFEASIBLE, NULL);
}

Test(verdicts, but_a_whole_column_of_tiny_entries_is_a_choice_of_units)
{
    assert_outcome(
        small_problem((small){2, 2, .P = LIST(1, 0, 0, 1e-36), .A = LIST(1, 1e-18, 1, -2e-18),
                              .l = LIST(3, -INFINITY), .u = LIST(INFINITY, 0)}),
        NNQP_OPTIMAL, LIST(1.5, 1.5e18));
}

Test(verdicts, infeasible_by_an_empty_row)
{
    assert_outcome(small_problem((small){2, 1, .P = IDENTITY, .A = LIST(0, 0), .l = LIST(1)}),
                   NNQP_INFEASIBLE, NULL);
}

Test(verdicts, infeasible_by_a_narrow_gap)
{
    assert_outcome(small_problem((small){2, 2, .q = LIST(1, 0), .A = LIST(1, 3, 2, 6),
                                         .l = LIST(1.00001, -INFINITY), .u = LIST(INFINITY, 2)}),
                   NNQP_INFEASIBLE, NULL);
}

Test(verdicts, infeasible_by_equalities)
{
    assert_outcome(small_problem((small){2, 2, 2, .C = IDENTITY, .d = LIST(1, 1),
                                         .A = LIST(1, 1, 2, 2), .l = LIST(1, 3), .u = LIST(1, 3)}),
                   NNQP_INFEASIBLE, NULL);
}

Test(verdicts, infeasible_by_crossed_bounds)
{
    nnqp_problem *p = small_problem((small){2, .lb = LIST(0, 2), .ub = LIST(1, 1)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_assert_eq(solver_result(solver)->crossed, CROSSED_VARIABLE);
    cr_assert_eq(solver_result(solver)->crossed_index, 1);
    nnqp_solver_free(solver);
    assert_outcome(p, NNQP_INFEASIBLE, NULL);
}

Test(verdicts, unbounded_along_the_null_space)
{
    assert_outcome(small_problem((small){2, 1, .P = LIST(1, -1, -1, 1), .q = LIST(-1, 0),
                                         .A = LIST(1, -2), .u = LIST(-3)}),
                   NNQP_UNBOUNDED, NULL);
}

Test(verdicts, a_ray_does_not_hide_infeasibility)
{
    assert_outcome(small_problem((small){2, 2, .q = LIST(-1, -1), .A = LIST(1, -1, 1, -1),
                                         .l = LIST(1e-3, -INFINITY), .u = LIST(INFINITY, 0)}),
                   NNQP_INFEASIBLE, NULL);
}

Test(verdicts, nonconvex)
{
    const double *const hessians[] = {LIST(0, 3, 3, 0), LIST(1, 2, 2, 1), LIST(1e9, 0, 0, -1e-9),
                                      LIST(5, 1e-4, 1e-4, 0)};
    for (int i = 0; i < 4; i++)
        assert_outcome(small_problem((small){2, .P = hessians[i]}), NNQP_NONCONVEX, NULL);
}

Test(verdicts, convex_only_on_the_equalities)
{
    small saddle = {
        2,           1, .P = LIST(3, 0, 0, -1), .q = LIST(-2, 0), .A = LIST(1, -1), .l = LIST(0),
        .u = LIST(0)};
    assert_outcome(small_problem(saddle), NNQP_OPTIMAL, LIST(1, 1));
    saddle.A = LIST(2, -1);
    assert_outcome(small_problem(saddle), NNQP_NONCONVEX, NULL);
}

Test(verdicts, curvature_lost_to_rounding_is_a_warning)
{
    nnqp_problem *p = small_problem((small){2, .P = LIST(0.111111, 0.333333, 0.333333, 0.999998),
                                            .q = LIST(-1, -1), .lb = LIST(0, 0), .ub = LIST(1, 1)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_assert_not_null(solver_result(solver)->warning);
    nnqp_solver_free(solver);
    assert_outcome(p, NNQP_OPTIMAL, LIST(1, (1 - 0.333333) / 0.999998));
}

Test(verdicts, data_whose_squares_overflow_gets_no_false_claim)
{
    nnqp_problem *p = small_problem((small){1, 0, 2, .C = LIST(1e200, 1e200), .d = LIST(1e200, 0)});
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *solver = solved(p, methods[i].form, methods[i].engine);
        cr_expect_eq(nnqp_get_status(solver), NNQP_INACCURATE);
        cr_expect(isfinite(solver_result(solver)->x[0]));
        nnqp_solver_free(solver);
    }
    nnqp_problem_free(p);
}
