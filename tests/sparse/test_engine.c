/* Optima: planted, in other units, in both forms, and to the last digits. */
#include "tests/sparse/problems.h"

#include <stdlib.h>

Test(engine, planted_degenerate_and_singular_problems_with_every_guess)
{
    const nnqp_guess guesses[] = {NNQP_GUESS_AUTO, NNQP_GUESS_INTERIOR, NNQP_GUESS_NONE};
    for (int seed = 0; seed < 150; seed++) {
        rng r = {(uint64_t)seed};
        const int n = 2 + random_below(&r, 25), m = random_below(&r, 3 * n);
        const int nullity = seed % 2 ? random_below(&r, n + 1) : 0;
        planted p = plant(&r, (recipe){NNQP_OPTIMAL, n, m, 0, nullity, 1e6, 0.4, true});
        nnqp_solver *s = sparse_solver(p.problem, guesses[seed % 3]);
        const result *got = solve_to(s, NNQP_OPTIMAL);
        cr_expect_float_eq(got->objective, p.objective, 1e-10 * (1 + fabs(p.objective)));
        cr_expect(!got->from_guess, "seed %d", seed);
        cr_expect(guesses[seed % 3] != NNQP_GUESS_NONE || got->iterations.guess == 0);
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(engine, units_do_not_change_the_answer)
{
    for (int seed = 0; seed < 54; seed++) {
        rng r = {(uint64_t)seed};
        planted p = plant(&r, (recipe){NNQP_OPTIMAL, 15, 25, seed % 2 ? 30 : 0, 0, 1e3, 0.3, true});
        change_units(&r, &p, pow(1e9, seed % 3 - 1), pow(1e9, floor(seed % 9 / 3.0) - 1), 1e6);
        nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_AUTO);
        const result *got = solve_to(s, NNQP_OPTIMAL);
        for (int j = 0; j < got->n; j++)
            cr_expect_float_eq(got->x[j] / p.x[j], 1, 1e-7, "seed %d", seed);
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(engine, both_forms_match_a_dense_fit_with_weights_and_ridge)
{
    rng r = {5};
    nnqp_problem *p = scattered_fit(&r, 90, 60, 3);
    double weights[90];
    for (int i = 0; i < 90; i++)
        weights[i] = i % 7 ? random_uniform(&r, 0.1, 10) : 0;
    nnqp_problem_set_vector(p, NNQP_WEIGHTS, weights, 90);
    nnqp_problem_set_vector(p, NNQP_RIDGE, LIST(0.01), 1);
    nnqp_solver *dense = solved(p, NNQP_FORM_QR, NNQP_ENGINE_CLASSIC);
    for (nnqp_form form = NNQP_FORM_DIRECT; form <= NNQP_FORM_SLACK; form++) {
        nnqp_solver *s = solved(p, form, NNQP_ENGINE_SPARSE);
        const result *got = solver_result(s);
        cr_expect(got->status == NNQP_OPTIMAL && got->form == form);
        cr_expect_leq(relative_distance(60, got->x, solver_result(dense)->x), 1e-12);
        nnqp_solver_free(s);
    }
    nnqp_solver_free(dense);
    nnqp_problem_free(p);
}

Test(engine, the_form_follows_the_fill)
{
    rng r = {6};
    for (int per_row = 2; per_row <= 200; per_row *= 100) {
        nnqp_problem *p = scattered_fit(&r, 10, 300, per_row);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        cr_expect_eq(solve_to(s, NNQP_OPTIMAL)->form,
                     per_row == 2 ? NNQP_FORM_DIRECT : NNQP_FORM_SLACK);
        nnqp_solver_free(s);
        nnqp_problem_free(p);
    }
}

Test(engine, a_blur_is_direct_however_long_its_rows)
{
    rng r = {7};
    double *blur = random_array(&r, 25), *d = random_array(&r, 376);
    nnqp_problem *p = nnqp_problem_create(400);
    set_band(p, NNQP_C, 25, blur);
    nnqp_problem_set_vector(p, NNQP_D, d, 376);
    nnqp_problem_set_vector(p, NNQP_RIDGE, LIST(0.01), 1);
    nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
    cr_expect_eq(solve_to(s, NNQP_OPTIMAL)->form, NNQP_FORM_DIRECT);
    nnqp_solver_free(s);
    nnqp_problem_free(p);
    free(blur);
    free(d);
}

/* Solving such rows for their first variables grows by 3.7, or by 100, a row. */
Test(engine, a_band_with_an_unstable_recursion_needs_few_steps)
{
    const double *rows[] = {LIST(1, 4, 1), LIST(0.01, -1, 0.5)};
    for (int i = 0; i < 2; i++) {
        rng r = {3};
        nnqp_problem *p = convex_fit(&r, 400);
        double *zeros = vector_filled(398, 0);
        set_band(p, NNQP_A, 3, rows[i]);
        nnqp_problem_set_vector(p, NNQP_L, zeros, 398);
        nnqp_problem_set_vector(p, NNQP_U, zeros, 398);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        const iteration_counts steps = solve_to(s, NNQP_OPTIMAL)->iterations;
        cr_expect_leq(steps.nnls + steps.proximal, 3);
        nnqp_solver_free(s);
        nnqp_problem_free(p);
        free(zeros);
    }
}

/* C'C has the condition number 1e10, so its own solution is right to six digits only. */
Test(engine, the_direct_form_is_refined_against_the_data)
{
    rng r = {8};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 20, 0, 40, 0, 1e5, 0, false});
    nnqp_solver *s = solved(p.problem, NNQP_FORM_DIRECT, NNQP_ENGINE_SPARSE);
    cr_expect_leq(relative_distance(20, solver_result(s)->x, p.x), 1e-9);
    nnqp_solver_free(s);
    planted_free(&p);
}

Test(engine, an_ill_conditioned_active_set_is_found_exactly)
{
    rng r = {2};
    nnqp_problem *p = convex_fit(&r, 3000);
    nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
    nnqp_set_option(s, NNQP_EPS_ABS, 1e-9);
    nnqp_set_option(s, NNQP_EPS_REL, 0);
    const result *got = solve_to(s, NNQP_OPTIMAL);
    int knots = 0;
    for (int i = 0; i < got->m; i++) {
        const double bend = got->x[i] - 2 * got->x[i + 1] + got->x[i + 2];
        cr_assert(bend > -1e-13 && (got->y[i] == 0 || bend < 1e-13));
        knots += got->y[i] == 0;
    }
    cr_expect(knots > 0 && knots < 30 && !got->from_guess);
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}

/* Every entry of the exact x is the same, so rounding each to nearest moves the row's sum by up to
 * 2e-5 and no refinement can move it back. */
Test(engine, a_dense_row_of_huge_coefficients_is_met_closely)
{
    enum { N = 20000 };
    for (int seed = 0; seed < 5; seed++) {
        rng r = {(uint64_t)seed};
        nnqp_problem *p = scattered_fit(&r, N, N, 1);
        double *row = vector_filled(N, 1.1e7), sum = 1.1e7 * N * random_uniform(&r, 1, 1.1);
        for (int j = 0; j < N; j++)
            p->C.values[j] = p->d[j] = 1;
        nnqp_problem_set_dense(p, NNQP_A, 1, row);
        nnqp_problem_set_vector(p, NNQP_L, &sum, 1);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        nnqp_set_option(s, NNQP_EPS_ABS, 3e-6);
        nnqp_set_option(s, NNQP_EPS_REL, 0);
        cr_expect_leq(solve_to(s, NNQP_OPTIMAL)->residuals.primal, 3e-6);
        nnqp_solver_free(s);
        nnqp_problem_free(p);
        free(row);
    }
}

Test(engine, a_gap_that_is_only_rounding_is_closed)
{
    for (int seed = 0; seed < 10; seed++) {
        rng r = {(uint64_t)seed};
        planted p = plant(&r, (recipe){NNQP_OPTIMAL, 30, 30, 0, 0, 10, 0.4, false});
        double *const vectors[] = {p.problem->q, p.problem->l, p.problem->u, p.problem->lb,
                                   p.problem->ub};
        for (int v = 0; v < 5; v++)
            for (int k = 0; k < 30; k++)
                vectors[v][k] *= 2048;
        nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_AUTO);
        nnqp_set_option(s, NNQP_EPS_ABS, 1e-9);
        nnqp_set_option(s, NNQP_EPS_REL, 0);
        cr_expect_leq(solve_to(s, NNQP_OPTIMAL)->residuals.gap, 1e-9);
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(engine, a_tolerance_beyond_doubles_is_given_up_promptly)
{
    rng r = {9};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 20, 40, 0, 0, 100, 0.4, false});
    nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_INTERIOR);
    nnqp_set_option(s, NNQP_EPS_ABS, 1e-22);
    nnqp_set_option(s, NNQP_EPS_REL, 0);
    const result *got = solve_to(s, NNQP_INACCURATE);
    cr_expect_leq(got->iterations.guess + got->iterations.nnls + got->iterations.proximal, 50);
    cr_expect_leq(relative_distance(20, got->x, p.x), 1e-12);
    nnqp_solver_free(s);
    planted_free(&p);
}
