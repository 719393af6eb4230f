/* Each rule of the plan, and what a result says of how it was reached. */
#include "src/engine/primal/engine.h"
#include "src/plan/table.h"
#include "tests/src/small.h"

#include <stdlib.h>
#include <string.h>

static const double ONE[] = {1};

/* The route that `auto` takes after those in `now` have answered, which is added to them. */
static const route *take_next(situation *now, route *routes, int *rule)
{
    *rule = next_rule(now, *rule + 1);
    if (*rule < 0)
        return NULL;
    routes[now->answers] = route_of(now, *rule);
    routes[now->answers].chosen = routes[now->answers].asked;
    now->answered[now->answers] = &routes[now->answers];
    return now->answered[now->answers++];
}

static bool falls_back_to(settings s, const engine_interface *engine, nnqp_form form)
{
    nnqp_problem *p = small_problem((small){1, 0, 1, .C = ONE, .d = ONE});
    situation now = {.problem = p, .settings = &s};
    route routes[MOST_RULES];
    int rule = -1;
    bool found = false;
    cr_assert_not_null(take_next(&now, routes, &rule));
    for (const route *way; (way = take_next(&now, routes, &rule));)
        found = found || (way->engine == engine && way->asked.form == form);
    nnqp_problem_free(p);
    return found;
}

Test(plan, a_fit_falls_back_to_qr_and_to_slack_unless_the_user_chose)
{
    settings s = settings_default();
    cr_expect(falls_back_to(s, &engine_dual, NNQP_FORM_QR));
    cr_expect(falls_back_to(s, &engine_sparse, NNQP_FORM_SLACK));
    s.engine = NNQP_ENGINE_SPARSE;
    cr_expect_not(falls_back_to(s, &engine_dual, NNQP_FORM_QR));
    s.engine = NNQP_ENGINE_CLASSIC;
    cr_expect_not(falls_back_to(s, &engine_sparse, NNQP_FORM_SLACK));
    s = settings_default();
    s.form = NNQP_FORM_DIRECT;
    cr_expect_not(falls_back_to(s, &engine_dual, NNQP_FORM_QR));
}

static int phases_named(const result *r, const char *name)
{
    int count = 0;
    for (int i = 0; i < r->phase_count; i++)
        count += strcmp(r->phases[i].name, name) == 0;
    return count;
}

Test(plan, a_saddle_with_equalities_goes_to_the_null_space_and_back)
{
    nnqp_problem *p = small_problem((small){2, 1, .P = LIST(3, 0, 0, -1), .q = LIST(-2, 0),
                                            .A = LIST(1, -1), .l = LIST(0), .u = LIST(0)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_expect_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
    cr_expect_eq(solver_result(solver)->form, NNQP_FORM_NULLSPACE);
    cr_assert_eq(nnqp_update(solver, NNQP_U, ONE, 1), NNQP_OK);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    cr_expect_eq(nnqp_get_status(solver), NNQP_NONCONVEX);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(plan, failed_attempts_are_among_the_phases)
{
    rng r = {3};
    planted p = plant(&r, (recipe){.n = 8, .m = 6, .condition = 10, .active = 0.4});
    nnqp_solver *solver = nnqp_solver_create(p.problem);
    nnqp_set_option(solver, NNQP_EPS_ABS, 0);
    nnqp_set_option(solver, NNQP_EPS_REL, 0);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    const result *found = solver_result(solver);
    cr_expect_eq(found->status, NNQP_INACCURATE);
    cr_expect_geq(phases_named(found, "setup"), 2);
    cr_expect_geq(phases_named(found, "classic"), 1);
    long iterations = 0;
    double seconds = 0;
    for (int i = 0; i < found->phase_count; i++) {
        iterations += found->phases[i].iterations;
        seconds += found->phases[i].seconds;
    }
    const iteration_counts all = found->iterations;
    cr_expect_eq(iterations, all.nnls + all.proximal + all.guess);
    cr_expect_leq(seconds, found->seconds);
    nnqp_solver_free(solver);
    planted_free(&p);
}

Test(plan, a_warm_solve_has_no_setup_and_shows_its_working_set)
{
    nnqp_problem *p = small_problem((small){2, 1, .P = LIST(1, 0, 0, 1), .q = LIST(-5, 5),
                                            .A = LIST(1, 0), .u = ONE, .lb = LIST(-9, -1)});
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_expect_eq(phases_named(solver_result(solver), "setup"), 1);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    cr_expect_eq(phases_named(solver_result(solver), "setup"), 0);
    signed char sides[3];
    solver_working_set(solver, sides);
    cr_expect(sides[0] == 1 && sides[1] == 0 && sides[2] == -1);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

/* The last column is the sum of the first two, or that but for 1e-10 of another. */
static nnqp_problem *dummy_trap(double apart, double bound)
{
    enum { N = 110, ROWS = 300 };
    rng r = {2};
    double *C = random_array(&r, (size_t)ROWS * N), *d = random_array(&r, ROWS);
    double *lb = vector_filled(N, -0.05);
    for (double *row = C; row < C + (size_t)ROWS * N; row += N)
        row[N - 1] = row[0] + row[1] + apart * row[N - 1];
    lb[0] = lb[1] = lb[N - 1] = bound;
    nnqp_problem *p = small_problem((small){N, 0, ROWS, .C = C, .d = d, .lb = lb});
    free(C), free(d), free(lb);
    return p;
}

Test(plan, exact_dependence_needs_no_qr_and_no_second_engine)
{
    const double bounds[] = {-INFINITY, 1};
    for (int held = 0; held <= 1; held++) {
        nnqp_problem *p = dummy_trap(0, bounds[held]);
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        nnqp_solver *other = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_PRIMAL);
        const result *r = solver_result(solver);
        cr_expect(r->status == NNQP_OPTIMAL && r->form == NNQP_FORM_DIRECT);
        cr_expect_eq(phases_named(r, "primal"), 0);
        cr_expect_eq(r->warning == NULL, held);
        cr_expect_float_eq(r->objective, solver_result(other)->objective, 1e-12 * r->objective);
        nnqp_solver_free(solver);
        nnqp_solver_free(other);
        nnqp_problem_free(p);
    }
}

/* P = R'R has FLAT directions without curvature, and there is a box for those that stay open. */
Test(plan, equalities_that_rule_out_the_flat_directions_keep_the_dual_engine)
{
    enum { N = 60, FLAT = 25, RANK = N - FLAT };
    rng r = {5};
    double *R = random_array(&r, (size_t)RANK * N), *P = vector_filled((size_t)N * N, 0);
    for (const double *row = R; row < R + (size_t)RANK * N; row += N)
        for (int k = 0; k < N * N; k++)
            P[k] += row[k / N] * row[k % N];
    double *A = random_array(&r, (size_t)N * N), *q = random_array(&r, N);
    double *zeros = vector_filled(N, 0), *lb = vector_filled(N, -1), *ub = vector_filled(N, 1);
    const int equalities[] = {FLAT / 2, FLAT + 2};
    for (int enough = 0; enough <= 1; enough++) {
        nnqp_problem *p = small_problem((small){N, equalities[enough], .P = P, .q = q, .A = A,
                                                .l = zeros, .u = zeros, .lb = lb, .ub = ub});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        nnqp_solver *other = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_SPARSE);
        const result *got = solver_result(solver);
        cr_expect_eq(got->status, NNQP_OPTIMAL);
        cr_expect_eq(phases_named(got, "interior") == 0, enough);
        cr_expect_float_eq(got->objective, solver_result(other)->objective,
                           1e-9 * fabs(got->objective));
        nnqp_solver_free(solver);
        nnqp_solver_free(other);
        nnqp_problem_free(p);
    }
    free(R), free(P), free(A), free(q), free(zeros), free(lb), free(ub);
}

/* The second column is the first but for 2^-24 of another, and the residual is orthogonal to both.
 */
Test(plan, a_small_fit_in_the_slack_form_keeps_every_digit)
{
    enum { ROWS = 32 };
    double C[ROWS][2], d[ROWS];
    for (int i = 0; i < ROWS; i++) {
        C[i][0] = 1;
        C[i][1] = 1 + ldexp(i % 2 ? 1 : -1, -24);
        d[i] = 3 * C[i][0] - 2 * C[i][1] + (i % 4 < 2 ? 1 : -1);
    }
    nnqp_problem *p = small_problem((small){2, 0, ROWS, .C = C[0], .d = d});
    nnqp_solver *solver = solved(p, NNQP_FORM_SLACK, NNQP_ENGINE_AUTO);
    cr_expect_eq(solver_result(solver)->engine, NNQP_ENGINE_CLASSIC);
    cr_expect_leq(relative_distance(2, solver_result(solver)->x, LIST(3, -2)), 1e-14);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(plan, near_dependence_is_not_taken_for_exact)
{
    nnqp_problem *p = dummy_trap(1e-10, -INFINITY);
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const result *r = solver_result(solver);
    cr_expect(r->status == NNQP_OPTIMAL && r->form == NNQP_FORM_QR);
    cr_expect_gt(fabs(r->x[0]), 1e6);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(plan, dependent_columns_draw_a_warning_only_if_x_can_move)
{
    /* The third column is the sum of the others. */
    for (int unique = 0; unique <= 1; unique++) {
        nnqp_problem *p =
            small_problem((small){3, 0, 3, .C = LIST(1, 0, 1, 0, 1, 1, 0, 0, 0),
                                  .d = LIST(2, unique ? -1 : 1, 1), .lb = LIST(0, 0, 0)});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        cr_expect_eq(nnqp_get_status(solver), NNQP_OPTIMAL);
        cr_expect_eq(solver_result(solver)->warning == NULL, unique);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

Test(plan, the_tails_of_a_kernel_do_not_mislead_the_sparse_scaling)
{
    nnqp_problem *p = decay_fit(30, 200);
    nnqp_problem_set_vector(p, NNQP_SMOOTH, ONE, 1);
    nnqp_solver *sparse = solved(p, NNQP_FORM_SLACK, NNQP_ENGINE_SPARSE);
    nnqp_solver *dense = solved(p, NNQP_FORM_QR, NNQP_ENGINE_CLASSIC);
    const result *r = solver_result(sparse);
    cr_expect_eq(r->status, NNQP_OPTIMAL);
    cr_expect_eq(phases_named(r, "rescaling"), 0);
    cr_expect_leq(relative_distance(p->n, r->x, solver_result(dense)->x), 1e-8);
    nnqp_solver_free(sparse);
    nnqp_solver_free(dense);
    nnqp_problem_free(p);
}

Test(plan, a_penalty_that_frees_many_variables_ends_the_primal_attempt)
{
    const nnqp_vector penalties[] = {NNQP_RIDGE, NNQP_SMOOTH};
    for (int k = 0; k < 4; k++) {
        const bool strong = k >= 2;
        nnqp_problem *p = decay_fit(400, 200);
        nnqp_problem_set_vector(p, penalties[k % 2], LIST(strong ? 0.1 : 1e-12), 1);
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        const result *r = solver_result(solver);
        cr_expect_eq(r->status, NNQP_OPTIMAL);
        cr_expect_eq(r->engine, strong ? NNQP_ENGINE_BLOCK : NNQP_ENGINE_PRIMAL, "case %d", k);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

/* The engine of the next rule that applies once only the sparse engine has answered. */
static const engine_interface *next_resort(const nnqp_problem *p, bool has_optimum)
{
    const settings s = settings_default();
    const route sparse = {.engine = &engine_sparse, .chosen.form = NNQP_FORM_SLACK};
    const situation now = {p, &s, .answered = {&sparse}, .answers = 1, .has_optimum = has_optimum};
    const int rule = next_rule(&now, 0);
    return rule < 0 ? NULL : route_of(&now, rule).engine;
}

Test(plan, a_failed_sparse_fit_gets_a_dense_factor_if_that_takes_seconds)
{
    const int sizes[] = {2000, 20000};
    for (int k = 0; k < 2; k++) {
        nnqp_problem *p = nnqp_problem_create(sizes[k]);
        nnqp_problem_set_sparse(p, NNQP_C, sizes[k], 1, (int[]){0}, (int[]){0}, ONE);
        cr_expect_eq(next_resort(p, false), k == 0 ? &engine_dual : NULL);
        cr_expect_null(next_resort(p, true));
        nnqp_problem_free(p);
    }
}

Test(plan, a_ridge_leaves_a_wide_fit_to_the_sparse_engine_before_the_dual_ones)
{
    nnqp_problem *p = decay_fit(10, 2000);
    nnqp_problem_set_vector(p, NNQP_RIDGE, LIST(1e-9), 1);
    const settings s = settings_default();
    const situation now = {.problem = p, .settings = &s};
    const engine_interface *engine = &engine_primal;
    for (int rule = -1; engine == &engine_primal || engine == &engine_interior;) {
        rule = next_rule(&now, rule + 1);
        engine = route_of(&now, rule).engine;
    }
    cr_expect_eq(engine, &engine_sparse);
    nnqp_problem_free(p);
}
