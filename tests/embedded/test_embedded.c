/* The classic core alone. This file is built twice, in double and in float. */
#include "lib/nnls/embedded.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N = 8, M = 24, ACTIVE = 5, MOST_STEPS = 200, TRIALS = 200 };

/* The planted problems are well conditioned, so a few thousand roundings bound the error. */
#define ACCURACY (4096 * (double)REAL_EPSILON)

typedef struct {
    real P[N * N], q[N], A[M * N], l[M], u[M], lb[N], ub[N];
    real x[N], y[M], z[N]; /* the planted optimum */
} instance;

typedef struct {
    nnqp_embedded_status status;
    real x[N], y[M], z[N];
} answer;

/* Bounds around `value`. An active constraint holds its upper, its lower, or both by turns. */
static real plant_range(rng *r, int active_number, double value, real *low, real *high)
{
    *low = random_below(r, 2) ? (real)(value - random_uniform(r, 0.5, 2)) : -INFINITY;
    *high = random_below(r, 2) ? (real)(value + random_uniform(r, 0.5, 2)) : INFINITY;
    if (active_number < 0)
        return 0;
    if (active_number % 3 != 0)
        *low = (real)value;
    if (active_number % 3 != 1)
        *high = (real)value;
    return (real)(random_uniform(r, 0.5, 1) * (active_number % 3 == 1 ? -1 : 1));
}

/* A diagonally dominant P. Active row i leans on variable i, which keeps those rows independent. */
static void plant_matrices(rng *r, instance *p)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j <= i; j++)
            p->P[i * N + j] = p->P[j * N + i] = i == j ? N : (real)random_uniform(r, -1, 1);
    for (int i = 0; i < M; i++)
        for (int j = 0; j < N; j++)
            p->A[i * N + j] = (real)random_uniform(r, -1, 1) + (real)(i == j && i < ACTIVE ? 4 : 0);
}

static void plant_vectors(rng *r, instance *p)
{
    const int shift = random_below(r, 3);
    for (int j = 0; j < N; j++) {
        p->x[j] = (real)random_normal(r);
        p->z[j] = plant_range(r, j == N - 1 ? shift : -1, p->x[j], &p->lb[j], &p->ub[j]);
    }
    for (int i = 0; i < M; i++) {
        double value = 0;
        for (int j = 0; j < N; j++)
            value += (double)p->A[i * N + j] * p->x[j];
        p->y[i] = plant_range(r, i < ACTIVE ? i + shift : -1, value, &p->l[i], &p->u[i]);
    }
    for (int j = 0; j < N; j++) {
        double gradient = p->z[j];
        for (int k = 0; k < N; k++)
            gradient += (double)p->P[j * N + k] * p->x[k];
        for (int i = 0; i < M; i++)
            gradient += (double)p->A[i * N + j] * p->y[i];
        p->q[j] = (real)-gradient;
    }
}

static answer solve(nnqp_embedded *solver, const instance *p, int most_steps)
{
    answer a;
    const nnqp_embedded_vectors data = {p->q, p->l, p->u, p->lb, p->ub};
    a.status = nnqp_embedded_solve(solver, &data, most_steps, a.x, a.y, a.z);
    return a;
}

static void expect_near(int count, const real *found, const real *wanted)
{
    for (int i = 0; i < count; i++)
        if (!(fabs((double)found[i] - wanted[i]) <= ACCURACY))
            cr_assert_fail("entry %d is %g, not %g", i, found[i], wanted[i]);
}

static void expect_planted(nnqp_embedded *solver, const instance *p, int most_steps)
{
    const answer a = solve(solver, p, most_steps);
    cr_assert_eq(a.status, NNQP_EMBEDDED_SOLVED);
    expect_near(N, a.x, p->x);
    expect_near(M, a.y, p->y);
    expect_near(N, a.z, p->z);
}

static rng generator = {7};
static instance problem;
static nnqp_embedded *solver;

/* The solver lives at an odd address, in memory that is not zero, between two guards. */
enum { GUARD = 65, FILLER = 0xff };
static unsigned char memory[16384];

static void set_up(void)
{
    cr_assert_leq(nnqp_embedded_size(N, M) + GUARD + GUARD, sizeof memory);
    memset(memory, FILLER, sizeof memory);
    plant_matrices(&generator, &problem);
    plant_vectors(&generator, &problem);
    solver = nnqp_embedded_setup(memory + GUARD, N, M, problem.P, problem.A);
    cr_assert_not_null(solver);
}

Test(embedded, finds_planted_optima_from_cold_within_its_own_memory)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        set_up();
        expect_planted(solver, &problem, MOST_STEPS);
    }
    for (size_t i = 0; i < GUARD; i++) {
        cr_assert_eq(memory[i], FILLER);
        cr_assert_eq(memory[GUARD + nnqp_embedded_size(N, M) + i], FILLER);
    }
}

Test(embedded, follows_changing_vectors_without_drift, .init = set_up)
{
    for (int trial = 0; trial < 10 * TRIALS; trial++) {
        plant_vectors(&generator, &problem);
        expect_planted(solver, &problem, MOST_STEPS);
    }
}

Test(embedded, needs_no_step_when_warm_and_stops_at_the_limit_when_reset, .init = set_up)
{
    expect_planted(solver, &problem, MOST_STEPS);
    expect_planted(solver, &problem, 0);
    nnqp_embedded_reset(solver);
    cr_assert_eq(solve(solver, &problem, 1).status, NNQP_EMBEDDED_LIMIT);
    expect_planted(solver, &problem, MOST_STEPS);
}

Test(embedded, proves_a_conflict_and_recovers)
{
    /* x0 + x1 >= 3 with x <= 1 */
    solver = nnqp_embedded_setup(memory, 2, 1, (real[]){1, 0, 0, 1}, (real[]){1, 1});
    real l[] = {3}, x[2], y[1], z[2];
    const nnqp_embedded_vectors data = {.q = (real[]){0, 0}, .l = l, .ub = (real[]){1, 1}};
    cr_assert_eq(nnqp_embedded_solve(solver, &data, MOST_STEPS, x, y, z), NNQP_EMBEDDED_CONFLICT);
    cr_assert_lt(y[0], 0);
    expect_near(2, (real[]){z[0] / y[0], z[1] / y[0]}, (real[]){-1, -1});

    l[0] = 1;
    cr_assert_eq(nnqp_embedded_solve(solver, &data, MOST_STEPS, x, y, z), NNQP_EMBEDDED_SOLVED);
    expect_near(2, x, (real[]){0.5F, 0.5F});
}

Test(embedded, refuses_a_hessian_that_is_not_positive_definite)
{
    cr_assert_null(nnqp_embedded_setup(memory, 2, 0, (real[]){1, 2, 2, 1}, NULL));
    cr_assert_null(nnqp_embedded_setup(memory, 2, 0, (real[]){1, 0, 0, 0}, NULL));
}

Test(embedded, refuses_matrices_that_are_absent_or_not_finite)
{
    const real identity[] = {1, 0, 0, 1};
    cr_assert_null(nnqp_embedded_setup(memory, 2, 0, (real[]){1, 0, NAN, 1}, NULL));
    cr_assert_null(nnqp_embedded_setup(memory, 2, 0, (real[]){INFINITY, 0, 0, 1}, NULL));
    cr_assert_null(nnqp_embedded_setup(memory, 2, 1, identity, (real[]){1, NAN}));
    cr_assert_null(nnqp_embedded_setup(memory, 2, 1, identity, NULL));
    cr_assert_null(nnqp_embedded_setup(memory, 2, 0, NULL, NULL));
    cr_assert_null(nnqp_embedded_setup(memory, 0, 0, identity, NULL));
    cr_assert_null(nnqp_embedded_setup(NULL, 2, 0, identity, NULL));
}

Test(embedded, reads_either_triangle_or_the_symmetric_part)
{
    const real forms[][4] = {{2, 1, 1, 2}, {2, 1, 0, 2}, {2, 0, 1, 2}, {2, 3, -1, 2}};
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        real x[2];
        solver = nnqp_embedded_setup(memory, 2, 0, forms[i], NULL);
        const nnqp_embedded_vectors data = {.q = (real[]){-4, -5}};
        cr_assert_eq(nnqp_embedded_solve(solver, &data, 0, x, NULL, NULL), NNQP_EMBEDDED_SOLVED);
        expect_near(2, x, (real[]){1, 2});
    }
}

Test(embedded, takes_null_for_a_zero_q_and_for_unwanted_outputs)
{
    solver = nnqp_embedded_setup(memory, 2, 1, (real[]){1, 0, 0, 1}, (real[]){1, 1});
    const nnqp_embedded_vectors data = {.l = (real[]){2}};
    real x[2], y[1];
    cr_assert_eq(nnqp_embedded_solve(solver, &data, 9, x, NULL, NULL), NNQP_EMBEDDED_SOLVED);
    expect_near(2, x, (real[]){1, 1});
    cr_assert_eq(nnqp_embedded_solve(solver, &data, 9, NULL, y, NULL), NNQP_EMBEDDED_SOLVED);
    expect_near(1, y, (real[]){-1});
    cr_assert_eq(nnqp_embedded_solve(solver, NULL, 9, x, y, NULL), NNQP_EMBEDDED_SOLVED);
    expect_near(2, x, (real[]){0, 0});
}

/* With one entry spoiled the solve ends so, and the next is none the worse. */
static void expect_with(real *entry, real value, nnqp_embedded_status wanted)
{
    const real before = *entry;
    *entry = value;
    cr_assert_eq(solve(solver, &problem, MOST_STEPS).status, wanted);
    *entry = before;
    expect_planted(solver, &problem, MOST_STEPS);
}

Test(embedded, refuses_what_is_not_a_number_wherever_it_stands, .init = set_up)
{
    for (int i = 0; i < M; i++) {
        real *const lows[] = {&problem.q[i % N], &problem.l[i], &problem.lb[i % N]};
        real *const highs[] = {&problem.q[i % N], &problem.u[i], &problem.ub[i % N]};
        for (int v = 0; v < 3; v++) {
            expect_with(lows[v], NAN, NNQP_EMBEDDED_INVALID);
            expect_with(highs[v], NAN, NNQP_EMBEDDED_INVALID);
            expect_with(lows[v], INFINITY, NNQP_EMBEDDED_INVALID);
            expect_with(highs[v], -INFINITY, NNQP_EMBEDDED_INVALID);
        }
    }
}

Test(embedded, finds_crossed_bounds_in_or_out_of_the_working_set, .init = set_up)
{
    for (int i = 0; i < M; i++) {
        if (isfinite(problem.u[i]))
            expect_with(&problem.l[i], problem.u[i] + 1, NNQP_EMBEDDED_CONFLICT);
        if (i < N && isfinite(problem.lb[i]))
            expect_with(&problem.ub[i], problem.lb[i] - 1, NNQP_EMBEDDED_CONFLICT);
    }
}

Test(embedded, does_not_call_an_overflow_solved)
{
    const real huge = 1 / REAL_MIN;
    real x[1];
    solver = nnqp_embedded_setup(memory, 1, 0, (real[]){1e-10F}, NULL);
    cr_assert_neq(
        nnqp_embedded_solve(solver, &(nnqp_embedded_vectors){.q = &huge}, 9, x, NULL, NULL),
        NNQP_EMBEDDED_SOLVED);
}

/* A strong pull makes x the small difference of large terms, which the working set's factor, worn
 * by thousands of updates, then has to get right. */
Test(embedded, keeps_the_rows_to_rounding_through_many_warm_solves, .init = set_up)
{
    for (int trial = 0; trial < 10 * TRIALS; trial++) {
        plant_vectors(&generator, &problem);
        for (int j = 0; j < N; j++) {
            problem.q[j] = (real)(1e4 * random_normal(&generator));
            problem.lb[j] = problem.x[j] - 1;
            problem.ub[j] = problem.x[j] + 1;
        }
        const answer a = solve(solver, &problem, MOST_STEPS);
        if (a.status != NNQP_EMBEDDED_SOLVED)
            cr_assert_fail("trial %d has status %d", trial, a.status);
        for (int i = 0; i < M; i++) {
            double value = 0, size = 0;
            for (int j = 0; j < N; j++) {
                value += (double)problem.A[i * N + j] * a.x[j];
                size += fabs((double)problem.A[i * N + j] * a.x[j]);
            }
            if (fmax(problem.l[i] - value, value - problem.u[i]) > 64 * REAL_EPSILON * size)
                cr_assert_fail("trial %d misses row %d", trial, i);
        }
    }
}

Test(embedded, takes_no_more_memory_than_the_manual_says)
{
    for (size_t n = 1; n <= 300; n++) {
        for (size_t m = 0; m <= 1000; m += 37) {
            const size_t bound = sizeof(real) * (3 * n * n + 22 * n + 6 * m) + 400 * n + 2000;
            if (nnqp_embedded_size((int)n, (int)m) > bound)
                cr_assert_fail("n = %zu, m = %zu", n, m);
        }
    }
}
