#include "tests/primal/problems.h"

#include <string.h>

static nnqp_problem *nonnegative(int n, nnqp_matrix which, int rows, const double *values)
{
    nnqp_problem *p = nnqp_problem_create(n);
    cr_assert(p && nnqp_problem_set_dense(p, which, rows, values) == NNQP_OK);
    for (int j = 0; j < n; j++)
        p->lb[j] = 0;
    return p;
}

nnqp_problem *nonnegative_fit(int rows, int n, const double *C, const double *d)
{
    nnqp_problem *p = nonnegative(n, NNQP_C, rows, C);
    cr_assert_eq(nnqp_problem_set_vector(p, NNQP_D, d, rows), NNQP_OK);
    return p;
}

nnqp_problem *nonnegative_qp(int rank, int n, const double *F)
{
    double *P = vector_filled((size_t)n * (size_t)n, 0);
    for (int k = 0; k < rank; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                P[i * n + j] += F[k * n + i] * F[k * n + j];
    nnqp_problem *p = nonnegative(n, NNQP_P, n, P);
    free(P);
    return p;
}

void fix_sum(nnqp_problem *p, double total)
{
    double *ones = vector_filled((size_t)p->n, 1);
    cr_assert_eq(nnqp_problem_set_dense(p, NNQP_A, 1, ones), NNQP_OK);
    p->l[0] = p->u[0] = total;
    free(ones);
}

static long double times(const matrix *a, int i, const double *x)
{
    long double sum = 0;
    for (int j = 0; j < a->cols; j++)
        sum += (long double)matrix_entry(a, i, j) * x[j];
    return sum;
}

double cost_at(const nnqp_problem *p, const double *x)
{
    long double sum = 0;
    for (int j = 0; j < p->n; j++) {
        const long double curved = p->least_squares ? p->ridge * x[j] : times(&p->P, j, x);
        sum += x[j] * (curved / 2 + p->q[j]);
    }
    for (int i = 0; i < p->C.rows; i++) {
        const long double misfit = times(&p->C, i, x) - p->d[i];
        sum += problem_weight(p, i) * misfit * misfit / 2;
    }
    return (double)sum;
}

double make_optimal(rng *r, nnqp_problem *p, const double *x)
{
    for (int j = 0; j < p->n; j++) {
        p->q[j] = ((x[j] == p->lb[j]) - (x[j] == p->ub[j])) * random_uniform(r, 0.01, 1);
        p->q[j] -= p->least_squares ? p->ridge * x[j] : (double)times(&p->P, j, x);
    }
    for (int i = 0; i < p->C.rows; i++) {
        const double pull = problem_weight(p, i) * (double)(times(&p->C, i, x) - p->d[i]);
        for (int j = 0; j < p->n; j++)
            p->q[j] -= pull * matrix_entry(&p->C, i, j);
    }
    return cost_at(p, x);
}

nnqp_solver *primal_solver(const nnqp_problem *p, nnqp_guess guess)
{
    nnqp_solver *s = nnqp_solver_create(p);
    cr_assert(s && nnqp_set_option(s, NNQP_ENGINE, NNQP_ENGINE_PRIMAL) == NNQP_OK &&
              nnqp_set_option(s, NNQP_GUESS, guess) == NNQP_OK);
    return s;
}

const result *solve_within(nnqp_solver *s, double objective)
{
    cr_assert_eq(nnqp_solve(s), NNQP_OK, "%s", nnqp_message(s));
    const nnqp_problem *p = solver_problem(s);
    const result *r = solver_result(s);
    cr_assert_eq(r->status, NNQP_OPTIMAL, "%s, n = %d", nnqp_status_name(r->status), p->n);
    for (int j = 0; j < p->n; j++)
        cr_assert(p->lb[j] - 1e-8 <= r->x[j] && r->x[j] <= p->ub[j] + 1e-8);
    for (int i = 0; i < p->A.rows; i++)
        cr_assert(p->l[i] - 1e-8 <= times(&p->A, i, r->x) &&
                  times(&p->A, i, r->x) <= p->u[i] + 1e-8);
    const double reached = cost_at(p, r->x);
    cr_assert_leq(reached, objective + 1e-6 * fabs(objective) + 1e-8, "%.12g, not %.12g", reached,
                  objective);
    return r;
}

long phase_iterations(const nnqp_solver *s, const char *name)
{
    const result *r = solver_result(s);
    long sum = -1;
    for (int i = 0; i < r->phase_count; i++)
        if (strcmp(r->phases[i].name, name) == 0)
            sum = (sum < 0 ? 0 : sum) + r->phases[i].iterations;
    return sum;
}
