/* Each of the three proofs of convexity. */
#include "lib/primal/semidefinite.h"
#include "tests/primal/problems.h"

enum { N = 100 };

static semidefinite_answer answer_for(const nnqp_problem *p, bool may_factor)
{
    return test_semidefinite(&(linalg){.k = kernels_best()}, &p->P, 1e-12, may_factor);
}

static void add_to_pair(nnqp_problem *p, int i, int j, double change)
{
    p->P.values[i * N + j] = p->P.values[j * N + i] += change;
}

Test(semidefinite, a_low_rank_needs_no_whole_factor_and_hides_no_curvature)
{
    for (int rank = 1; rank < N; rank += rank + 1) {
        rng r = {rank};
        double *F = random_array(&r, (size_t)rank * N);
        nnqp_problem *p = nonnegative_qp(rank, N, F);
        cr_expect_eq(answer_for(p, rank > 3), SEMIDEFINITE_YES);
        add_to_pair(p, 70, 20, 1e-7);
        cr_expect_eq(answer_for(p, true), SEMIDEFINITE_NO);
        nnqp_problem_free(p), free(F);
    }
}

Test(semidefinite, dominance_and_plain_saddles_need_no_factor)
{
    nnqp_problem *p = nnqp_problem_create(N);
    matrix_free(&p->P);
    cr_assert(matrix_create_dense(&p->P, N, N));
    for (int j = 0; j < N - 2; j++) {
        add_to_pair(p, j, j, 2);
        add_to_pair(p, j, (j + 1) % (N - 2), -1);
    }
    cr_expect_eq(answer_for(p, false), SEMIDEFINITE_YES);
    add_to_pair(p, N - 1, 3, 1e-3);
    cr_expect_eq(answer_for(p, false), SEMIDEFINITE_NO);
    add_to_pair(p, N - 2, N - 2, -1e-3);
    cr_expect_eq(answer_for(p, false), SEMIDEFINITE_NO);
    nnqp_problem_free(p);
}
