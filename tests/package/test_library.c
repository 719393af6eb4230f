/* The shared library through nnqp.h alone, as a program uses it. */
#include "nnqp.h"

#include <criterion/criterion.h>
#include <fenv.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define LIST(...) ((const double[]){__VA_ARGS__})
#define INTS(...) ((const int[]){__VA_ARGS__})
#define OK(call) cr_assert_eq(call, NNQP_OK)
#define REFUSED(call, message, cause)                       \
    do {                                                    \
        cr_expect_eq(call, NNQP_INVALID);                   \
        cr_expect(strstr(message, cause), "%s", (message)); \
    } while (0)

static nnqp_problem *problem;
static nnqp_solver *solver;

/* The nearest point to (3, 1) with x >= 0 and x0 + x1 <= 2 is (2, 0). */
static void build(void)
{
    problem = nnqp_problem_create(2);
    OK(nnqp_problem_set_dense(problem, NNQP_C, 2, LIST(1, 0, 0, 1)));
    OK(nnqp_problem_set_dense(problem, NNQP_A, 1, LIST(1, 1)));
    OK(nnqp_problem_set_vector(problem, NNQP_D, LIST(3, 1), 2));
    OK(nnqp_problem_set_vector(problem, NNQP_U, LIST(2), 1));
    OK(nnqp_problem_set_vector(problem, NNQP_LB, LIST(0, 0), 2));
}

static void release(void)
{
    nnqp_solver_free(solver);
    nnqp_problem_free(problem);
    solver = NULL;
    problem = NULL;
}

TestSuite(library, .init = build, .fini = release, .timeout = 100);

static void expect_optimum(double x0, double x1)
{
    solver = solver ? solver : nnqp_solver_create(problem);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK, "%s", nnqp_message(solver));
    cr_assert_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
    const double *x = nnqp_get(solver, NNQP_X, NULL);
    cr_expect(fabs(x[0] - x0) + fabs(x[1] - x1) < 1e-9, "x is (%g, %g)", x[0], x[1]);
}

/* Dense and strictly convex, with many rows active. */
static void build_large(int n)
{
    release();
    const int m = 2 * n;
    double *values = calloc((size_t)m * (size_t)n, sizeof *values);
    unsigned state = 1;
    for (int k = 0; k < m * n; k++) {
        state = state * 1664525 + 1013904223;
        values[k] = (double)(state >> 8) / (1 << 23) - 1;
    }
    problem = nnqp_problem_create(n);
    OK(nnqp_problem_set_dense(problem, NNQP_C, m, values));
    OK(nnqp_problem_set_dense(problem, NNQP_A, n, values + n / 2));
    OK(nnqp_problem_set_vector(problem, NNQP_D, values + 1, m));
    OK(nnqp_problem_set_vector(problem, NNQP_U, values + 3, n));
    free(values);
    solver = nnqp_solver_create(problem);
}

Test(library, a_null_handle_is_refused_by_every_function)
{
    const double *one = LIST(1);
    const int *zero = INTS(0, 0);
    int length = 1;
    const nnqp_code codes[] = {nnqp_problem_set_dense(NULL, NNQP_P, 1, one),
                               nnqp_problem_set_sparse(NULL, NNQP_P, 1, 1, zero, zero, one),
                               nnqp_problem_set_columns(NULL, NNQP_P, 1, zero, zero, one),
                               nnqp_problem_set_vector(NULL, NNQP_Q, one, 1),
                               nnqp_problem_set_text(NULL, NNQP_NAME, (const char *[]){"a"}, 1),
                               nnqp_problem_write(NULL, "a.json", NULL, 0),
                               nnqp_problem_write(problem, NULL, NULL, 0),
                               nnqp_set_option(NULL, NNQP_THREADS, 1),
                               nnqp_set_callback(NULL, NULL, NULL),
                               nnqp_update(NULL, NNQP_Q, one, 1),
                               nnqp_update_dense(NULL, NNQP_P, 1, one),
                               nnqp_update_sparse(NULL, NNQP_P, 1, 1, zero, zero, one),
                               nnqp_update_columns(NULL, NNQP_P, 1, zero, zero, one),
                               nnqp_warm_start(NULL, one, NULL, NULL),
                               nnqp_setup(NULL),
                               nnqp_solve(NULL),
                               nnqp_find_conflict(NULL, &length, NULL),
                               nnqp_trace_path(NULL, NNQP_Q, 0, 0, 1, 0, NULL, NULL, NULL)};
    for (size_t k = 0; k < sizeof codes / sizeof *codes; k++)
        cr_expect_eq(codes[k], NNQP_INVALID, "call %zu", k);
    cr_expect(!nnqp_solver_create(NULL) && !nnqp_problem_read(NULL, NULL, 0));
    cr_expect(!nnqp_problem_get(NULL, NNQP_Q, NULL) && !nnqp_problem_text(NULL, NNQP_NAME, 0));
    cr_expect(!nnqp_get(NULL, NNQP_X, &length) && length == 0);
    cr_expect(!nnqp_get_phase(NULL, 0, NULL, NULL) && nnqp_get_status(NULL) == NNQP_UNSOLVED);
    cr_expect(strstr(nnqp_message(NULL), "NULL") && strstr(nnqp_problem_message(NULL), "NULL"));
}

Test(library, a_setter_says_why_it_refuses)
{
    const char *why = nnqp_problem_message(problem);
    cr_expect_str_empty(why);
    REFUSED(nnqp_problem_set_dense(problem, NNQP_P, 1, LIST(1, 1)), why, "P needs 2 rows, not 1");
    REFUSED(nnqp_problem_set_dense(problem, NNQP_A, 1, LIST(1, NAN)), why, "column 2 of A");
    REFUSED(nnqp_problem_set_dense(problem, NNQP_A, -1, NULL), why, "-1 rows");
    REFUSED(nnqp_problem_set_sparse(problem, NNQP_A, 1, 1, INTS(0), INTS(2), LIST(1)), why,
            "(0, 2)");
    REFUSED(nnqp_problem_set_columns(problem, NNQP_A, 1, INTS(0, 1, 0), INTS(0), LIST(1)), why,
            "never fall");
    REFUSED(nnqp_problem_set_vector(problem, NNQP_LASSO, LIST(1, -1), 2), why, "is negative");
    REFUSED(nnqp_problem_set_text(problem, NNQP_ROW_NAMES, NULL, 2), why, "not 2");
    expect_optimum(2, 0);
}

Test(library, compressed_columns_may_hold_one_triangle_in_any_order)
{
    OK(nnqp_problem_set_columns(problem, NNQP_P, 2, INTS(0, 1, 3), INTS(0, 1, 0), LIST(2, 4, 1)));
    OK(nnqp_problem_set_vector(problem, NNQP_Q, LIST(-2.5, -3), 2));
    expect_optimum(1, 0.5);
    cr_expect(strstr(nnqp_problem_text(problem, NNQP_WARNINGS, 0), "mirrored"));
    cr_expect_null(nnqp_problem_text(problem, NNQP_WARNINGS, 1));
}

Test(library, a_problem_stays_as_it_is_while_it_has_a_solver)
{
    expect_optimum(2, 0);
    const char *why = nnqp_problem_message(problem);
    REFUSED(nnqp_problem_set_vector(problem, NNQP_D, LIST(1, 0), 2), why, "has a solver");
    REFUSED(nnqp_problem_set_dense(problem, NNQP_A, 1, LIST(1, 0)), why, "has a solver");
    expect_optimum(2, 0);
    nnqp_solver_free(solver);
    OK(nnqp_problem_set_vector(problem, NNQP_D, LIST(1, 0), 2));
    solver = nnqp_solver_create(problem);
    nnqp_problem_free(problem);
    problem = NULL;
    expect_optimum(1, 0);
}

Test(library, the_last_result_outlasts_all_but_a_solve)
{
    expect_optimum(2, 0);
    const double *x = nnqp_get(solver, NNQP_X, NULL), *y = nnqp_get(solver, NNQP_Y, NULL);
    const double before[] = {x[0], x[1], y[0]};
    OK(nnqp_warm_start(solver, LIST(7, 8), NULL, x));
    OK(nnqp_update_dense(solver, NNQP_A, 1, LIST(2, 2)));
    OK(nnqp_set_option(solver, NNQP_ENGINE, NNQP_ENGINE_SPARSE));
    OK(nnqp_setup(solver));
    cr_expect(x[0] == before[0] && x[1] == before[1] && y[0] == before[2]);
    cr_expect(nnqp_get_status(solver) == NNQP_OPTIMAL && nnqp_get(solver, NNQP_X, NULL) == x);
    expect_optimum(1, 0);
}

Test(library, matrices_and_penalties_change_for_one_solver_only)
{
    expect_optimum(2, 0);
    OK(nnqp_update_sparse(solver, NNQP_A, 1, 1, INTS(0), INTS(0), LIST(2)));
    expect_optimum(1, 1);
    OK(nnqp_update_columns(solver, NNQP_C, 2, INTS(0, 1, 2), INTS(0, 1), LIST(6, 2)));
    expect_optimum(0.5, 0.5);
    const char *why = nnqp_message(solver);
    REFUSED(nnqp_update_dense(solver, NNQP_A, 2, LIST(1, 0, 0, 1)), why, "rows");
    REFUSED(nnqp_update_dense(solver, NNQP_P, 2, LIST(1, 0, 0, 1)), why, "P");
    OK(nnqp_update(solver, NNQP_LASSO, LIST(9, 3), 2));
    expect_optimum(0.25, 0);
    nnqp_solver_free(solver);
    solver = NULL;
    expect_optimum(2, 0);
}

static int stop_at_third(const nnqp_progress *now, void *calls)
{
    cr_expect(now->size == sizeof *now && now->phase[0] && now->seconds >= 0);
    return ++*(int *)calls >= 3;
}

Test(library, a_callback_stops_a_solve_and_the_phases_add_up)
{
    build_large(30);
    int calls = 0;
    OK(nnqp_set_option(solver, NNQP_ENGINE, NNQP_ENGINE_CLASSIC));
    OK(nnqp_set_callback(solver, stop_at_third, &calls));
    OK(nnqp_setup(solver));
    cr_expect(calls == 0 && !nnqp_get(solver, NNQP_ITERATIONS, NULL));
    OK(nnqp_solve(solver));
    cr_expect_eq(nnqp_get_status(solver), NNQP_LIMIT);
    cr_expect_eq(*nnqp_get(solver, NNQP_ITERATIONS, NULL), 3);

    OK(nnqp_set_callback(solver, NULL, NULL));
    OK(nnqp_solve(solver));
    cr_expect(nnqp_get_status(solver) == NNQP_OPTIMAL && calls == 3);
    long iterations, all_iterations = 0;
    double seconds, all_seconds = 0;
    for (int k = 0; nnqp_get_phase(solver, k, &iterations, &seconds); k++) {
        all_iterations += iterations;
        all_seconds += seconds;
    }
    cr_expect(all_iterations > 3 && all_iterations == *nnqp_get(solver, NNQP_ITERATIONS, NULL));
    cr_expect(all_seconds > 0 && all_seconds <= *nnqp_get(solver, NNQP_SECONDS, NULL) + 1e-9);
}

Test(library, a_child_solves_with_a_threaded_solver_and_frees_it)
{
    build_large(400);
    OK(nnqp_set_option(solver, NNQP_THREADS, 2));
    OK(nnqp_solve(solver));
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        nnqp_warm_start(solver, NULL, NULL, NULL);
        const bool ok = nnqp_solve(solver) == NNQP_OK && nnqp_get_status(solver) == NNQP_OPTIMAL;
        release();
        _exit(!ok);
    }
    int status = 1;
    cr_assert_eq(waitpid(child, &status, 0), child);
    cr_expect_eq(status, 0);
}

static int see_modes(const nnqp_progress *now, void *rounding)
{
    (void)now;
    *(int *)rounding = fegetround();
    return 0;
}

Test(library, the_callers_traps_and_rounding_are_set_aside_and_put_back)
{
    release();
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW);
    fesetround(FE_UPWARD);
    const int traps = fegetexcept(); /* none, on a processor that cannot trap */
    int rounding = FE_TONEAREST;
    build();
    cr_expect_eq(nnqp_problem_set_vector(problem, NNQP_UB, LIST(1e300, NAN), 2), NNQP_INVALID);
    solver = nnqp_solver_create(problem);
    OK(nnqp_set_callback(solver, see_modes, &rounding));
    OK(nnqp_update(solver, NNQP_UB, LIST(1e300, INFINITY), 2));
    cr_expect_eq(nnqp_set_option(solver, NNQP_EPS_ABS, NAN), NNQP_INVALID);
    for (nnqp_engine engine = NNQP_ENGINE_AUTO; engine <= NNQP_ENGINE_SPARSE; engine++) {
        OK(nnqp_set_option(solver, NNQP_ENGINE, engine));
        OK(nnqp_warm_start(solver, LIST(NAN, 1), NULL, NULL));
        OK(nnqp_setup(solver));
        expect_optimum(2, 0);
    }
    OK(nnqp_problem_write(problem, "traps.lp", NULL, 0));
    nnqp_problem_free(nnqp_problem_read("traps.lp", NULL, 0));
    cr_expect(fegetexcept() == traps && fegetround() == FE_UPWARD && rounding == FE_UPWARD);
    fesetenv(FE_DFL_ENV);
    remove("traps.lp");
}

Test(library, files_keep_names_and_say_what_they_cannot_hold)
{
    OK(nnqp_problem_set_text(problem, NNQP_VARIABLE_NAMES, (const char *[]){"oil", "gas"}, 2));
    OK(nnqp_problem_set_text(problem, NNQP_ROW_NAMES, (const char *[]){"cap"}, 1));
    OK(nnqp_problem_set_text(problem, NNQP_NAME, (const char *[]){"fuel"}, 1));
    char message[200];
    const char *const paths[] = {"fuel.json", "fuel.mat", "fuel.npz", "fuel.qps"};
    for (int k = 0; k < 4; k++) {
        OK(nnqp_problem_write(problem, paths[k], message, sizeof message));
        cr_expect_eq(strstr(message, "became a QP") != NULL, k == 3, "%s", message);
        release();
        problem = nnqp_problem_read(paths[k], message, sizeof message);
        remove(paths[k]);
        cr_expect_str_eq(nnqp_problem_text(problem, NNQP_NAME, 0), "fuel");
        cr_expect_str_eq(nnqp_problem_text(problem, NNQP_VARIABLE_NAMES, 1), "gas");
        cr_expect_str_eq(nnqp_problem_text(problem, NNQP_ROW_NAMES, 0), "cap");
        expect_optimum(2, 0);
    }
    int rows;
    cr_expect(*nnqp_problem_get(problem, NNQP_U, &rows) == 2 && rows == 1);
    cr_expect_null(nnqp_problem_read("absent.json", message, 7));
    cr_expect_str_eq(message, "absent");
    REFUSED(nnqp_problem_write(problem, "fuel.doc", message, sizeof message), message, "extension");
}

Test(library, a_problem_from_a_file_can_be_changed_and_written_again)
{
    FILE *file = fopen("blocks.json", "w");
    fputs("{\"P\": [[-1, 0], [0, -1]], \"q\": [3, 1], \"maximise\": true, \"row_names\": [\"sum\"],"
          " \"C_eq\": [[1, 1]], \"d_eq\": [5]}",
          file);
    fclose(file);
    release();
    problem = nnqp_problem_read("blocks.json", NULL, 0);
    cr_expect(strstr(nnqp_problem_text(problem, NNQP_WARNINGS, 0), "held negated"));
    OK(nnqp_problem_set_vector(problem, NNQP_L, LIST(0), 1));
    OK(nnqp_problem_write(problem, "blocks.json", NULL, 0));
    release();
    problem = nnqp_problem_read("blocks.json", NULL, 0);
    remove("blocks.json");
    OK(nnqp_problem_set_vector(problem, NNQP_UB, LIST(9, 9), 2));
    expect_optimum(3, 1);
    cr_expect_float_eq(*nnqp_get(solver, NNQP_OBJECTIVE, NULL), 5, 1e-12);
    nnqp_solver_free(solver);
    solver = NULL;
    OK(nnqp_problem_set_dense(problem, NNQP_A, 3, LIST(1, 0, 0, 1, 1, 1)));
    cr_expect_null(nnqp_problem_text(problem, NNQP_ROW_NAMES, 0));
}

Test(library, a_conflict_names_only_the_sides_that_it_needs)
{
    int sides[3], irreducible = 0;
    expect_optimum(2, 0);
    REFUSED(nnqp_find_conflict(solver, sides, NULL), nnqp_message(solver), "infeasible");
    OK(nnqp_update(solver, NNQP_LB, LIST(3, 0), 2));
    OK(nnqp_update(solver, NNQP_UB, LIST(4, 4), 2));
    OK(nnqp_solve(solver));
    OK(nnqp_find_conflict(solver, sides, &irreducible));
    cr_expect_arr_eq(sides, INTS(NNQP_UPPER_SIDE, NNQP_LOWER_SIDE, NNQP_LOWER_SIDE), sizeof sides);
    cr_expect(irreducible);
    OK(nnqp_update(solver, NNQP_LB, LIST(-9, 5), 2));
    REFUSED(nnqp_find_conflict(solver, sides, NULL), nnqp_message(solver), "infeasible");
    OK(nnqp_solve(solver));
    OK(nnqp_find_conflict(solver, sides, NULL));
    cr_expect_arr_eq(sides, INTS(0, 0, NNQP_LOWER_SIDE + NNQP_UPPER_SIDE), sizeof sides);
}

typedef struct {
    int count;
    double points[8][3];
} trail;

static int keep_point(double parameter, const nnqp_solver *point, void *context)
{
    trail *t = context;
    const double *x = nnqp_get(point, NNQP_X, NULL);
    cr_assert_eq(nnqp_get_status(point), NNQP_OPTIMAL);
    memcpy(t->points[t->count++], LIST(parameter, x[0], x[1]), sizeof *t->points);
    return t->count == 8;
}

static void expect_path(nnqp_vector which, int index, double from, double to, int count,
                        const double *points)
{
    trail t = {0};
    nnqp_status outcome;
    OK(nnqp_trace_path(solver, which, index, from, to, 0, keep_point, &t, &outcome));
    cr_expect_eq(outcome, to < 0 ? NNQP_INFEASIBLE : NNQP_OPTIMAL);
    cr_assert_eq(t.count, count);
    for (int k = 0; k < 3 * count; k++)
        cr_expect_float_eq(t.points[k / 3][k % 3], points[k], 1e-9, "point %d", k / 3);
}

Test(library, a_path_has_its_ends_and_corners)
{
    solver = nnqp_solver_create(problem);
    expect_path(NNQP_U, 0, 5, -1, 4, LIST(5, 3, 1, 4, 3, 1, 2, 2, 0, 0, 0, 0));
    OK(nnqp_update(solver, NNQP_L, LIST(2), 1));
    expect_path(NNQP_U, 0, 3, 6, 2, LIST(3, 2.5, 0.5, 6, 4, 2));
    REFUSED(nnqp_trace_path(solver, NNQP_U, 1, 0, 1, 0, keep_point, NULL, NULL),
            nnqp_message(solver), "entry");
    expect_optimum(2, 0);
}
