/* The check accepts true claims and refuses each kind of false one. */
#include "src/check/check.h"
#include "tests/src/small.h"

#include <string.h>

static const tolerances usual = {1e-8, 1e-9};

/* y and z stand for the certificate's when the claim is infeasible, and z for a direction. */
static bool holds(small s, tolerances eps, nnqp_status claim, const double *x, const double *y,
                  const double *z)
{
    nnqp_problem *p = small_problem(s);
    result r;
    cr_assert(result_create(&r, s.n, s.m));
    r.status = claim;
    double *const to[] = {r.x, claim == NNQP_OPTIMAL ? r.y : r.certificate_y,
                          claim == NNQP_OPTIMAL      ? r.z
                          : claim == NNQP_INFEASIBLE ? r.certificate_z
                                                     : r.direction};
    const double *const from[] = {x, y, z};
    for (int i = 0; i < 3; i++)
        if (from[i])
            memcpy(to[i], from[i], (size_t)(i == 1 ? s.m : s.n) * sizeof *x);
    bool verdict = false;
    cr_assert_eq(verify_result(p, eps, &r, &verdict), NNQP_OK);
    cr_assert_eq(r.status, verdict ? claim : NNQP_INACCURATE);
    result_free(&r);
    nnqp_problem_free(p);
    return verdict;
}

/* The optimum of (x - 1)^2 / 2 + (y - 3)^2 / 2 + 1e24 (x - y)^2 / 2 is 1, at about (2, 2). */
Test(check, multipliers_of_a_stiff_fit_bound_its_objective_and_never_too_low)
{
    nnqp_problem *p = small_problem((small){2, 0, 3, .C = LIST(1, 0, 0, 1, 1, -1),
                                            .d = LIST(1, 3, 0), .weights = LIST(1, 1, 1e24)});
    matrix rows;
    cr_assert(matrix_to_sparse(&rows, &p->C));
    matrix_free(&p->C);
    p->C = rows;
    checker *c = checker_create(p);
    result r;
    cr_assert(c && result_create(&r, 2, 0));
    for (int step = 0; step < 4; step++) {
        const double off = step / 8.0;
        r.x[0] = 2 + off;
        r.x[1] = nextafter(r.x[0], 3);
        certify_optimal_extended(c, p, usual, &r);
        cr_assert_gt(r.doubt, 0.99);
        bound_doubt_by_multipliers(c, p, &r,
                                   step % 2 ? LIST(1, -1, -1) : LIST(1 + off, off - 1, -1));
        cr_expect_geq(r.doubt, r.objective - 1);
        cr_expect_leq(r.doubt, 2 * off * off + 1e-6);
    }
    result_free(&r);
    checker_free(c);
    nnqp_problem_free(p);
}

Test(check, optimal_needs_all_three_residuals)
{
    const small s = {1, 1, .P = LIST(1), .q = LIST(-3), .A = LIST(1), .u = LIST(1)};
    cr_expect(holds(s, usual, NNQP_OPTIMAL, LIST(1), LIST(2), NULL));
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(3), LIST(0), NULL), "primal");
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(1), LIST(2.000001), NULL), "dual");
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(0), LIST(3), NULL), "gap");
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(1), LIST(1), LIST(1)), "an infinite bound");
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(NAN), LIST(2), NULL));
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(1), LIST(NAN), NULL));
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(-INFINITY), LIST(0), NULL));
}

Test(check, residuals_are_those_of_exact_arithmetic)
{
    /* In doubles 1e17 + 1 - 1e17 is 0; it is 1. */
    small s = {3, 1, .A = LIST(1, 1, -1), .l = LIST(0), .u = LIST(0)};
    const tolerances absolute = {1e-9, 0};
    cr_expect_not(holds(s, absolute, NNQP_OPTIMAL, LIST(1e17, 1, 1e17), NULL, NULL));
    s.l = s.u = LIST(1);
    cr_expect(holds(s, absolute, NNQP_OPTIMAL, LIST(1e17, 1, 1e17), NULL, NULL));
}

Test(check, a_point_far_along_a_ray_is_not_optimal)
{
    const small s = {2, .P = LIST(1, -1, -1, 1), .q = LIST(-1, -1)};
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(1e12, 1e12), NULL, NULL));
}

Test(check, nor_is_a_close_fit_with_a_gap_as_large_as_its_misfit)
{
    const small s = {1, 0, 2, .C = LIST(1, 1), .d = LIST(1e6 - 1, 1e6 + 1)};
    cr_expect(holds(s, usual, NNQP_OPTIMAL, LIST(1e6), NULL, NULL));
    cr_expect_not(holds(s, usual, NNQP_OPTIMAL, LIST(1e6 + 1e-4), NULL, NULL));
}

Test(check, a_saddle_point_is_not_optimal)
{
    cr_expect_not(holds((small){2, .P = LIST(1, 0, 0, -1)}, usual, NNQP_OPTIMAL, NULL, NULL, NULL));
}

Test(check, infeasible_needs_cancelling_forces_and_a_negative_support)
{
    small s = {2, 1, .A = LIST(1, 1), .l = LIST(3), .ub = LIST(1, 1)};
    cr_expect(holds(s, usual, NNQP_INFEASIBLE, NULL, LIST(-1), LIST(1, 1)));
    cr_expect_not(holds(s, usual, NNQP_INFEASIBLE, NULL, LIST(-1), LIST(1, 1 - 1e-9)));
    cr_expect_not(holds(s, usual, NNQP_INFEASIBLE, NULL, LIST(1), LIST(-1, -1)));
    cr_expect_not(holds(s, usual, NNQP_INFEASIBLE, NULL, NULL, NULL));
    s.l = LIST(2);
    cr_expect_not(holds(s, usual, NNQP_INFEASIBLE, NULL, LIST(-1), LIST(1, 1)));
}

Test(check, unbounded_needs_a_feasible_point_and_a_flat_falling_ray)
{
    const small s = {3,
                     1,
                     .P = LIST(1, 0, 0, 0, 0, 0, 0, 0, 0),
                     .q = LIST(0, -1, 0),
                     .A = LIST(0, 1, -1),
                     .u = LIST(0),
                     .lb = LIST(1, 0, 0)};
    cr_expect(holds(s, usual, NNQP_UNBOUNDED, LIST(1, 0, 0), NULL, LIST(0, 1, 1)));
    cr_expect_not(holds(s, usual, NNQP_UNBOUNDED, LIST(0, 0, 0), NULL, LIST(0, 1, 1)));
    cr_expect_not(holds(s, usual, NNQP_UNBOUNDED, LIST(1, 0, 0), NULL, LIST(1e-9, 1, 1)));
    cr_expect_not(holds(s, usual, NNQP_UNBOUNDED, LIST(1, 0, 0), NULL, LIST(0, 1, 1 - 1e-9)));
    cr_expect_not(holds(s, usual, NNQP_UNBOUNDED, LIST(1, 0, 0), NULL, LIST(0, 0, 1)));
}

Test(check, nonconvex_needs_negative_curvature)
{
    const small s = {2, .P = LIST(1, 2, 2, 1)};
    cr_expect(holds(s, usual, NNQP_NONCONVEX, NULL, NULL, LIST(1, -1)));
    cr_expect_not(holds(s, usual, NNQP_NONCONVEX, NULL, NULL, LIST(1, 1)));
}
