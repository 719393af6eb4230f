/* The primal engine on general problems: verdicts, starts, limits and memory. */
#include "tests/primal/problems.h"
#include "tests/support/failing_allocation.h"

static recipe random_recipe(rng *r, nnqp_status outcome)
{
    const int n = 2 + random_below(r, 24);
    const bool fit = outcome != NNQP_UNBOUNDED && random_below(r, 2);
    const int nullity = outcome == NNQP_UNBOUNDED ? 1 + random_below(r, n - 1)
                                                  : random_below(r, 2) * random_below(r, n);
    return (recipe){outcome,
                    n,
                    2 + random_below(r, 2 * n),
                    fit ? n + 3 : 0,
                    nullity,
                    pow(10, random_uniform(r, 0, 6)),
                    random_uniform(r, 0.1, 0.8),
                    random_below(r, 2)};
}

Test(engine, planted_outcomes_are_found_in_any_units)
{
    for (int seed = 0; seed < 600; seed++) {
        rng r = {seed};
        const recipe what = random_recipe(&r, seed % 3);
        planted p = plant(&r, what);
        if (seed % 2)
            change_units(&r, &p, 100, 0.1, 30);
        nnqp_solver *s = primal_solver(p.problem, NNQP_GUESS_AUTO);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        const result *found = solver_result(s);
        cr_expect_eq(found->status, what.outcome, "seed %d", seed);
        cr_expect_eq(found->engine, NNQP_ENGINE_PRIMAL, "seed %d", seed);
        if (what.outcome == NNQP_OPTIMAL)
            cr_expect_lt(fabs(found->objective - p.objective), 1e-7 * (1 + fabs(p.objective)));
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

/* The Hilbert matrix of order 8, made whole by a common multiple, has a condition of 1.5e10.
 * Times the unit roundoff, that is the error of a solve, and refinement squares it. */
Test(engine, refinement_recovers_the_digits_of_an_ill_conditioned_fit)
{
    enum { N = 8 };
    double C[N * N], d[N] = {0}, x[N];
    for (int k = 0; k < N * N; k++) {
        const int whole = 360360 / (k / N + k % N + 1);
        x[k % N] = 1 + k % N;
        d[k / N] += (C[k] = whole) * x[k % N];
    }
    nnqp_problem *p = nonnegative_fit(N, N, C, d);
    nnqp_solver *s = primal_solver(p, NNQP_GUESS_AUTO);
    cr_expect_lt(relative_distance(N, solve_within(s, 0)->x, x), 1e-11);
    nnqp_solver_free(s), nnqp_problem_free(p);
}

static double optimum_from_cold(const nnqp_solver *s)
{
    nnqp_solver *other = solved(solver_problem(s), NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
    cr_assert_eq(nnqp_get_status(other), NNQP_OPTIMAL);
    const double objective = cost_at(solver_problem(s), solver_result(other)->x);
    nnqp_solver_free(other);
    return objective;
}

Test(engine, small_changes_of_vectors_or_weights_take_few_steps)
{
    enum { N = 30, ROWS = 20, SAMPLES = 40, CHANGES = 12 };
    rng r = {5};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, N, ROWS, SAMPLES, 0, 10, 0.4, false});
    nnqp_solver *s = primal_solver(p.problem, NNQP_GUESS_AUTO);
    solve_within(s, p.objective);
    const long cold = phase_iterations(s, "primal");
    long warm = 0;
    for (int change = 0; change < CHANGES; change++) {
        const nnqp_vector which = (nnqp_vector[]){NNQP_D, NNQP_U, NNQP_WEIGHTS}[change % 3];
        const int length = which == NNQP_U ? ROWS : SAMPLES;
        double values[SAMPLES];
        for (int i = 0; i < length; i++) {
            const double base = which == NNQP_D   ? p.problem->d[i]
                                : which == NNQP_U ? p.problem->u[i]
                                                  : 1;
            values[i] = base + random_uniform(&r, 0, 0.01);
        }
        cr_assert_eq(nnqp_update(s, which, values, length), NNQP_OK);
        solve_within(s, optimum_from_cold(s));
        warm += phase_iterations(s, "primal");
    }
    cr_expect_lt(warm / CHANGES, cold / 4);
    nnqp_solver_free(s);
    planted_free(&p);
}

Test(engine, each_limit_leaves_a_feasible_point_no_worse_than_the_last)
{
    rng r = {3};
    double *C = random_array(&r, 600), *d = random_array(&r, 20), last = INFINITY;
    nnqp_problem *p = nonnegative_fit(20, 30, C, d);
    for (int limit = 1; limit < 8; limit++) {
        nnqp_solver *s = primal_solver(p, NNQP_GUESS_AUTO);
        nnqp_set_option(s, NNQP_MAX_ITERATIONS, limit);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        const result *found = solver_result(s);
        cr_expect(found->status == NNQP_LIMIT && phase_iterations(s, "primal") == limit);
        cr_expect(found->residuals.primal == 0 && cost_at(p, found->x) < last);
        last = cost_at(p, found->x);
        nnqp_solver_free(s);
    }
    nnqp_problem_free(p), free(C), free(d);
}

Test(engine, under_auto_a_large_free_set_is_handed_on)
{
    enum { N = 120 };
    rng r = {4};
    double *F = random_array(&r, (size_t)2 * N * N), *x = vector_filled(N, 1);
    nnqp_problem *p = nonnegative_qp(2 * N, N, F);
    const double optimum = make_optimal(&r, p, x);
    nnqp_solver *s = nnqp_solver_create(p);
    cr_expect_neq(solve_within(s, optimum)->engine, NNQP_ENGINE_PRIMAL);
    cr_expect(phase_iterations(s, "primal") > 0 && phase_iterations(s, "primal") < N / 2);
    nnqp_solver_free(s), nnqp_problem_free(p), free(F), free(x);
}

/* x = 0 meets the optimality conditions, so only the proof of convexity can object. */
Test(engine, negative_curvature_among_held_variables_is_found)
{
    enum { N = 60 };
    rng r = {6};
    double *F = random_array(&r, (size_t)2 * N);
    nnqp_problem *p = nonnegative_qp(2, N, F);
    p->P.values[N - 2 + (N - 1) * N] = p->P.values[N - 1 + (N - 2) * N] += 0.1;
    for (nnqp_engine engine = 0; engine <= NNQP_ENGINE_PRIMAL; engine += NNQP_ENGINE_PRIMAL) {
        nnqp_solver *s = solved(p, NNQP_FORM_AUTO, engine);
        cr_expect_eq(nnqp_get_status(s), NNQP_NONCONVEX);
        nnqp_solver_free(s);
    }
    nnqp_problem_free(p), free(F);
}

Test(engine, every_failed_allocation_is_a_clean_error)
{
    for (int kind = 0; kind < 6; kind++) {
        rng r = {kind};
        const nnqp_status outcome = kind % 3;
        planted p = plant(&r, (recipe){outcome, 30, 30, kind == 0 ? 32 : 0, 2, 10, 0.3, false});
        bool failed = true;
        for (long count = 0; failed; count++) {
            nnqp_solver *s =
                primal_solver(p.problem, kind < 3 ? NNQP_GUESS_AUTO : NNQP_GUESS_INTERIOR);
            fail_allocation_after(count);
            const nnqp_code code = nnqp_solve(s);
            failed = allocation_did_fail();
            cr_assert(code == NNQP_OK || (failed && code == NNQP_NO_MEMORY));
            cr_assert(code == NNQP_OK || nnqp_solve(s) == NNQP_OK);
            cr_assert_eq(nnqp_get_status(s), outcome);
            nnqp_solver_free(s);
        }
        planted_free(&p);
    }
}
