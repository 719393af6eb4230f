/* Problems on which residuals that grow with the data would excuse a wrong verdict. Each has an
 * optimum that is known without our check. */
#include "tests/src/small.h"

#include <string.h>

enum { STEPS = 36 };

/* x' = a x + u from x0, with |u| <= 1 and the cost sum x^2 + u^2 over 2, as a fit in u alone. */
static nnqp_problem *condensed_controller(int steps, double a, double x0)
{
    static double C[2 * STEPS * STEPS], d[2 * STEPS], lb[STEPS], ub[STEPS];
    memset(C, 0, sizeof C);
    memset(d, 0, sizeof d);
    for (int i = 0; i < steps; i++) {
        for (int j = 0; j <= i; j++)
            C[i * steps + j] = pow(a, i - j);
        C[(steps + i) * steps + i] = ub[i] = 1;
        lb[i] = -1;
        d[i] = -x0 * pow(a, i + 1);
    }
    return small_problem((small){steps, 0, 2 * steps, .C = C, .d = d, .lb = lb, .ub = ub});
}

/* The Riccati recursion, which is exact while the bounds are not reached. */
static double controller_optimum(int steps, double a, double x0)
{
    double cost = 0;
    for (int i = 0; i < steps; i++)
        cost = a * a * (1 + cost) / (2 + cost);
    return cost * x0 * x0 / 2;
}

Test(ill_posed, an_unstable_plant_is_solved_or_not_claimed)
{
    int claimed = 0;
    for (int a = 2; a <= 4; a++) {
        for (int steps = 6; steps <= (a == 2 ? STEPS : a == 3 ? 32 : 26); steps += 2) {
            nnqp_problem *p = condensed_controller(steps, a, 0.125);
            const double wanted = controller_optimum(steps, a, 0.125);
            for (int i = 0; i < METHODS; i++) {
                nnqp_solver *solver = solved(p, methods[i].form, methods[i].engine);
                const result *r = solver_result(solver);
                if (r->status == NNQP_OPTIMAL)
                    cr_expect_float_eq(r->objective, wanted, 1e-6 * wanted,
                                       "a %d, %d steps, method %d: %g", a, steps, i, r->objective);
                else
                    cr_expect(r->status == NNQP_INACCURATE && r->message);
                claimed += r->status == NNQP_OPTIMAL;
                cr_expect(r->status == NNQP_OPTIMAL || i > 0 || pow(a, steps) > 1e9,
                          "a %d, %d steps", a, steps);
                nnqp_solver_free(solver);
            }
            nnqp_problem_free(p);
        }
    }
    cr_expect_gt(claimed, 100);
}

Test(ill_posed, bounded_inputs_alone_are_never_infeasible)
{
    enum { N = 2 * STEPS };
    static double P[N * N], A[STEPS * N], rhs[STEPS], lb[N], ub[N];
    for (int a = 3; a <= 5; a++) {
        for (int i = 0; i < STEPS; i++) {
            P[i * N + i] = P[(STEPS + i) * N + STEPS + i] = A[i * N + i] = ub[STEPS + i] = 1;
            A[i * N + STEPS + i] = lb[STEPS + i] = -1;
            if (i > 0)
                A[i * N + i - 1] = -a;
            lb[i] = -INFINITY;
            ub[i] = INFINITY;
        }
        rhs[0] = a;
        nnqp_problem *p = small_problem(
            (small){N, STEPS, .P = P, .A = A, .l = rhs, .u = rhs, .lb = lb, .ub = ub});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        cr_expect(nnqp_get_status(solver) == NNQP_OPTIMAL ||
                  nnqp_get_status(solver) == NNQP_INACCURATE);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

Test(ill_posed, curvature_in_the_thirteenth_digit_is_curvature)
{
    for (int power = 8; power <= 13; power++) {
        const double big = 4 * pow(10, power);
        for (int capped = 0; capped < 2; capped++) {
            nnqp_problem *p = small_problem((small){
                2, 1, .P = LIST(big + 1, -big, -big, big), .q = LIST(-1, -1), .A = LIST(1, -1),
                .l = LIST(0), .u = LIST(0), .lb = LIST(0, 0), .ub = capped ? LIST(10, 10) : NULL});
            nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
            cr_expect_eq(nnqp_get_status(solver), NNQP_OPTIMAL, "1e%d", power);
            cr_expect_float_eq(solver_result(solver)->objective, -2, 2e-6);
            nnqp_solver_free(solver);
            nnqp_problem_free(p);
        }
    }
}

/* P = F'F, where projecting v out of F leaves rounding in place of a zero eigenvalue. */
Test(ill_posed, curvature_that_is_only_rounding_does_not_stop_a_ray)
{
    enum { N = 20 };
    rng r = {9};
    for (int trial = 0; trial < 60; trial++) {
        double v[N], q[N], f[N], P[N * N] = {0}, length = 0;
        for (int j = 0; j < N; j++) {
            q[j] = -(v[j] = random_normal(&r) * pow(10, random_uniform(&r, -2, 0)));
            length += v[j] * v[j];
        }
        for (int k = 0; k < N - 1; k++) {
            double along = 0;
            for (int j = 0; j < N; j++)
                along += (f[j] = random_normal(&r)) * v[j] / length;
            for (int e = 0; e < N * N; e++)
                P[e] += (f[e / N] - along * v[e / N]) * (f[e % N] - along * v[e % N]);
        }
        nnqp_problem *p = small_problem((small){N, .P = P, .q = q});
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        cr_expect_eq(nnqp_get_status(solver), NNQP_UNBOUNDED, "trial %d", trial);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

/* A covariance of rank 4, written with six digits. */
static nnqp_problem *rounded_covariance(rng *r, bool long_only)
{
    enum { N = 12, RANK = 4 };
    double factors[RANK][N], P[N * N], ones[N], zeros[N] = {0};
    for (int j = 0; j < N; j++) {
        ones[j] = 1;
        for (int k = 0; k < RANK; k++)
            factors[k][j] = random_normal(r);
    }
    for (int e = 0; e < N * N; e++) {
        double sum = 0;
        for (int k = 0; k < RANK; k++)
            sum += factors[k][e / N] * factors[k][e % N];
        const double unit = pow(10, floor(log10(fabs(sum))) - 5);
        P[e] = round(sum / unit) * unit;
    }
    return small_problem(
        (small){N, 1, .P = P, .A = ones, .l = ones, .u = ones, .lb = long_only ? zeros : NULL});
}

Test(ill_posed, a_rounded_covariance_gets_a_verdict)
{
    rng r = {5};
    for (int trial = 0; trial < 40; trial++) {
        nnqp_problem *p = rounded_covariance(&r, trial % 2);
        nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
        const nnqp_status status = nnqp_get_status(solver);
        cr_expect(status == NNQP_OPTIMAL || (status == NNQP_NONCONVEX && trial % 2 == 0),
                  "trial %d: %d", trial, status);
        cr_expect_not_null(solver_result(solver)->warning);
        nnqp_solver_free(solver);
        nnqp_problem_free(p);
    }
}

Test(ill_posed, a_point_at_a_limit_is_no_worse_than_the_origin)
{
    nnqp_problem *p = small_problem((small){2, 3, .P = LIST(1, 0, 0, 1), .q = LIST(-9, -9),
                                            .A = LIST(1, 0, 0, 1, 1, 1), .u = LIST(1, 1, 3)});
    nnqp_solver *solver = nnqp_solver_create(p);
    nnqp_set_option(solver, NNQP_MAX_ITERATIONS, 0);
    cr_assert_eq(nnqp_solve(solver), NNQP_OK);
    const result *r = solver_result(solver);
    cr_expect_eq(r->status, NNQP_LIMIT);
    cr_expect_leq(r->residuals.primal, 1e-15);
    cr_expect_leq(r->objective, 0);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}
