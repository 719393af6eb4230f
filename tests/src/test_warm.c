/* Updates and warm starts reach what a cold solve of the same data does. */
#include "tests/src/small.h"

#include <stdlib.h>

static void perturb(rng *r, nnqp_solver *s, nnqp_vector which, const double *base, int length)
{
    double *values = random_array(r, (size_t)length);
    for (int i = 0; i < length; i++) {
        const double outwards = which == NNQP_L ? -1 : 1;
        const bool bound = which == NNQP_L || which == NNQP_U;
        const int kind = bound ? random_below(r, 8) : 0;
        values[i] = kind == 1 ? outwards * INFINITY : base[i] + (kind > 1 ? 0 : 0.2 * values[i]);
    }
    cr_assert_eq(nnqp_update(s, which, values, length), NNQP_OK);
    free(values);
}

static void expect_as_cold(const nnqp_solver *warm, int method_index)
{
    nnqp_solver *cold = solved(solver_problem(warm), NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
    const result *got = solver_result(warm), *wanted = solver_result(cold);
    cr_expect_eq(got->status, wanted->status, "method %d: %s, not %s", method_index,
                 nnqp_status_name(got->status), nnqp_status_name(wanted->status));
    if (wanted->status == NNQP_OPTIMAL)
        cr_expect_float_eq(got->objective, wanted->objective, 1e-9 * (1 + fabs(got->objective)));
    nnqp_solver_free(cold);
}

Test(warm, updates_that_move_add_and_remove_bounds)
{
    for (int i = 0; i < 3 * METHODS; i++) {
        rng r = {(uint64_t)i};
        const bool fit = i % 3 == 1;
        planted p = plant(
            &r, (recipe){NNQP_OPTIMAL, 12, 20, fit ? 20 : 0, i % 3 == 2 ? 3 : 0, 10, 0.3, false});
        const nnqp_problem *base = p.problem;
        nnqp_solver *s = solved(base, methods[i / 3].form, methods[i / 3].engine);
        for (int step = 0; step < 25; step++) {
            perturb(&r, s, fit ? NNQP_D : NNQP_Q, fit ? base->d : base->q, fit ? 20 : 12);
            perturb(&r, s, step % 2 ? NNQP_L : NNQP_U, step % 2 ? base->l : base->u, 20);
            cr_assert_eq(nnqp_solve(s), NNQP_OK);
            expect_as_cold(s, i / 3);
        }
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(warm, a_good_start_saves_the_steps_and_a_poor_one_is_harmless)
{
    rng r = {4};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 25, 60, 0, 0, 100, 0.2, false});
    double *noise = random_array(&r, 60);
    for (int i = 0; i < 60; i++)
        noise[i] *= 1e30;
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *first = solved(p.problem, methods[i].form, methods[i].engine);
        nnqp_solver *s = solved(p.problem, methods[i].form, methods[i].engine);
        const result *start = solver_result(first), *got = solver_result(s);
        nnqp_warm_start(s, noise, noise, noise);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        cr_expect_leq(relative_distance(25, got->x, p.x), 1e-10, "method %d", i);
        nnqp_warm_start(s, start->x, start->y, start->z);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        cr_expect_eq(got->status, NNQP_OPTIMAL);
        cr_expect(got->iterations.nnls <= 1 && got->iterations.guess == 0, "method %d", i);
        nnqp_solver_free(first);
        nnqp_solver_free(s);
    }
    free(noise);
    planted_free(&p);
}

Test(warm, a_cold_start_forgets_every_earlier_solve)
{
    rng r = {3};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 12, 4, 8, 5, 1e6, 0, false});
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *fresh = solved(p.problem, methods[i].form, methods[i].engine);
        nnqp_solver *used = solved(p.problem, methods[i].form, methods[i].engine);
        perturb(&r, used, NNQP_D, p.problem->d, 8);
        cr_assert_eq(nnqp_solve(used), NNQP_OK);
        nnqp_update(used, NNQP_D, p.problem->d, 8);
        nnqp_warm_start(used, NULL, NULL, NULL);
        cr_assert_eq(nnqp_solve(used), NNQP_OK);
        cr_expect_eq(relative_distance(12, solver_result(used)->x, solver_result(fresh)->x), 0,
                     "method %d", i);
        nnqp_solver_free(fresh);
        nnqp_solver_free(used);
    }
    planted_free(&p);
}

Test(warm, thousands_of_updates_leave_no_drift)
{
    rng r = {6};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 8, 24, 0, 0, 100, 0.2, false});
    for (nnqp_engine engine = NNQP_ENGINE_CLASSIC; engine <= NNQP_ENGINE_BLOCK; engine++) {
        nnqp_solver *s = solved(p.problem, NNQP_FORM_AUTO, engine);
        int optimal = 0;
        for (int step = 0; step < 5000; step++) {
            perturb(&r, s, NNQP_Q, p.problem->q, 8);
            optimal += nnqp_solve(s) == NNQP_OK && nnqp_get_status(s) == NNQP_OPTIMAL;
        }
        cr_expect_eq(optimal, 5000);
        nnqp_update(s, NNQP_Q, p.problem->q, 8);
        nnqp_solve(s);
        cr_expect_leq(relative_distance(8, solver_result(s)->x, p.x), 1e-12);
        nnqp_solver_free(s);
    }
    planted_free(&p);
}

static void change_matrix(rng *r, nnqp_solver *solver, nnqp_matrix which, const matrix *old)
{
    matrix changed;
    cr_assert(matrix_copy(&changed, old));
    for (size_t k = 0; k < matrix_stored(&changed); k++)
        changed.values[k] *= which == NNQP_P ? 1.01 : 1 + 0.001 * random_normal(r);
    cr_assert_eq(solver_update_matrix(solver, which, &changed), NNQP_OK);
    changed.rows--;
    cr_assert_eq(solver_update_matrix(solver, which, &changed), NNQP_INVALID);
    matrix_free(&changed);
}

Test(warm, changed_matrices_give_what_a_new_solver_gives)
{
    rng r = {21};
    for (int trial = 0; trial < 4 * METHODS; trial++) {
        const method how = methods[trial % METHODS];
        planted p = plant(
            &r,
            (recipe){.n = 12, .m = 6, .samples = trial % 2 * 20, .condition = 10, .active = 0.2});
        nnqp_solver *solver = solved(p.problem, how.form, how.engine);
        const nnqp_problem *now = solver_problem(solver);
        for (int step = 0; step < 3; step++) {
            change_matrix(&r, solver, now->least_squares ? NNQP_C : NNQP_P,
                          now->least_squares ? &now->C : &now->P);
            change_matrix(&r, solver, NNQP_A, &now->A);
            const double penalty = step;
            cr_assert_eq(
                nnqp_update(solver, now->least_squares ? NNQP_RIDGE : NNQP_SMOOTH, &penalty, 1),
                NNQP_OK);
            cr_assert_eq(nnqp_solve(solver), NNQP_OK);
            nnqp_solver *fresh = solved(now, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
            cr_assert_eq(nnqp_get_status(solver), nnqp_get_status(fresh));
            if (nnqp_get_status(fresh) == NNQP_OPTIMAL)
                cr_expect_leq(
                    relative_distance(12, solver_result(solver)->x, solver_result(fresh)->x), 1e-9);
            nnqp_solver_free(fresh);
        }
        nnqp_solver_free(solver);
        planted_free(&p);
    }
}
