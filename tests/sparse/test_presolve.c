/* Rows that presolve removes, and the multipliers and certificates that go back to them. */
#include "src/engine/sparse/presolve.h"
#include "tests/sparse/problems.h"

static const double IDENTITY[] = {1, 0, 0, 1};

Test(presolve, empty_single_and_parallel_rows_get_no_node)
{
    nnqp_problem *p = listed_qp(2, NULL, NULL, 5,
                                LIST(1, 3, 0, 0, 0, -2, -0.1, -0.1 * 3, 1, 3 + 1e-12), NULL, NULL);
    presolve rows;
    matrix kept;
    cr_assert(presolve_create(&rows, &p->A, &kept));
    cr_expect_eq(kept.rows, 2);
    cr_expect_arr_eq(rows.node, ((int[]){2, -1, 1, 2, 3}), sizeof(int[5]));
    cr_expect_arr_eq(rows.factor, LIST(1, 0, -2, -0.1, 1), sizeof(double[5]));
    presolve_free(&rows);
    matrix_free(&kept);
    nnqp_problem_free(p);
}

Test(presolve, the_tightest_row_gets_the_multiplier)
{
    /* x0 <= 3, x0 <= 1 turned round, and x0 + x1 <= 9 and 3 likewise. */
    nnqp_problem *p =
        listed_qp(2, IDENTITY, LIST(-5, -3), 4, LIST(1, 0, -2, 0, 1, 1, -4, -4),
                  LIST(-INFINITY, -2, -INFINITY, -12), LIST(3, INFINITY, 9, INFINITY));
    nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
    const result *r = solve_to(s, NNQP_OPTIMAL);
    cr_expect_leq(relative_distance(2, r->x, LIST(1, 2)), 1e-14);
    cr_expect_leq(relative_distance(4, r->y, LIST(0, -1.5, 0, -0.25)), 1e-14);
    cr_expect(r->z[0] == 0 && r->z[1] == 0);
    /* Other rows are tightest now, and the first variable is fixed. */
    nnqp_update(s, NNQP_L, LIST(3, -INFINITY, -INFINITY, -INFINITY), 4);
    nnqp_update(s, NNQP_U, LIST(3, INFINITY, 4, INFINITY), 4);
    solve_to(s, NNQP_OPTIMAL);
    cr_expect_leq(relative_distance(4, r->y, LIST(0, 0, 2, 0)), 1e-14);
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}

Test(presolve, bounds_that_meet_only_in_presolve_prove_infeasibility)
{
    const double *rows[] = {LIST(1, 2, -3, -6), LIST(2, 0, -1, 0), LIST(1, 1, 0, 0)};
    for (int i = 0; i < 3; i++) {
        nnqp_problem *p = listed_qp(2, IDENTITY, NULL, 2, rows[i], LIST(1, 1), NULL);
        nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
        const result *r = solve_to(s, NNQP_INFEASIBLE);
        cr_expect_eq(r->iterations.guess + r->iterations.nnls, 0);
        nnqp_solver_free(s);
        nnqp_problem_free(p);
    }
}

/* Each is infeasible in exact arithmetic, by 1e-16. */
Test(presolve, a_computed_zero_is_no_contradiction)
{
    const double *rows[] = {LIST(1, 0, -1, 0, 0, 1), LIST(1, 0, 0, 0, 0, 1)};
    for (int i = 0; i < 2; i++)
        expect_answer(listed_qp(2, IDENTITY, LIST(1, 0), 3, rows[i], LIST(0, 1e-16, 2), NULL),
                      NNQP_OPTIMAL, LIST(0, 2));
    expect_answer(listed_qp(3, NULL, LIST(0, 0, 1), 4, LIST(1, 0, 0, 0, 1, 0, -1, -1, 0, 0, 0, 1),
                            LIST(0, 0, 1e-16, 2), NULL),
                  NNQP_OPTIMAL, LIST(0, 0, 2));
}
