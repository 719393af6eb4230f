/* The dual engines: where block hands over to classic, and fits with a linear term. */
#include "tests/src/small.h"

#include <string.h>

static void assert_phases(const result *r, const char *wanted)
{
    char names[200] = "";
    for (int i = 0; i < r->phase_count && i < 8; i++)
        if (strcmp(r->phases[i].name, "setup") != 0)
            strncat(strncat(names, " ", 2), r->phases[i].name, 16);
    cr_assert_str_eq(names + 1, wanted);
}

static void solve_by_blocks(small s, const char *phases, nnqp_engine last, const double *x)
{
    nnqp_problem *p = small_problem(s);
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_BLOCK);
    const result *r = solver_result(solver);
    cr_assert_eq(r->status, NNQP_OPTIMAL);
    assert_phases(r, phases);
    cr_assert_eq(r->engine, last);
    cr_assert_leq(relative_distance(s.n, r->x, x), 1e-9);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

#define IDENTITY LIST(1, 0, 0, 1)

Test(dual, blocks_finish_a_well_conditioned_problem)
{
    solve_by_blocks((small){2, .P = IDENTITY, .q = LIST(-3, -4), .ub = LIST(1, 2)}, "block",
                    NNQP_ENGINE_BLOCK, LIST(1, 2));
}

Test(dual, blocks_pass_over_rows_that_repeat)
{
    solve_by_blocks((small){2, 3, .P = IDENTITY, .q = LIST(-3, -3), .A = LIST(1, 1, 2, 2, 3, 3),
                            .u = LIST(2, 4, 6)},
                    "block", NNQP_ENGINE_BLOCK, LIST(1, 1));
}

Test(dual, proximal_iterations_pass_from_blocks_to_classic)
{
    solve_by_blocks((small){2, .P = LIST(1, 0, 0, 0), .q = LIST(-3, -4), .ub = LIST(5, 2)},
                    "block classic", NNQP_ENGINE_CLASSIC, LIST(3, 2));
}

/* The rows meet at an angle of 1e-9, whose square is lost in M M'. */
Test(dual, a_conflict_that_blocks_cannot_prove_passes_to_classic)
{
    const double angle = 0x1p-30;
    solve_by_blocks(
        (small){2, 2, .P = IDENTITY, .A = LIST(1, 0, -1, angle), .u = LIST(0, -1024 * angle)},
        "block classic", NNQP_ENGINE_CLASSIC, LIST(0, -1024));
}

Test(dual, a_fit_takes_a_linear_term)
{
    assert_outcome(small_problem((small){2, 0, 3, .C = LIST(1, 0, 0, 2, 0, 0), .d = LIST(1, 2, 5),
                                         .q = LIST(-1, 8), .lb = LIST(0, 0)}),
                   NNQP_OPTIMAL, LIST(2, 0));
}

Test(dual, a_fit_whose_answer_is_zero_draws_no_warning)
{
    enum { ROWS = 198, N = 4 };
    rng r = {12};
    for (int trial = 0; trial < 100; trial++) {
        double C[ROWS * N], d[ROWS];
        for (int k = 0; k < ROWS * N; k++) {
            C[k] = random_uniform(&r, 0, 1);
            d[k / N] = random_normal(&r) - 0.2;
        }
        nnqp_problem *p =
            small_problem((small){N, 0, ROWS, .C = C, .d = d, .lb = LIST(0, 0, 0, 0)});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC);
        cr_assert_eq(solver_result(solver)->status, NNQP_OPTIMAL);
        cr_assert_null(solver_result(solver)->warning);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}
