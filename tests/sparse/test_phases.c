/* Each handover from one phase to the next, and each fallback. */
#include "tests/sparse/problems.h"

#include <stdio.h>
#include <string.h>

/* Solve, and expect these phases to run one after another. */
static const result *expect_phases(nnqp_solver *s, nnqp_status status, const char *wanted)
{
    const result *r = solve_to(s, status);
    char names[2048] = "";
    for (int i = 0; i < r->phase_count; i++)
        snprintf(names + strlen(names), sizeof names - strlen(names), "%s ", r->phases[i].name);
    cr_expect(strstr(names, wanted), "%s, not %s", names, wanted);
    return r;
}

static void expect_cold(nnqp_problem *p, nnqp_guess guess, nnqp_status status, const char *wanted)
{
    nnqp_solver *s = sparse_solver(p, guess);
    expect_phases(s, status, wanted);
    nnqp_solver_free(s);
}

Test(phases, a_cold_start_follows_the_problem_and_the_guess)
{
    rng r = {1};
    nnqp_problem *fit = scattered_fit(&r, 120, 60, 2);
    expect_cold(fit, NNQP_GUESS_AUTO, NNQP_OPTIMAL, "setup pivoting polish");
    expect_cold(fit, NNQP_GUESS_INTERIOR, NNQP_OPTIMAL, "setup interior polish");
    for (int j = 0; j < fit->n; j++)
        fit->lb[j] = -INFINITY;
    expect_cold(fit, NNQP_GUESS_AUTO, NNQP_OPTIMAL, "setup active-set");
    nnqp_problem_free(fit);
    planted lp = plant(&r, (recipe){NNQP_OPTIMAL, 15, 40, 0, 15, 1, 0.5, false});
    expect_cold(lp.problem, NNQP_GUESS_AUTO, NNQP_OPTIMAL, "setup interior polish");
    expect_cold(lp.problem, NNQP_GUESS_NONE, NNQP_OPTIMAL, "setup active-set");
    planted_free(&lp);
}

Test(phases, pivoting_that_does_not_settle_hands_over)
{
    rng r = {2};
    nnqp_problem *p = convex_fit(&r, 300);
    expect_cold(p, NNQP_GUESS_AUTO, NNQP_OPTIMAL, "pivoting interior polish");
    expect_cold(p, NNQP_GUESS_NONE, NNQP_OPTIMAL, "pivoting active-set");
    nnqp_problem_free(p);
}

Test(phases, a_poor_warm_start_is_given_up)
{
    rng r = {3};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 60, 150, 0, 60, 1, 0.5, false});
    nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_AUTO);
    solve_to(s, NNQP_OPTIMAL);
    for (int j = 0; j < 60; j++)
        p.x[j] = 100 * random_uniform(&r, -1, 1);
    cr_assert_eq(nnqp_warm_start(s, p.x, NULL, NULL), NNQP_OK);
    expect_phases(s, NNQP_OPTIMAL, "active-set interior polish");
    nnqp_solver_free(s);
    planted_free(&p);
}

Test(phases, divergence_leads_to_a_certificate)
{
    rng r = {4};
    planted p = plant(&r, (recipe){NNQP_INFEASIBLE, 10, 20, 0, 3, 100, 0.3, false});
    expect_cold(p.problem, NNQP_GUESS_INTERIOR, NNQP_INFEASIBLE, "interior farkas");
    planted_free(&p);
    p = plant(&r, (recipe){NNQP_UNBOUNDED, 10, 20, 0, 3, 100, 0.3, false});
    expect_cold(p.problem, NNQP_GUESS_INTERIOR, NNQP_UNBOUNDED, "feasibility");
    planted_free(&p);
}

Test(phases, a_refused_exact_point_is_rounded_again)
{
    rng r = {9};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 20, 40, 0, 0, 100, 0.4, false});
    nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_INTERIOR);
    nnqp_set_option(s, NNQP_EPS_ABS, 1e-22);
    nnqp_set_option(s, NNQP_EPS_REL, 0);
    expect_phases(s, NNQP_INACCURATE, "polish rounding interior");
    nnqp_solver_free(s);
    planted_free(&p);
}
/* Each variable may be 1e8 times the next, so the optimum is at 1e24: too far for either scaling,
 * and yet no ray. */
Test(phases, a_stalled_search_is_repeated_in_another_scaling)
{
    nnqp_problem *p = listed_qp(4, NULL, LIST(-1, 0, 0, 0), 4,
                                LIST(1, -1e8, 0, 0, 0, 1, -1e8, 0, 0, 0, 1, -1e8, -1, -1, -1, -1),
                                NULL, LIST(0, 0, 0, 1));
    nnqp_problem_set_vector(p, NNQP_LB, LIST(0, 0, 0, 0), 4);
    nnqp_problem_set_vector(p, NNQP_UB, LIST(INFINITY, INFINITY, INFINITY, 1), 4);
    expect_cold(p, NNQP_GUESS_AUTO, NNQP_INACCURATE, "rescaling interior");
    nnqp_problem_free(p);
}

/* The cost is (x0 + x1 - 1)^2 / 2 + (x0 - 5)^2 w / 2 - x1, with x1 at least 0. */
Test(phases, a_fit_with_a_linear_term_is_unbounded_until_a_weight_holds_it)
{
    for (nnqp_form form = NNQP_FORM_DIRECT; form <= NNQP_FORM_SLACK; form++) {
        nnqp_problem *p = nnqp_problem_create(2);
        nnqp_problem_set_dense(p, NNQP_C, 2, LIST(1, 1, 1, 0));
        nnqp_problem_set_vector(p, NNQP_D, LIST(1, 5), 2);
        nnqp_problem_set_vector(p, NNQP_Q, LIST(0, -1), 2);
        nnqp_problem_set_vector(p, NNQP_WEIGHTS, LIST(1, 0), 2);
        nnqp_problem_set_vector(p, NNQP_LB, LIST(-INFINITY, 0), 2);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        nnqp_set_option(s, NNQP_FORM, form);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        const result *got = solver_result(s);
        cr_expect(got->status == NNQP_UNBOUNDED && got->direction[1] > 0 &&
                  got->direction[0] == -got->direction[1]);
        cr_assert_eq(nnqp_update(s, NNQP_WEIGHTS, LIST(1, 0.125), 2), NNQP_OK);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        cr_expect_eq(got->status, NNQP_OPTIMAL);
        cr_expect_leq(relative_distance(2, got->x, LIST(-3, 5)), 1e-13);
        nnqp_solver_free(s);
        nnqp_problem_free(p);
    }
}
