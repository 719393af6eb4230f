/* Paths of random problems, held against separate solves. Small whole numbers make ties, degenerate
 * corners, singular costs and stretches without a solution the common case. */
#include "src/analysis/path/path.h"
#include "src/api/solver.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

enum { MOST = 24 }; /* variables, or rows of a matrix */

typedef struct {
    rng generator;
    uint64_t seed;
    bool whole; /* numbers, and else normal ones */
    nnqp_problem *problem;
    path_entry entries[2];
    path_request request;
    path found;
} trial;

#define REQUIRE(t, condition) \
    if (!(condition))         \
    cr_assert_fail("seed %lu: %s", (unsigned long)(t)->seed, #condition)

static bool one_in(trial *t, int odds)
{
    return random_below(&t->generator, odds) == 0;
}

static double draw(trial *t)
{
    return t->whole ? random_below(&t->generator, 5) - 2 : random_normal(&t->generator);
}

static void draw_all(trial *t, int count, double *out)
{
    for (int i = 0; i < count; i++)
        out[i] = draw(t);
}

static void draw_cost(trial *t, int n, int rows)
{
    double C[MOST * MOST] = {0}, P[MOST * MOST] = {0}, v[MOST];
    draw_all(t, rows * n, C);
    const bool is_fit = rows > 0 && one_in(t, 2);
    for (int i = 0; i < rows * n * n; i++)
        P[i % (n * n)] += C[i / (n * n) * n + i / n % n] * C[i / (n * n) * n + i % n];
    nnqp_problem_set_dense(t->problem, is_fit ? NNQP_C : NNQP_P, is_fit ? rows : n, is_fit ? C : P);
    draw_all(t, MOST, v);
    nnqp_problem_set_vector(t->problem, is_fit ? NNQP_D : NNQP_Q, v, is_fit ? rows : n);
    for (int i = 0; i < MOST; i++)
        v[i] = fabs(draw(t));
    if (one_in(t, 3))
        nnqp_problem_set_vector(t->problem, NNQP_LASSO, v, n);
    else if (is_fit && one_in(t, 2))
        nnqp_problem_set_vector(t->problem, NNQP_WEIGHTS, v, rows);
    if (one_in(t, 8))
        nnqp_problem_set_vector(t->problem, NNQP_SMOOTH, (double[]){0.5}, 1);
}

/* Ranges around `values`, so that the problem is feasible at first. */
static void draw_ranges(trial *t, nnqp_vector low_key, int count, const double *values)
{
    double low[MOST], high[MOST];
    for (int i = 0; i < count; i++) {
        low[i] = one_in(t, 3) ? -INFINITY : values[i] - fabs(draw(t));
        high[i] = one_in(t, 3) ? INFINITY : values[i] + fabs(draw(t));
        if (one_in(t, 10))
            low[i] = high[i] = values[i];
    }
    nnqp_problem_set_vector(t->problem, low_key, low, count);
    nnqp_problem_set_vector(t->problem, low_key + 1, high, count);
}

static void draw_constraints(trial *t, int n, int m)
{
    double A[MOST * MOST] = {0}, x[MOST] = {0}, values[MOST] = {0}, soft[MOST];
    draw_all(t, n, x);
    draw_ranges(t, NNQP_LB, n, x);
    if (m == 0)
        return;
    draw_all(t, m * n, A);
    for (int i = 0; i < m * n; i++)
        values[i / n] += A[i] * x[i % n];
    nnqp_problem_set_dense(t->problem, NNQP_A, m, A);
    draw_ranges(t, NNQP_L, m, values);
    for (int i = 0; i < m; i++)
        soft[i] = one_in(t, 2) ? 0 : fabs(draw(t));
    if (one_in(t, 5))
        nnqp_problem_set_vector(t->problem, NNQP_SOFT, soft, m);
}

static void draw_request(trial *t)
{
    static const nnqp_vector keys[] = {NNQP_Q,  NNQP_D,  NNQP_L,    NNQP_U,
                                       NNQP_LB, NNQP_UB, NNQP_LASSO};
    nnqp_vector which = NNQP_Q;
    int length = 0;
    while (length == 0) {
        which = keys[random_below(&t->generator, sizeof keys / sizeof *keys)];
        length = problem_vector_length(t->problem, which);
    }
    const int index = one_in(t, 3) ? -1 : random_below(&t->generator, length);
    t->entries[0] = (path_entry){which, which == NNQP_LASSO ? -1 : index, 1};
    t->entries[1] = (path_entry){NNQP_U, index, 1};
    const double low = which == NNQP_LASSO ? 0 : one_in(t, 2) ? -INFINITY : draw(t) - 2;
    const double high = one_in(t, 2) ? INFINITY : fabs(draw(t)) + 2;
    const bool falls = one_in(t, 4);
    t->request = (path_request){t->entries, which == NNQP_L && one_in(t, 2) ? 2 : 1,
                                falls ? high : low, falls ? low : high, 0};
}

/* A cold solver of the problem at that parameter, solved. */
static nnqp_solver *solve_at(const trial *t, double parameter)
{
    nnqp_solver *solver = nnqp_solver_create(t->problem);
    for (const path_entry *e = t->entries; e < t->entries + t->request.count; e++) {
        const double *old = *problem_array(t->problem, e->which);
        const int length = problem_vector_length(t->problem, e->which);
        double values[MOST];
        for (int i = 0; i < length; i++)
            values[i] = e->index < 0 || e->index == i ? parameter : old[i];
        REQUIRE(t, nnqp_update(solver, e->which, values, length) == NNQP_OK);
    }
    REQUIRE(t, nnqp_solve(solver) == NNQP_OK);
    return solver;
}

/* x is feasible, and costs what the solver's own answer does; so it is a solution, if not the only
 * one. With `unique` it is that answer. */
static void expect_solution(const trial *t, double parameter, const double *x, bool unique)
{
    nnqp_solver *solver = solve_at(t, parameter);
    const nnqp_problem *p = solver_problem(solver);
    const result *exact = solver_result(solver);
    if (exact->status != NNQP_INACCURATE) {
        REQUIRE(t, exact->status == NNQP_OPTIMAL);
        result claim;
        bool holds = false;
        result_create(&claim, p->n, p->A.rows);
        result_copy(&claim, exact);
        for (int j = 0; j < p->n; j++) {
            REQUIRE(t, !unique || fabs(x[j] - exact->x[j]) <= 1e-7 * (1 + fabs(x[j])));
            claim.x[j] = x[j];
        }
        /* The multipliers of any solution suit every other. */
        verify_result(p, (tolerances){1e-7, 1e-7}, &claim, &holds);
        REQUIRE(t, holds);
        result_free(&claim);
    }
    nnqp_solver_free(solver);
}

static void expect_on_line(const trial *t, const path_point *a, const path_point *b, double share,
                           bool unique)
{
    double x[MOST] = {0};
    for (int j = 0; j < t->problem->n; j++)
        x[j] = a->result.x[j] + share * (b->result.x[j] - a->result.x[j]);
    expect_solution(t, a->parameter + share * (b->parameter - a->parameter), x, unique);
}

static void expect_status(const trial *t, double parameter, nnqp_status status)
{
    nnqp_solver *solver = solve_at(t, parameter);
    const nnqp_status found = nnqp_get_status(solver);
    REQUIRE(t, found == status || found == NNQP_INACCURATE);
    nnqp_solver_free(solver);
}

static void expect_end(const trial *t, bool is_last, bool unique)
{
    const path *p = &t->found;
    const path_point *end = &p->points[is_last ? p->count - 1 : 0];
    const double asked = is_last ? t->request.to : t->request.from;
    const double outward = copysign(1 + fabs(end->parameter), asked - end->parameter);
    const nnqp_status beyond = is_last ? p->after : p->before;
    REQUIRE(t, beyond <= NNQP_UNBOUNDED);
    if (beyond != NNQP_OPTIMAL)
        expect_status(t, end->parameter + 1e-4 * outward, beyond);
    else if (isfinite(asked))
        REQUIRE(t, end->parameter == asked);
    if (beyond != NNQP_OPTIMAL || isfinite(asked))
        return;
    if (is_last ? p->moves_after : p->moves_before)
        expect_on_line(t, is_last ? end - 1 : end + 1, end, 20, unique);
    else
        expect_solution(t, end->parameter + 20 * outward, end->result.x, unique);
}

typedef struct {
    int corners, jumps, cut_short, empty;
} census;

static void expect_exact(const trial *t, bool unique, census *seen)
{
    const path *p = &t->found;
    if (p->points[0].result.status != NNQP_OPTIMAL) {
        REQUIRE(t, p->count == 1 && p->points[0].result.status <= NNQP_UNBOUNDED);
        const double low = fmax(-8, fmin(t->request.from, t->request.to));
        for (int k = 0; low + k / 2.0 <= fmin(8, fmax(t->request.from, t->request.to)); k++) {
            nnqp_solver *solver = solve_at(t, low + k / 2.0);
            REQUIRE(t, nnqp_get_status(solver) != NNQP_OPTIMAL);
            nnqp_solver_free(solver);
        }
        seen->empty++;
        return;
    }
    REQUIRE(t, p->inexact == 0);
    for (const path_point *b = p->points + 1; b < p->points + p->count; b++) {
        const double step = b->parameter - b[-1].parameter;
        REQUIRE(t, b->result.status == NNQP_OPTIMAL);
        REQUIRE(t, t->request.to > t->request.from ? step >= 0 : step <= 0);
        REQUIRE(t, !unique || (step != 0 && (b->event_count > 0 || b == p->points + p->count - 1)));
        expect_on_line(t, b - 1, b, 0.5, unique);
        seen->corners++;
        seen->jumps += step == 0;
    }
    expect_end(t, false, unique);
    expect_end(t, true, unique);
    seen->cut_short += p->before != NNQP_OPTIMAL || p->after != NNQP_OPTIMAL;
}

static void run_trial(uint64_t seed, nnqp_engine engine, census *seen)
{
    trial t = {.generator = {seed}, .seed = seed, .whole = seed % 3 != 0};
    const int most = seed % 5 == 0 ? MOST : 6;
    const int n = 1 + random_below(&t.generator, most), rows = random_below(&t.generator, most + 1);
    t.problem = nnqp_problem_create(n);
    draw_cost(&t, n, rows);
    draw_constraints(&t, n, random_below(&t.generator, most + 1));
    REQUIRE(&t, problem_finish(t.problem, NULL) == NNQP_OK);
    draw_request(&t);
    settings s = settings_default();
    s.engine = engine;
    REQUIRE(&t, path_trace(t.problem, &s, &t.request, &t.found, NULL) == NNQP_OK);
    expect_exact(&t, !t.whole && rows > n, seen);
    path_free(&t.found);
    nnqp_problem_free(t.problem);
}

static void run_trials(int count, nnqp_engine engine)
{
    census seen = {0};
    for (int seed = 0; seed < count; seed++)
        run_trial((uint64_t)seed, engine, &seen);
    cr_assert_gt(seen.corners, count);
    cr_assert_gt(seen.jumps, count / 20);
    cr_assert_gt(seen.cut_short, count / 20);
    cr_assert_gt(seen.empty, 0);
}

Test(path, is_exact_between_its_corners_by_factor_updates)
{
    run_trials(1000, NNQP_ENGINE_AUTO);
}

Test(path, is_exact_between_its_corners_by_warm_solves)
{
    run_trials(200, NNQP_ENGINE_SPARSE);
}
