#include "src/form/stacked.h"
#include "tests/analysis/fixtures.h"

static nnqp_problem *problem;
static nnqp_solver *solver;

static void tear_down(void)
{
    nnqp_solver_free(solver);
    nnqp_problem_free(problem);
}

TestSuite(soft, .fini = tear_down);

/* The point nearest to 4, with the soft row -1 <= x <= 1. */
static void pull_against(double penalty)
{
    problem = nearest_point(LIST(4));
    set_matrix(problem, NNQP_A, LIST(1));
    set_vector(problem, NNQP_L, LIST(-1));
    set_vector(problem, NNQP_U, LIST(1));
    set_vector(problem, NNQP_SOFT, LIST(penalty));
}

static const result *solve(nnqp_status wanted)
{
    solver = solver ? solver : nnqp_solver_create(problem);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    cr_assert_eq(nnqp_get_status(solver), wanted);
    return solver_result(solver);
}

/* What `nnqp check` says of the last result, with x moved by `shift`. */
static bool passes_check(double shift)
{
    result copy;
    bool holds;
    cr_assert(result_create(&copy, problem->n, problem->A.rows));
    result_copy(&copy, solver_result(solver));
    copy.x[0] += shift;
    cr_assert_eq(verify_result(problem, settings_default().eps, &copy, &holds), NNQP_OK);
    result_free(&copy);
    return holds;
}

Test(soft, a_row_is_missed_by_its_multiplier_over_its_penalty_however_large)
{
    for (int power = -12; power <= 12; power += 3) {
        const double p = pow(10, power), miss = 3 / (1 + p);
        tear_down();
        solver = NULL;
        pull_against(p);
        const result *r = solve(NNQP_OPTIMAL);
        expect_values((double[]){r->x[0], r->y[0], r->objective},
                      LIST(1 + miss, p * miss, 1.5 * p * miss));
        cr_assert(passes_check(0));
        cr_assert_not(passes_check(1e-5));
    }
}

Test(soft, a_ridge_falls_on_x_alone)
{
    pull_against(2);
    set_vector(problem, NNQP_RIDGE, LIST(5));
    set_vector(problem, NNQP_WEIGHTS, LIST(3));
    /* 3 (x - 4) + 5 x + 2 (x - 1) = 0 */
    expect_values(solve(NNQP_OPTIMAL)->x, LIST(1.4));
}

Test(soft, updates_carry_over)
{
    pull_against(2);
    expect_values(solve(NNQP_OPTIMAL)->x, LIST(2));
    cr_assert_eq(nnqp_update(solver, NNQP_D, LIST(-7)), NNQP_OK);
    expect_values(solve(NNQP_OPTIMAL)->x, LIST(-3));
    cr_assert_eq(nnqp_update(solver, NNQP_L, LIST(-INFINITY)), NNQP_OK);
    expect_values(solve(NNQP_OPTIMAL)->x, LIST(-7));
    cr_assert_eq(nnqp_update(solver, NNQP_LB, LIST(0)), NNQP_OK);
    expect_values(solve(NNQP_OPTIMAL)->x, LIST(0));
}

/* Minimise -x0 with x1 <= 0 hard, x1 >= 2 soft, and a row x0 <= 1 of the given kind. */
static void linear_program(double upper, double penalty)
{
    problem = nnqp_problem_create(2);
    set_vector(problem, NNQP_Q, LIST(-1, 0));
    set_matrix(problem, NNQP_A, LIST(0, 1, 0, 1, 1, 0));
    set_vector(problem, NNQP_L, LIST(-INFINITY, 2, -INFINITY));
    set_vector(problem, NNQP_U, LIST(0, INFINITY, upper));
    set_vector(problem, NNQP_SOFT, LIST(0, 3, penalty));
}

Test(soft, soft_and_hard_rows_mix_in_a_qp)
{
    linear_program(1, 0.5);
    const result *r = solve(NNQP_OPTIMAL);
    expect_values(r->x, LIST(3, 0));
    expect_values(r->y, LIST(6, -6, 1));
    expect_values(&r->objective, LIST(-3 + 6 + 1));
}

Test(soft, a_missed_row_does_not_hide_a_ray)
{
    linear_program(INFINITY, 0);
    cr_assert_gt(solve(NNQP_UNBOUNDED)->direction[0], 0);
    cr_assert(passes_check(0));
}

Test(soft, a_certificate_rests_on_hard_rows_only)
{
    linear_program(1, 0.5);
    set_vector(problem, NNQP_LB, LIST(0, 1));
    const result *r = solve(NNQP_INFEASIBLE);
    cr_assert(r->certificate_y[0] > 0 && r->certificate_y[1] == 0 && r->certificate_y[2] == 0);
}

static nnqp_code harden(const nnqp_problem *source, failure *why)
{
    nnqp_problem *hard;
    const nnqp_code code = plain_qp(source, &hard, why);
    nnqp_problem_free(hard);
    return code;
}

Test(soft, survives_every_failing_allocation)
{
    pull_against(2);
    expect_clean_failures(harden, problem);
    nnqp_problem_free(problem);
    linear_program(1, 1);
    expect_clean_failures(harden, problem);
}
