#include "tests/sparse/problems.h"

#include <stdlib.h>

static void set_vector(nnqp_problem *p, nnqp_vector which, const double *values, int length)
{
    if (values)
        cr_assert_eq(nnqp_problem_set_vector(p, which, values, length), NNQP_OK);
}

nnqp_problem *listed_qp(int n, const double *P, const double *q, int m, const double *A,
                        const double *l, const double *u)
{
    nnqp_problem *p = nnqp_problem_create(n);
    cr_assert(p && (!P || nnqp_problem_set_dense(p, NNQP_P, n, P) == NNQP_OK));
    cr_assert(m == 0 || nnqp_problem_set_dense(p, NNQP_A, m, A) == NNQP_OK);
    set_vector(p, NNQP_Q, q, n);
    set_vector(p, NNQP_L, l, m);
    set_vector(p, NNQP_U, u, m);
    return p;
}

/* Row i has `count` given values, from column i on. */
static matrix band(int rows, int cols, int count, const double *values)
{
    matrix a;
    cr_assert(matrix_create_sparse(&a, rows, cols, (size_t)rows * (size_t)count));
    for (int i = 0, e = 0; i < rows; i++) {
        for (int k = 0; k < count; k++, e++) {
            a.index[e] = i + k;
            a.values[e] = values[k];
        }
        a.start[i + 1] = e;
    }
    return a;
}

static nnqp_problem *fit_with(rng *r, matrix C)
{
    nnqp_problem *p = calloc(1, sizeof *p);
    if (!p)
        abort();
    *p = (nnqp_problem){.n = C.cols, .least_squares = true, .C = C, .d_columns = 1};
    p->d = random_array(r, (size_t)C.rows);
    return p;
}

void set_band(nnqp_problem *p, nnqp_matrix which, int count, const double *entries)
{
    const int rows = p->n - count + 1;
    double *dense = vector_filled((size_t)rows * (size_t)p->n, 0);
    for (int i = 0; i < rows; i++)
        for (int k = 0; k < count; k++)
            dense[i * p->n + i + k] = entries[k];
    cr_assert_eq(nnqp_problem_set_dense(p, which, rows, dense), NNQP_OK);
    free(dense);
}

nnqp_problem *convex_fit(rng *r, int n)
{
    nnqp_problem *p = fit_with(r, band(n, n, 1, LIST(1)));
    for (int i = 0; i < n; i++)
        p->d[i] = 0.1 * p->d[i] + sin(6.3 * i / n);
    p->A = band(n - 2, n, 3, LIST(1, -2, 1));
    p->l = vector_filled((size_t)n - 2, 0);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    return p;
}

nnqp_problem *scattered_fit(rng *r, int rows, int n, int per_row)
{
    const size_t count = (size_t)rows * (size_t)per_row;
    int *row = calloc(2 * count, sizeof *row);
    if (!row)
        abort();
    int *column = row + count;
    double *values = random_array(r, count);
    for (size_t e = 0; e < count; e++) {
        row[e] = (int)(e / (size_t)per_row);
        column[e] = e % (size_t)per_row == 0 ? row[e] % n : random_below(r, n);
    }
    matrix C;
    cr_assert(matrix_from_triplets(&C, rows, n, count, row, column, values));
    free(row);
    free(values);
    nnqp_problem *p = fit_with(r, C);
    p->lb = vector_filled((size_t)n, 0);
    cr_assert_eq(problem_finish(p, NULL), NNQP_OK);
    return p;
}

nnqp_solver *sparse_solver(const nnqp_problem *problem, nnqp_guess guess)
{
    nnqp_solver *s = nnqp_solver_create(problem);
    cr_assert(s && nnqp_set_option(s, NNQP_ENGINE, NNQP_ENGINE_SPARSE) == NNQP_OK &&
              nnqp_set_option(s, NNQP_GUESS, guess) == NNQP_OK);
    return s;
}

const result *solve_to(nnqp_solver *solver, nnqp_status status)
{
    cr_assert_eq(nnqp_solve(solver), NNQP_OK, "%s", nnqp_message(solver));
    const result *r = solver_result(solver);
    cr_assert_eq(r->status, status, "%s, not %s", nnqp_status_name(r->status),
                 nnqp_status_name(status));
    if (status > NNQP_NONCONVEX)
        return r;
    result copy;
    bool holds = false;
    cr_assert(result_create(&copy, r->n, r->m));
    result_copy(&copy, r);
    cr_assert_eq(verify_result(solver_problem(solver), settings_default().eps, &copy, &holds),
                 NNQP_OK);
    cr_assert(holds);
    result_free(&copy);
    return r;
}

void expect_answer(nnqp_problem *problem, nnqp_status status, const double *x)
{
    nnqp_solver *s = sparse_solver(problem, NNQP_GUESS_AUTO);
    const result *r = solve_to(s, status);
    if (x)
        cr_expect_leq(relative_distance(r->n, r->x, x), 1e-12);
    nnqp_solver_free(s);
    nnqp_problem_free(problem);
}
