/* Paths that run out of memory, outgrow their factor, or are checked through C'C. */
#include "src/analysis/path/path.h"
#include "src/check/check.h"
#include "src/check/normal.h"
#include "tests/support/failing_allocation.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

static nnqp_problem *random_fit(int rows, int n)
{
    rng r = {11};
    double *C = random_array(&r, (size_t)rows * (size_t)n), *d = random_array(&r, (size_t)rows);
    double *weights = random_array(&r, (size_t)rows);
    for (int i = 0; i < rows; i++)
        weights[i] *= weights[i];
    nnqp_problem *p = nnqp_problem_create(n);
    nnqp_problem_set_dense(p, NNQP_C, rows, C);
    nnqp_problem_set_vector(p, NNQP_D, d, rows);
    nnqp_problem_set_vector(p, NNQP_WEIGHTS, weights, rows);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    free(C);
    free(d);
    free(weights);
    return p;
}

Test(path, every_failed_allocation_is_a_clean_error)
{
    const struct {
        nnqp_vector which;
        nnqp_engine engine;
        int steps;
    } cases[] = {{NNQP_LASSO, NNQP_ENGINE_AUTO, 3}, {NNQP_UB, NNQP_ENGINE_SPARSE, 0}};
    nnqp_problem *p = random_fit(4, 2);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const path_request request = {&(path_entry){cases[i].which, -1, 1}, 1, 0, INFINITY,
                                      cases[i].steps};
        settings s = settings_default();
        s.engine = cases[i].engine;
        long count = 0;
        for (bool failed = true; failed; count++) {
            path found;
            fail_allocation_after(count);
            const nnqp_code code = path_trace(p, &s, &request, &found, NULL);
            failed = allocation_did_fail();
            cr_assert(code == NNQP_OK ? found.count > 0 : failed && code == NNQP_NO_MEMORY);
            path_free(&found);
        }
        cr_assert_gt(count, 20);
    }
    nnqp_problem_free(p);
}

/* With C = I, x_j leaves zero as the lasso falls below d_j. */
Test(path, goes_on_by_warm_solves_when_a_sparse_problem_outgrows_the_factor)
{
    enum { N = 240, TIED = 20 };
    int diagonal[N];
    double ones[N], d[N];
    for (int j = 0; j < N; j++) {
        diagonal[j] = j;
        ones[j] = 1;
        d[j] = 1 + floor((double)j / TIED);
    }
    nnqp_problem *p = nnqp_problem_create(N);
    nnqp_problem_set_sparse(p, NNQP_C, N, N, diagonal, diagonal, ones);
    nnqp_problem_set_vector(p, NNQP_D, d, N);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    const settings s = settings_default();
    const path_request request = {&(path_entry){NNQP_LASSO, -1, 1}, 1, 0, INFINITY, 0};
    path found;
    cr_assert_eq(path_trace(p, &s, &request, &found, NULL), NNQP_OK);
    cr_assert_eq(found.count, N / TIED + 1);
    for (int k = 0; k < found.count; k++) {
        cr_assert_float_eq(found.points[k].parameter, k, 1e-10);
        cr_assert_float_eq(found.points[k].result.x[N - 1], d[N - 1] - k, 1e-10);
        cr_assert_eq(found.points[k].event_count, k > 0 ? TIED : 0);
    }
    path_free(&found);
    nnqp_problem_free(p);
}

static void compare_normal_equations(int rows)
{
    enum { N = 9 };
    nnqp_problem *p = random_fit(rows, N);
    checker *plain = checker_create(p), *quick = checker_create(p);
    normal_equations normal;
    cr_assert(normal_create(&normal, p));
    quick->at.normal = &normal;
    double x[N] = {0}, z[N] = {0};
    for (int k = 0; k < 2 * N; k++) {
        x[4 * k % N] = k < N ? k - 3.5 : 0;
        const evaluation *a = &plain->at, *b = &quick->at;
        evaluate(&plain->at, p, &(point){x, NULL, z, z}, false);
        evaluate(&quick->at, p, &(point){x, NULL, z, z}, false);
        cr_assert_float_eq(b->objective, a->objective, 1e-12 * a->objective);
        for (int j = 0; j < N; j++) {
            const double error = a->rounding * a->dual_size[j];
            cr_assert_float_eq(b->dual.high[j], a->dual.high[j], 2 * error);
            cr_assert_leq(b->dual_size[j], a->dual_size[j] * (1 + 1e-12));
            cr_assert_geq(b->rounding * b->dual_size[j], error * (1 - 1e-12));
        }
    }
    normal_free(&normal);
    checker_free(plain);
    checker_free(quick);
    nnqp_problem_free(p);
}

/* With three rows, there is no room for all of C'C. */
Test(path, the_normal_equations_give_the_gradient_of_c_and_bracket_its_size)
{
    compare_normal_equations(150);
    compare_normal_equations(3);
}

static nnqp_problem *decays(rng *r, int rows, int n)
{
    double *C = random_array(r, (size_t)rows * (size_t)n), *d = random_array(r, (size_t)rows);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < n; j++)
            C[i * n + j] = exp(-2.0 * i / (rows - 1) * pow(10, 2.0 * j / (n - 1) - 1));
    nnqp_problem *p = nnqp_problem_create(n);
    nnqp_problem_set_dense(p, NNQP_C, rows, C);
    nnqp_problem_set_vector(p, NNQP_D, d, rows);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    free(C);
    free(d);
    return p;
}

/* Eight or nine decays are independent, so with no lasso the fit is exact. */
Test(path, nearly_dependent_columns_do_not_end_a_lasso_above_its_optimum)
{
    rng r = {5};
    const settings s = settings_default();
    int whole = 0;
    for (int trial = 0; trial < 20; trial++) {
        nnqp_problem *p = decays(&r, 8 + trial % 2, 20 + trial);
        const path_request request = {&(path_entry){NNQP_LASSO, -1, 1}, 1, 0, INFINITY, 0};
        path found;
        cr_assert_eq(path_trace(p, &s, &request, &found, NULL), NNQP_OK);
        if (found.points[0].parameter == 0) {
            cr_expect_leq(found.points[0].result.objective, 1e-8);
            whole++;
        }
        path_free(&found);
        nnqp_problem_free(p);
    }
    cr_expect_geq(whole, 15);
}
