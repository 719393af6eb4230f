/* Each allocation fails in turn. The sanitizer run shows that nothing leaks. */
#include "tests/src/small.h"
#include "tests/support/failing_allocation.h"

static nnqp_code build(nnqp_problem *p)
{
    nnqp_code code = nnqp_problem_set_dense(p, NNQP_P, 3, LIST(1, 1, 0, 0, 2, 0, 0, 0, 1));
    if (code == NNQP_OK)
        code = nnqp_problem_set_dense(p, NNQP_C, 2, LIST(1, 0, 1, 0, 1, 1));
    if (code == NNQP_OK)
        code = nnqp_problem_set_sparse(p, NNQP_A, 2, 4, (int[]){0, 0, 1, 1}, (int[]){0, 1, 1, 2},
                                       LIST(1, 1, 1, -1));
    const nnqp_vector which[] = {NNQP_L, NNQP_U, NNQP_SOFT};
    const double values[][2] = {{1, -1}, {1, 0}, {0, 10}};
    for (int i = 0; i < 3 && code == NNQP_OK; i++)
        code = nnqp_problem_set_vector(p, which[i], values[i], 2);
    return code;
}

static nnqp_code build_and_solve(method how)
{
    nnqp_problem *p = nnqp_problem_create(3);
    nnqp_code code = p ? build(p) : NNQP_NO_MEMORY;
    nnqp_solver *s = code == NNQP_OK ? nnqp_solver_create(p) : NULL;
    code = s ? nnqp_update(s, NNQP_D, LIST(1, 4), 2) : NNQP_NO_MEMORY;
    if (code == NNQP_OK) {
        nnqp_set_option(s, NNQP_FORM, how.form);
        nnqp_set_option(s, NNQP_ENGINE, how.engine);
        code = nnqp_solve(s);
        cr_assert_eq(nnqp_get_status(s), code == NNQP_OK ? NNQP_OPTIMAL : NNQP_UNSOLVED);
        /* The solver is still usable after a failure. */
        cr_assert(code == NNQP_OK || nnqp_solve(s) == NNQP_OK);
        cr_assert_leq(relative_distance(3, nnqp_get(s, NNQP_X, NULL), LIST(-1, 2, 2)), 1e-7);
    }
    nnqp_solver_free(s);
    nnqp_problem_free(p);
    return code;
}

Test(allocation, every_failure_is_a_clean_error)
{
    for (int i = 0; i < METHODS; i++) {
        long count = 0;
        for (bool failed = true; failed; count++) {
            fail_allocation_after(count);
            const nnqp_code code = build_and_solve(methods[i]);
            failed = allocation_did_fail();
            cr_assert(code == NNQP_OK || (failed && code == NNQP_NO_MEMORY), "method %d", i);
        }
        cr_assert_gt(count, 20);
    }
}

Test(allocation, a_dense_solve_after_the_first_needs_none)
{
    rng r = {1};
    planted p = plant(&r, (recipe){NNQP_OPTIMAL, 40, 80, 0, 5, 100, 0.3, true});
    for (nnqp_engine engine = NNQP_ENGINE_CLASSIC; engine <= NNQP_ENGINE_BLOCK; engine++) {
        nnqp_solver *s = solved(p.problem, NNQP_FORM_AUTO, engine);
        nnqp_warm_start(s, NULL, NULL, NULL);
        fail_allocation_after(0);
        const nnqp_code code = nnqp_solve(s);
        cr_assert(!allocation_did_fail() && code == NNQP_OK);
        cr_assert_gt(solver_result(s)->iterations.nnls, 0);
        nnqp_solver_free(s);
    }
    planted_free(&p);
}
