/* Too little memory: known beforehand, or met on the way. */
#include "tests/sparse/problems.h"
#include "tests/support/failing_allocation.h"

#include <string.h>

/* Returns the number of allocations that a solve makes. */
static long fail_each_allocation(const nnqp_problem *problem, nnqp_status outcome)
{
    long count = 0;
    for (bool failed = true; failed; count++) {
        nnqp_solver *s = sparse_solver(problem, NNQP_GUESS_INTERIOR);
        fail_allocation_after(count);
        const nnqp_code code = nnqp_solve(s);
        failed = allocation_did_fail();
        cr_assert(code == NNQP_OK || (failed && code == NNQP_NO_MEMORY));
        cr_assert_eq(nnqp_get_status(s), code == NNQP_OK ? outcome : NNQP_UNSOLVED);
        solve_to(s, outcome);
        nnqp_solver_free(s);
    }
    return count;
}

Test(resources, every_failed_allocation_is_a_clean_error)
{
    for (nnqp_status outcome = NNQP_OPTIMAL; outcome <= NNQP_UNBOUNDED; outcome++) {
        rng r = {2};
        const int samples = outcome == NNQP_OPTIMAL ? 8 : 0;
        planted p = plant(&r, (recipe){outcome, 5, 8, samples, 1, 10, 0.3, false});
        cr_expect_gt(fail_each_allocation(p.problem, outcome), 40);
        planted_free(&p);
    }
    nnqp_problem *p = listed_qp(2, LIST(4, 0, 0, -1), NULL, 1, LIST(1, -1), LIST(1), LIST(1));
    cr_expect_gt(fail_each_allocation(p, NNQP_OPTIMAL), 40);
    nnqp_problem_free(p);
}

Test(resources, a_normal_matrix_that_cannot_fit_is_refused_with_its_size)
{
    rng r = {1};
    nnqp_problem *p = scattered_fit(&r, 1, 200000, 200000);
    nnqp_solver *s = sparse_solver(p, NNQP_GUESS_AUTO);
    nnqp_set_option(s, NNQP_FORM, NNQP_FORM_DIRECT);
    cr_expect_eq(nnqp_solve(s), NNQP_NO_MEMORY);
    cr_expect(strstr(nnqp_message(s), "slack") && strstr(nnqp_message(s), " GB"));
    nnqp_solver_free(s);
    nnqp_problem_free(p);
}
