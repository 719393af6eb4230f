/* Singular and ill-conditioned costs. The oracle is the cost of a point that is known beforehand.
 */
#include "tests/primal/problems.h"

typedef enum { EXPONENTIAL, GAUSSIAN, POLYNOMIAL, GROWING, KERNEL_KINDS } kernel_kind;

static double *kernel(rng *r, kernel_kind kind, int rows, int n)
{
    double *C = random_array(r, (size_t)rows * (size_t)n);
    for (int i = 0; i < rows; i++) {
        for (int j = 0; j < n; j++) {
            const double t = (i + 1.0) / rows, s = (double)j / n;
            double *entry = &C[i * n + j];
            *entry = kind == EXPONENTIAL  ? exp(-t * pow(10, 3 - 4 * s))
                     : kind == GAUSSIAN   ? exp(-20 * (t - s) * (t - s))
                     : kind == POLYNOMIAL ? pow(t, j)
                                          : fabs(*entry) * pow(10, 8 * t - 6);
        }
    }
    return C;
}

/* A share of the entries lies between 0 and 1, and as many again at 1 if `boxed`. */
static double *few_nonzeros(rng *r, int n, double share, bool boxed)
{
    double *x = vector_filled((size_t)n, 0);
    for (int j = 0; j < n; j++) {
        const double draw = random_uniform(r, 0, 1);
        x[j] = draw < share || j == 0 ? random_uniform(r, 0.1, 0.9) : boxed && draw < 2 * share;
    }
    return x;
}

static nnqp_problem *noisy_fit(rng *r, int rows, int n, const double *C, const double *x,
                               double noise)
{
    double *d = random_array(r, (size_t)rows);
    for (int i = 0; i < rows; i++) {
        d[i] *= noise;
        for (int j = 0; j < n; j++)
            d[i] += C[i * n + j] * x[j];
    }
    nnqp_problem *p = nonnegative_fit(rows, n, C, d);
    free(d);
    return p;
}

static double sum_of(int n, const double *x)
{
    double sum = 0;
    for (int j = 0; j < n; j++)
        sum += x[j];
    return sum;
}

Test(kernels, fits_of_low_numerical_rank_do_as_well_as_the_truth)
{
    for (int seed = 0; seed < 240; seed++) {
        rng r = {seed};
        const int rows = 8 + random_below(&r, 70), n = 20 + random_below(&r, 60);
        double *C = kernel(&r, seed % KERNEL_KINDS, rows, n), *x = few_nonzeros(&r, n, 0.1, false);
        nnqp_problem *p = noisy_fit(&r, rows, n, C, x, random_below(&r, 3) * 1e-3);
        if (seed % 3 == 0)
            fix_sum(p, sum_of(n, x));
        nnqp_solver *s = seed % 5 < 2 ? nnqp_solver_create(p) : primal_solver(p, NNQP_GUESS_AUTO);
        solve_within(s, cost_at(p, x));
        nnqp_solver_free(s), nnqp_problem_free(p), free(C), free(x);
    }
}

Test(kernels, a_planted_optimum_is_reached_with_weights_a_ridge_and_a_linear_term)
{
    for (int seed = 0; seed < 120; seed++) {
        rng r = {seed};
        const int rows = 5 + random_below(&r, 50), n = 5 + random_below(&r, 60);
        double *C = kernel(&r, seed % KERNEL_KINDS, rows, n), *x = few_nonzeros(&r, n, 0.1, true);
        for (int k = 0; seed % 3 == 0 && k < rows * n; k++)
            C[k] *= random_below(&r, 12) == 0;
        nnqp_problem *p = noisy_fit(&r, rows, n, C, x, 0.01);
        p->weights = few_nonzeros(&r, rows, 0.45, true);
        p->ridge = seed % 5 == 0 ? 0.01 : 0;
        for (int j = 0; j < n; j++)
            p->ub[j] = 1;
        nnqp_solver *s = NULL;
        const double optimum = make_optimal(&r, p, x);
        solve_within(s = primal_solver(p, NNQP_GUESS_AUTO), optimum);
        nnqp_solver_free(s), nnqp_problem_free(p), free(C), free(x);
    }
}

Test(kernels, a_wide_fit_ends_at_a_vertex_even_from_a_dense_start)
{
    enum { ROWS = 12, N = 150 };
    rng r = {1};
    double *C = random_array(&r, (size_t)ROWS * N), *x = few_nonzeros(&r, N, 1, false);
    nnqp_problem *p = noisy_fit(&r, ROWS, N, C, x, 0);
    for (int warm = 0; warm < 2; warm++) {
        nnqp_solver *s = nnqp_solver_create(p);
        nnqp_warm_start(s, warm ? x : NULL, NULL, NULL);
        const result *found = solve_within(s, 0);
        int nonzeros = 0;
        for (int j = 0; j < N; j++)
            nonzeros += found->x[j] != 0;
        cr_expect(found->engine == NNQP_ENGINE_PRIMAL && nonzeros <= ROWS);
        nnqp_solver_free(s);
    }
    nnqp_problem_free(p), free(C), free(x);
}

Test(kernels, a_low_rank_hessian_on_a_simplex_or_in_a_box)
{
    for (int seed = 0; seed < 100; seed++) {
        rng r = {seed};
        const int n = 20 + random_below(&r, 60), rank = 1 + random_below(&r, n / 2);
        double *F = seed % 4 < 2 ? random_array(&r, (size_t)rank * (size_t)n)
                                 : kernel(&r, GAUSSIAN, rank, n);
        double *x = few_nonzeros(&r, n, random_uniform(&r, 0, 0.5), seed % 2);
        nnqp_problem *p = nonnegative_qp(rank, n, F);
        for (int j = 0; seed % 2 && j < n; j++)
            p->ub[j] = 1;
        if (seed % 2 == 0)
            fix_sum(p, sum_of(n, x));
        const double optimum = make_optimal(&r, p, x);
        nnqp_solver *s = seed % 3 ? nnqp_solver_create(p) : primal_solver(p, NNQP_GUESS_AUTO);
        solve_within(s, optimum);
        nnqp_solver_free(s), nnqp_problem_free(p), free(F), free(x);
    }
}

/* A lasso, split into x+ and x-. The third column is a cheaper way to the sum of the first two. */
Test(kernels, a_dependent_column_enters_by_a_step_of_no_curvature)
{
    const double C[] = {1, 0, 0.1, -1, 0, -0.1, 0, 1, 0.1, 0, -1, -0.1}, d[] = {3, 2};
    nnqp_problem *p = nonnegative_fit(2, 6, C, d);
    for (int j = 0; j < 6; j++)
        p->q[j] = j % 3 == 2 ? 0.15 : 1;
    nnqp_solver *s = primal_solver(p, NNQP_GUESS_AUTO);
    const double optimum[] = {0.5, 0, 15, 0, 0, 0};
    cr_expect_lt(relative_distance(6, solve_within(s, cost_at(p, optimum))->x, optimum), 1e-14);
    nnqp_solver_free(s), nnqp_problem_free(p);
}

static bool warns(const double *C, const double *d)
{
    nnqp_problem *p = nonnegative_fit(3, 3, C, d);
    nnqp_solver *s = primal_solver(p, NNQP_GUESS_AUTO);
    const bool warned = solve_within(s, 0.5)->warning;
    nnqp_solver_free(s), nnqp_problem_free(p);
    return warned;
}

Test(kernels, dependent_columns_are_warned_of_only_if_x_can_move)
{
    const double twins[] = {1, 0, 0, 0, 1, 1, 0, 0, 0}, sum[] = {1, 0, 1, 0, 1, 1, 0, 0, 0};
    cr_expect(warns(twins, (double[]){1, 1, 0}));
    cr_expect(warns(sum, (double[]){1, 1, 1}));
    cr_expect(!warns(twins, (double[]){1, -1, 0}));
    cr_expect(!warns(twins, (double[]){1, 0, 0}));
    cr_expect(!warns(sum, (double[]){1, 0, 1}));
}
