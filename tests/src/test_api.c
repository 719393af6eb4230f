/* nnqp.h: what it refuses, what it returns, and the limits. */
#include "tests/src/small.h"

#include <string.h>

Test(api, refuses_bad_problems_and_keeps_the_good_one)
{
    cr_assert_null(nnqp_problem_create(0));
    nnqp_problem *p = small_problem((small){2, .P = LIST(2, 0, 0, 2), .q = LIST(-2, -4)});
    cr_expect_eq(nnqp_problem_set_dense(p, NNQP_P, 1, LIST(1, 1)), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_dense(p, NNQP_A, 1, LIST(1, NAN)), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_dense(p, NNQP_C, 1, NULL), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_sparse(p, NNQP_A, 1, 1, (int[]){0}, (int[]){2}, LIST(1)),
                 NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_vector(p, NNQP_Q, LIST(1), 1), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_vector(p, NNQP_Q, LIST(1, INFINITY), 2), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_vector(p, NNQP_LB, LIST(0, 1e20), 2), NNQP_INVALID);
    cr_expect_eq(nnqp_problem_set_vector(p, NNQP_RIDGE, LIST(1), 1), NNQP_INVALID);
    assert_outcome(p, NNQP_OPTIMAL, LIST(1, 2));
}

Test(api, mirrors_one_triangle_and_averages_two)
{
    nnqp_problem *p = small_problem((small){2, .q = LIST(-3, -3)});
    cr_assert_eq(
        nnqp_problem_set_sparse(p, NNQP_P, 2, 3, (int[]){0, 0, 1}, (int[]){0, 1, 1}, LIST(2, 1, 2)),
        NNQP_OK);
    assert_outcome(p, NNQP_OPTIMAL, LIST(1, 1));
    assert_outcome(small_problem((small){2, .P = LIST(2, 3, -1, 2), .q = LIST(-3, -3)}),
                   NNQP_OPTIMAL, LIST(1, 1));
}

Test(api, does_the_same_in_sparse_storage)
{
    enum { N = 20 };
    const int row[] = {0, 0, 3, 3, 19}, column[] = {0, 19, 3, 4, 0};
    const double value[] = {2, 6, 5, -1, 2};
    for (size_t count = 4; count <= 5; count++) {
        const double share = count == 4 ? 1 : 0.5;
        nnqp_problem *p = nnqp_problem_create(N);
        cr_assert_eq(nnqp_problem_set_sparse(p, NNQP_P, N, count, row, column, value), NNQP_OK);
        cr_assert(p->P.start && matrix_stored(&p->P) == 6);
        cr_expect(matrix_entry(&p->P, 0, 0) == 2 && matrix_entry(&p->P, 3, 3) == 5);
        cr_expect(matrix_entry(&p->P, 3, 4) == -share && matrix_entry(&p->P, 4, 3) == -share);
        cr_expect_eq(matrix_entry(&p->P, 0, 19), count == 4 ? 6 : 4);
        cr_expect_eq(matrix_entry(&p->P, 19, 0), count == 4 ? 6 : 4);
        nnqp_problem_free(p);
    }
}

Test(api, refuses_bad_options_and_updates)
{
    nnqp_problem *p = small_problem((small){1, .P = LIST(1)});
    nnqp_solver *s = nnqp_solver_create(p);
    cr_expect_eq(nnqp_set_option(s, NNQP_EPS_ABS, -1), NNQP_INVALID);
    cr_expect_eq(nnqp_set_option(s, NNQP_TIME_LIMIT, NAN), NNQP_INVALID);
    cr_expect_eq(nnqp_set_option(s, NNQP_FORM, 1.5), NNQP_INVALID);
    cr_expect_eq(nnqp_set_option(s, NNQP_ENGINE, NNQP_ENGINE_PRIMAL + 1), NNQP_INVALID);
    cr_expect_eq(nnqp_update(s, NNQP_D, LIST(1), 1), NNQP_INVALID);
    cr_expect_eq(nnqp_update(s, NNQP_Q, LIST(1, 2), 2), NNQP_INVALID);
    cr_expect_str_eq(nnqp_message(s), "q needs 1 entries, not 2");
    nnqp_set_option(s, NNQP_FORM, NNQP_FORM_QR);
    nnqp_set_option(s, NNQP_ENGINE, NNQP_ENGINE_SPARSE);
    cr_expect_eq(nnqp_solve(s), NNQP_INVALID);
    cr_expect_eq(nnqp_get_status(s), NNQP_UNSOLVED);
    cr_expect_null(nnqp_get(s, NNQP_X, NULL));
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}

Test(api, gives_the_parts_that_the_status_has)
{
    nnqp_problem *p = small_problem(
        (small){2, 1, .P = LIST(1, 0, 0, 1), .A = LIST(1, 1), .l = LIST(4), .ub = LIST(1, 1e30)});
    nnqp_solver *s = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    int length;
    cr_expect_float_eq(*nnqp_get(s, NNQP_Y, &length), -3, 1e-14);
    cr_expect_eq(length, 1);
    cr_expect_float_eq(*nnqp_get(s, NNQP_Z, NULL), 2, 1e-14);
    cr_expect_float_eq(*nnqp_get(s, NNQP_OBJECTIVE, NULL), 5, 1e-14);
    cr_expect_null(nnqp_get(s, NNQP_CERTIFICATE_Y, &length));
    cr_expect_eq(length, 0);

    cr_assert_eq(nnqp_update(s, NNQP_UB, LIST(1, 1), 2), NNQP_OK);
    cr_assert_eq(nnqp_solve(s), NNQP_OK);
    cr_expect_str_eq(nnqp_status_name(nnqp_get_status(s)), "infeasible");
    cr_expect_lt(*nnqp_get(s, NNQP_CERTIFICATE_Y, NULL), 0);
    cr_expect_null(nnqp_get(s, NNQP_X, NULL));
    cr_expect(isinf(p->ub[1]), "an update leaves the shared problem alone");
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}

Test(api, a_limit_returns_a_point_and_lifting_it_finishes)
{
    rng r = {2};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 30, 90, 0, 0, 100, 0.2, false});
    for (int i = 0; i < 2 * METHODS; i++) {
        const nnqp_option limit = i % 2 ? NNQP_TIME_LIMIT : NNQP_MAX_ITERATIONS;
        const method how = methods[i / 2];
        nnqp_solver *s = nnqp_solver_create(p.problem);
        nnqp_set_option(s, NNQP_FORM, how.form);
        nnqp_set_option(s, NNQP_ENGINE, how.engine);
        nnqp_set_option(s, limit, limit == NNQP_TIME_LIMIT ? 0 : 1);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        const result *got = solver_result(s);
        cr_expect_eq(got->status, NNQP_LIMIT, "case %d", i);
        cr_expect_leq(got->iterations.nnls + got->iterations.guess + got->iterations.proximal, 1);
        cr_expect(isfinite(got->objective) && got->excess > 1);
        nnqp_set_option(s, limit, INFINITY);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        cr_expect_leq(relative_distance(30, got->x, p.x), 1e-9);
        nnqp_solver_free(s);
    }
    planted_free(&p);
}

Test(api, a_tolerance_that_no_double_meets_is_inaccurate)
{
    nnqp_problem *p = small_problem((small){1, .P = LIST(3), .q = LIST(-1e9)});
    nnqp_solver *s = nnqp_solver_create(p);
    nnqp_set_option(s, NNQP_EPS_ABS, 1e-12);
    nnqp_set_option(s, NNQP_EPS_REL, 0);
    cr_assert_eq(nnqp_solve(s), NNQP_OK);
    cr_expect_eq(nnqp_get_status(s), NNQP_INACCURATE);
    cr_expect_float_eq(*nnqp_get(s, NNQP_X, NULL), 1e9 / 3, 1e-6);
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}

Test(api, a_missed_tolerance_does_not_turn_rounding_into_infeasibility)
{
    nnqp_problem *p = small_problem((small){
        3, 1, .P = LIST(1, 0, 0, 0, 1, 0, 0, 0, 3), .q = LIST(0, 0, -1e9), .A = LIST(1, 1, 0),
        .l = LIST(1e-16), .lb = LIST(-1, -1, -1), .ub = LIST(0, 0, INFINITY)});
    for (nnqp_engine engine = NNQP_ENGINE_AUTO; engine <= NNQP_ENGINE_SPARSE; engine++) {
        nnqp_solver *s = nnqp_solver_create(p);
        nnqp_set_option(s, NNQP_ENGINE, engine);
        nnqp_set_option(s, NNQP_EPS_REL, 0);
        cr_assert_eq(nnqp_solve(s), NNQP_OK);
        cr_expect_eq(nnqp_get_status(s), NNQP_INACCURATE);
        nnqp_solver_free(s);
    }
    nnqp_problem_free(p);
}

Test(api, a_dense_engine_refuses_what_would_not_fit)
{
    nnqp_problem *p = nnqp_problem_create(2000000);
    nnqp_solver *s = nnqp_solver_create(p);
    nnqp_set_option(s, NNQP_ENGINE, NNQP_ENGINE_BLOCK);
    cr_expect_eq(nnqp_solve(s), NNQP_NO_MEMORY);
    cr_expect(strstr(nnqp_message(s), "96000.0 GB"), "%s", nnqp_message(s));
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}
