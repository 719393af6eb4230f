/* Random problems with a planted outcome, over conditions, degeneracy and units. */
#include "tests/src/small.h"

#include <stdlib.h>

static recipe random_recipe(rng *r, nnqp_status outcome, int largest, int most_digits)
{
    recipe what = {.outcome = outcome, .n = 1 + random_below(r, largest)};
    what.m = 2 + random_below(r, 3 * what.n);
    if (outcome == NNQP_UNBOUNDED || random_below(r, 2))
        what.nullity = 1 + random_below(r, what.n);
    if (outcome != NNQP_UNBOUNDED && random_below(r, 2))
        what.samples = what.n - what.nullity + 1 + random_below(r, what.n);
    what.condition = pow(10, random_below(r, most_digits + 1));
    what.active = random_uniform(r, 0, 0.7);
    what.degenerate = random_below(r, 2);
    return what;
}

static void expect_planted(const planted *p, nnqp_status outcome, method how, uint64_t seed)
{
    nnqp_solver *solver = solved(p->problem, how.form, how.engine);
    const result *r = solver_result(solver);
    cr_expect_eq(r->status, outcome, "seed %d, %s, %s: %s", (int)seed, form_name(how.form),
                 engine_name(how.engine), nnqp_status_name(r->status));
    if (outcome == NNQP_OPTIMAL)
        cr_expect_leq(fabs(r->objective - p->objective), 1e-9 * (1 + fabs(p->objective)),
                      "seed %d, %s, %s: objective off by %g", (int)seed, form_name(how.form),
                      engine_name(how.engine), r->objective - p->objective);
    nnqp_solver_free(solver);
}

static void test_outcome(nnqp_status outcome, int most_digits)
{
    for (uint64_t seed = 0; seed < 300; seed++) {
        rng r = {seed};
        planted p = plant(&r, random_recipe(&r, outcome, 16, most_digits));
        expect_planted(&p, outcome, methods[0], seed);
        planted_free(&p);
    }
}

Test(planted, optimal_up_to_condition_1e12)
{
    test_outcome(NNQP_OPTIMAL, 12);
}

Test(planted, infeasible_up_to_condition_1e12)
{
    test_outcome(NNQP_INFEASIBLE, 12);
}

Test(planted, unbounded_up_to_condition_1e12)
{
    test_outcome(NNQP_UNBOUNDED, 12);
}

Test(planted, every_form_and_engine_agrees)
{
    for (uint64_t seed = 0; seed < 120; seed++) {
        rng r = {seed};
        const nnqp_status outcome = seed % 4 < 2 ? NNQP_OPTIMAL : (nnqp_status)(seed % 4 - 1);
        planted p = plant(&r, random_recipe(&r, outcome, seed % 8 ? 14 : 60, 4));
        for (int i = 1; i < METHODS; i++)
            expect_planted(&p, outcome, methods[i], seed);
        planted_free(&p);
    }
}

Test(planted, other_units_give_the_same_x)
{
    for (uint64_t seed = 0; seed < 180; seed++) {
        rng r = {seed};
        const int n = 2 + random_below(&r, 30);
        planted p = plant(
            &r, (recipe){NNQP_OPTIMAL, n, 2 * n, seed % 2 ? 2 * n : 0, 0, 100, 0.25, seed % 4 < 2});
        double *got = vector_filled((size_t)n, 0);
        double *wanted = vector_filled((size_t)n, 0);
        cr_assert(got && wanted);
        for (int j = 0; j < n; j++)
            wanted[j] = p.x[j];
        change_units(&r, &p, pow(1e9, (int)(seed % 3) - 1), pow(1e9, (int)(seed / 3 % 3) - 1), 1e6);
        const method how = methods[seed / 9 % METHODS];
        nnqp_solver *solver = solved(p.problem, how.form, how.engine);
        cr_expect_eq(nnqp_get_status(solver), NNQP_OPTIMAL, "seed %d", (int)seed);
        for (int j = 0; j < n; j++)
            got[j] = solver_result(solver)->x[j] / p.x[j] * wanted[j];
        cr_expect_leq(relative_distance(n, got, wanted), 1e-7, "seed %d", (int)seed);
        nnqp_solver_free(solver);
        planted_free(&p);
        free(got), free(wanted);
    }
}

Test(planted, threads_and_the_gradient_guess_change_only_the_path)
{
    rng r = {5};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 180, 500, 0, 0, 1e3, 0.15, false});
    for (int variant = 0; variant < 3; variant++) {
        nnqp_solver *solver = nnqp_solver_create(p.problem);
        nnqp_set_option(solver, variant == 0 ? NNQP_THREADS : NNQP_GUESS,
                        variant == 0 ? 3 : NNQP_GUESS_GRADIENT);
        nnqp_set_option(solver, NNQP_ENGINE,
                        variant == 1 ? NNQP_ENGINE_CLASSIC : NNQP_ENGINE_BLOCK);
        cr_assert_eq(nnqp_solve(solver), NNQP_OK);
        const result *got = solver_result(solver);
        cr_expect_eq(got->status, NNQP_OPTIMAL);
        cr_expect_eq(got->engine, variant == 1 ? NNQP_ENGINE_CLASSIC : NNQP_ENGINE_BLOCK);
        cr_expect_eq(got->iterations.guess > 0, variant > 0);
        cr_expect_leq(relative_distance(180, got->x, p.x), 1e-10);
        nnqp_solver_free(solver);
    }
    planted_free(&p);
}

Test(planted, the_null_space_form_calls_no_infeasible_fit_optimal_in_any_units)
{
    rng r = {17};
    for (int trial = 0; trial < 300; trial++) {
        planted p = plant(
            &r, (recipe){NNQP_INFEASIBLE, 5, 8, .samples = 8, .condition = 100, .active = 0.5});
        change_units(&r, &p, 1, 1e-9, 1e3);
        nnqp_solver *solver = solved(p.problem, NNQP_FORM_NULLSPACE, NNQP_ENGINE_AUTO);
        cr_expect_neq(nnqp_get_status(solver), NNQP_OPTIMAL, "trial %d", trial);
        nnqp_solver_free(solver);
        planted_free(&p);
    }
}
