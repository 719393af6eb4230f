#include "tests/analysis/fixtures.h"

#include "tests/support/failing_allocation.h"

void set_matrix(nnqp_problem *problem, nnqp_matrix which, const double *values, int count)
{
    cr_assert_eq(nnqp_problem_set_dense(problem, which, count / problem->n, values), NNQP_OK);
}

void set_vector(nnqp_problem *problem, nnqp_vector which, const double *values, int count)
{
    cr_assert_eq(nnqp_problem_set_vector(problem, which, values, count), NNQP_OK);
}

nnqp_problem *nearest_point(const double *target, int n)
{
    static const int diagonal[] = {0, 1, 2};
    static const double ones[] = {1, 1, 1};
    cr_assert_leq(n, 3);
    nnqp_problem *problem = nnqp_problem_create(n);
    cr_assert_eq(nnqp_problem_set_sparse(problem, NNQP_C, n, (size_t)n, diagonal, diagonal, ones),
                 NNQP_OK);
    set_vector(problem, NNQP_D, target, n);
    return problem;
}

void expect_values(const double *found, const double *wanted, int count)
{
    for (int i = 0; i < count; i++)
        cr_assert(found[i] == wanted[i] || fabs(found[i] - wanted[i]) <= 1e-9,
                  "entry %d is %.17g, not %.17g", i, found[i], wanted[i]);
}

void expect_matrix(const matrix *found, const double *wanted, int count)
{
    matrix full;
    cr_assert_eq(found->rows * found->cols, count);
    cr_assert(matrix_to_dense(&full, found));
    expect_values(full.values, wanted, count);
    matrix_free(&full);
}

void expect_clean_failures(nnqp_code (*attempt)(const nnqp_problem *, failure *),
                           const nnqp_problem *problem)
{
    for (long count = 0;; count++) {
        failure why = {0};
        fail_allocation_after(count);
        const nnqp_code code = attempt(problem, &why);
        if (!allocation_did_fail()) {
            cr_assert(code == NNQP_OK && count > 0);
            return;
        }
        cr_assert(code == NNQP_NO_MEMORY && why.message[0], "allocation %ld gave %d", count, code);
    }
}
