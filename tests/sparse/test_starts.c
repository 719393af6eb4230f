/* Warm starts, and solves that are stopped. */
#include "tests/sparse/problems.h"

#include <stdlib.h>

Test(starts, a_small_change_needs_no_guess)
{
    for (nnqp_form form = NNQP_FORM_DIRECT; form <= NNQP_FORM_SLACK; form++) {
        rng r = {1};
        nnqp_problem *p = scattered_fit(&r, 600, 300, 2);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_INTERIOR);
        nnqp_set_option(s, NNQP_FORM, form);
        const result *got = solve_to(s, NNQP_OPTIMAL);
        cr_assert_gt(got->iterations.guess, 0);
        for (int step = 0; step < 5; step++) {
            double *d = random_array(&r, 600);
            for (int i = 0; i < 600; i++)
                d[i] = p->d[i] + 0.02 * d[i];
            nnqp_update(s, NNQP_D, d, 600);
            solve_to(s, NNQP_OPTIMAL);
            cr_expect(got->iterations.guess == 0 && got->iterations.nnls <= 5);
            nnqp_solver *cold = solved(solver_problem(s), form, NNQP_ENGINE_SPARSE);
            cr_expect_leq(relative_distance(300, got->x, solver_result(cold)->x), 1e-11);
            nnqp_solver_free(cold);
            free(d);
        }
        nnqp_solver_free(s);
        nnqp_problem_free(p);
    }
}

/* In the last step the first row turns into a bound, so that the pattern of K changes. */
Test(starts, new_matrices_keep_the_working_set)
{
    rng r = {2};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 30, 20, 0, 0, 10, 0.4, false});
    nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_INTERIOR);
    const result *got = solve_to(s, NNQP_OPTIMAL);
    matrix A;
    cr_assert(matrix_to_dense(&A, &p.problem->A));
    for (int step = 0; step < 4; step++) {
        for (int e = 0; e < 30 * 20; e++)
            A.values[e] *= step == 3 && e < 29 ? 0 : random_uniform(&r, 0.999, 1.001);
        cr_assert_eq(solver_update_matrix(s, NNQP_A, &A), NNQP_OK);
        solve_to(s, NNQP_OPTIMAL);
        cr_expect(step == 3 || (got->iterations.guess == 0 && got->iterations.nnls <= 3));
        nnqp_solver *cold = solved(solver_problem(s), NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
        cr_expect_leq(relative_distance(30, got->x, solver_result(cold)->x), 1e-10);
        nnqp_solver_free(cold);
    }
    matrix_free(&A);
    nnqp_solver_free(s);
    planted_free(&p);
}

Test(starts, any_start_reaches_the_optimum_of_a_linear_program)
{
    for (int seed = 0; seed < 24; seed++) {
        rng r = {(uint64_t)seed};
        planted p = plant(&r, (recipe){NNQP_OPTIMAL, 15, 40, 0, 15, 1, 0.5, true});
        double *noise = random_array(&r, 40);
        for (int i = 0; i < 40; i++)
            noise[i] *= (const double[]){1, 1e12, 1e300}[seed % 3];
        nnqp_solver *s = sparse_solver(p.problem, seed % 2 ? NNQP_GUESS_NONE : NNQP_GUESS_AUTO);
        cr_assert_eq(nnqp_warm_start(s, noise, noise, noise + 1), NNQP_OK);
        cr_expect_float_eq(solve_to(s, NNQP_OPTIMAL)->objective, p.objective, 1e-9, "%d", seed);
        nnqp_solver_free(s);
        free(noise);
        planted_free(&p);
    }
}

Test(starts, a_limit_returns_a_point_that_improves_with_the_limit)
{
    rng r = {3};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 30, 60, 0, 0, 100, 0.2, false});
    double distance = INFINITY;
    for (int limit = 0; limit <= 4; limit += 2) {
        nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_INTERIOR);
        nnqp_set_option(s, NNQP_MAX_ITERATIONS, limit);
        const result *got = solve_to(s, NNQP_LIMIT);
        cr_expect_eq(got->iterations.guess + got->iterations.nnls, limit);
        cr_expect(isfinite(got->objective) && got->excess > 1);
        cr_expect_lt(relative_distance(30, got->x, p.x), distance);
        distance = relative_distance(30, got->x, p.x);
        nnqp_solver_free(s);
    }
    planted_free(&p);
}

static bool stop_at(const progress *now, void *context)
{
    const long *last = context;
    cr_assert_leq(now->iteration, *last);
    return now->iteration == *last;
}

Test(starts, an_observer_can_stop_every_phase)
{
    for (nnqp_status outcome = NNQP_OPTIMAL; outcome <= NNQP_UNBOUNDED; outcome++) {
        rng r = {4};
        planted p = plant(&r, (recipe){outcome, 10, 20, 0, 3, 100, 0.3, true});
        nnqp_status status = NNQP_LIMIT;
        for (long last = 1; status == NNQP_LIMIT; last++) {
            nnqp_solver *s = nnqp_solver_create(p.problem);
            settings chosen = settings_default();
            chosen.engine = NNQP_ENGINE_SPARSE;
            chosen.observe = stop_at;
            chosen.observer_context = &last;
            solver_configure(s, &chosen);
            cr_assert_eq(nnqp_solve(s), NNQP_OK);
            status = nnqp_get_status(s);
            cr_assert(status != NNQP_LIMIT || isfinite(solver_result(s)->objective));
            nnqp_solver_free(s);
        }
        cr_expect_eq(status, outcome);
        planted_free(&p);
    }
}
