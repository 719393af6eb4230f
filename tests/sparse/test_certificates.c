/* Infeasible, unbounded and nonconvex problems, and those that only seem so. */
#include "src/check/check.h"
#include "tests/sparse/problems.h"

Test(certificates, planted_infeasible_and_unbounded_problems)
{
    for (int seed = 0; seed < 200; seed++) {
        rng r = {(uint64_t)seed};
        const nnqp_status outcome = seed % 2 ? NNQP_INFEASIBLE : NNQP_UNBOUNDED;
        const int n = 2 + random_below(&r, 15), m = 2 + random_below(&r, 2 * n);
        const int nullity = 1 + random_below(&r, n);
        planted p = plant(&r, (recipe){outcome, n, m, 0, nullity, pow(10, seed % 11), 0.3, true});
        if (seed % 3 == 0)
            change_units(&r, &p, 1e6, 1e-3, 1e4);
        nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_AUTO);
        solve_to(s, outcome);
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(certificates, distant_bounds_do_not_spoil_a_proof)
{
    for (int seed = 0; seed < 20; seed++) {
        rng r = {(uint64_t)seed};
        planted p = plant(&r, (recipe){NNQP_INFEASIBLE, 8, 12, 0, 4, 10, 0.3, false});
        for (int j = 0; j < 8; j++) {
            p.problem->lb[j] = fmax(p.problem->lb[j], -1e19);
            p.problem->ub[j] = fmin(p.problem->ub[j], 1e19);
        }
        nnqp_solver *s = sparse_solver(p.problem, NNQP_GUESS_AUTO);
        solve_to(s, NNQP_INFEASIBLE);
        nnqp_solver_free(s);
        planted_free(&p);
    }
}

Test(certificates, a_ray_does_not_make_an_infeasible_problem_unbounded)
{
    expect_answer(listed_qp(3, NULL, LIST(-1, -1, -1), 3, LIST(1, -1, 0, 0, 1, -1, -1, 0, 1),
                            LIST(1e-3, 0, 0), NULL),
                  NNQP_INFEASIBLE, NULL);
}

Test(certificates, an_optimum_on_a_distant_bound_is_not_a_ray)
{
    expect_answer(listed_qp(2, NULL, LIST(-1, 0), 2, LIST(1, 0, 1, -2), LIST(0, 0), LIST(1e15, 0)),
                  NNQP_OPTIMAL, LIST(1e15, 5e14));
}

Test(certificates, negative_curvature_has_a_direction)
{
    const double *hessians[] = {LIST(1, 2, 2, 1), LIST(0, 1e-6, 1e-6, 1), LIST(1e12, 0, 0, -1e-12),
                                LIST(1e-10, 1.001, 1.001, 1e10)};
    for (int i = 0; i < 4; i++)
        expect_answer(listed_qp(2, hessians[i], NULL, 1, LIST(1, 1), LIST(0), LIST(1)),
                      NNQP_NONCONVEX, NULL);
}

Test(certificates, equalities_may_rule_negative_curvature_out)
{
    nnqp_problem *p =
        listed_qp(2, LIST(4, 0, 0, -1), LIST(-4, 0), 1, LIST(1, -1), LIST(1), LIST(1));
    nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
    const result *r = solve_to(s, NNQP_OPTIMAL);
    cr_expect_leq(relative_distance(2, r->x, LIST(1, 0)), 1e-13);
    nnqp_update(s, NNQP_U, LIST(2), 1);
    solve_to(s, NNQP_NONCONVEX);
    nnqp_solver_free(s);
    nnqp_problem_free(p);
    expect_answer(listed_qp(2, LIST(1, 3, 3, -1), NULL, 1, LIST(0, 1), LIST(1), LIST(1)),
                  NNQP_OPTIMAL, LIST(-3, 1));
    expect_answer(listed_qp(2, LIST(1, 0, 0, -4), NULL, 1, LIST(1, -1), LIST(1), LIST(1)),
                  NNQP_NONCONVEX, NULL);
}

Test(certificates, curvature_lost_to_six_digits_draws_a_warning)
{
    for (int rounded = 0; rounded < 2; rounded++) {
        const double corner = rounded ? 0.111111 : 1.0 / 9;
        nnqp_problem *p = listed_qp(2, LIST(1, 1.0 / 3, 1.0 / 3, corner), LIST(-1, 1), 2,
                                    LIST(1, 0, 0, 1), LIST(0, 0), LIST(5, 5));
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        const result *r = solve_to(s, NNQP_OPTIMAL);
        cr_expect_leq(relative_distance(2, r->x, LIST(1, 0)), 1e-12);
        cr_expect_str_eq(r->warning ? r->warning : "", rounded ? SLIGHTLY_INDEFINITE : "");
        nnqp_solver_free(s);
        nnqp_problem_free(p);
    }
}
