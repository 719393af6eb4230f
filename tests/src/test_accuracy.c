/* Fits whose exact solution is known. */
#include "tests/src/small.h"

enum { SAMPLES = 21, TERMS = 11 };

/* Powers of 0 to 20, and a misfit along the eleventh difference, which is orthogonal to them all.
 * Every number is whole and exact, so the solution is exactly the coefficients. */
static nnqp_problem *polynomial_fit(double misfit, const double *coefficients)
{
    double C[SAMPLES][TERMS], d[SAMPLES] = {0}, binomial = 1;
    for (int i = 0; i < SAMPLES; i++) {
        for (int j = 0; j < TERMS; j++) {
            C[i][j] = j == 0 ? 1 : C[i][j - 1] * i;
            d[i] += C[i][j] * coefficients[j];
        }
        d[i] += misfit * binomial;
        binomial = -binomial * (TERMS - i) / (i + 1);
    }
    return small_problem((small){TERMS, 0, SAMPLES, .C = *C, .d = d});
}

Test(accuracy, ill_conditioned_fit_with_a_large_misfit_is_exact)
{
    const double coefficients[TERMS] = {1, -2, 3, 1, 5, -1, 2, 7, -3, 1, 1};
    nnqp_problem *p = polynomial_fit(1e9, coefficients);
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const result *r = solver_result(solver);
    cr_assert_eq(r->status, NNQP_OPTIMAL);
    cr_assert_eq(r->form, NNQP_FORM_QR);
    for (int j = 0; j < TERMS; j++)
        cr_expect_float_eq(r->x[j] / coefficients[j], 1, 1e-14);
    nnqp_solver_free(solver);
    nnqp_problem_free(p);
}

Test(accuracy, nearly_equal_columns_are_told_apart_or_draw_a_warning)
{
    const double e = 0x1p-40;
    nnqp_problem *p =
        small_problem((small){2, 0, 3, .C = LIST(1, 1, e, 0, 0, e), .d = LIST(3, e, 2 * e)});
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *solver = solved(p, methods[i].form, methods[i].engine);
        const result *r = solver_result(solver);
        if (methods[i].form == NNQP_FORM_AUTO)
            cr_expect_null(r->warning, "method %d", i);
        if (!r->warning)
            cr_expect_leq(relative_distance(2, r->x, LIST(1, 2)), 1e-12, "method %d", i);
        nnqp_solver_free(solver);
    }
    nnqp_problem_free(p);
}

/* Fifth differences: sparse, and of condition 1e10. */
Test(accuracy, ill_conditioned_sparse_fit_moves_on_to_a_form_that_settles)
{
    enum { N = 450, ORDER = 5, ENTRIES = N * (ORDER + 1) };
    const double stencil[] = {1, -5, 10, -10, 5, -1};
    int row[ENTRIES], column[ENTRIES];
    double value[ENTRIES], x[N], d[N + ORDER] = {0};
    for (int k = 0; k < ENTRIES; k++) {
        column[k] = k / (ORDER + 1);
        row[k] = column[k] + k % (ORDER + 1);
        value[k] = stencil[k % (ORDER + 1)];
        x[column[k]] = column[k] * column[k] % 17 + 1;
        d[row[k]] += value[k] * x[column[k]];
    }
    nnqp_problem *p = nnqp_problem_create(N);
    nnqp_problem_set_sparse(p, NNQP_C, N + ORDER, ENTRIES, row, column, value);
    nnqp_problem_set_vector(p, NNQP_D, d, N + ORDER);
    nnqp_solver *automatic = solved(p, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    cr_expect_leq(relative_distance(N, solver_result(automatic)->x, x), 1e-14);
    cr_expect_null(solver_result(automatic)->warning);
    nnqp_solver *sparse = solved(p, NNQP_FORM_DIRECT, NNQP_ENGINE_SPARSE);
    cr_expect_not_null(solver_result(sparse)->warning);
    nnqp_solver_free(automatic);
    nnqp_solver_free(sparse);
    nnqp_problem_free(p);
}

Test(accuracy, long_narrow_fit_with_weights_and_ridge)
{
    /* Each of 40 rows measures one of two variables, with weight 3: (60 + 4) x = 60 d. */
    double C[40][2] = {{0}}, d[40], weights[40];
    for (int i = 0; i < 40; i++)
        C[i][i % 2] = 1, d[i] = i % 2 ? 16 : -32, weights[i] = 3;
    assert_outcome(
        small_problem((small){2, 0, 40, .C = *C, .d = d, .weights = weights, .ridge = 4}),
        NNQP_OPTIMAL, LIST(-30, 15));
}

Test(accuracy, weights_and_ridge)
{
    /* (1 + 3 + 2) x1 = 1*2 + 3*6, and (4*4 + 2) x2 = 4*2*9 */
    assert_outcome(
        small_problem((small){2, 0, 4, .C = LIST(1, 0, 1, 0, 0, 2, 5, 5), .d = LIST(2, 6, 9, 100),
                              .weights = LIST(1, 3, 4, 0), .ridge = 2}),
        NNQP_OPTIMAL, LIST(10.0 / 3, 4));
}

Test(accuracy, weights_and_ridge_under_an_equality)
{
    /* With x2 = 3 - x1: 2 (x1 - 4) + x1 = 1 (x2 - 1) + x2 */
    assert_outcome(small_problem((small){2, 1, 2, .C = LIST(1, 0, 0, 1), .d = LIST(4, 1),
                                         .weights = LIST(2, 1), .ridge = 1, .A = LIST(1, 1),
                                         .l = LIST(3), .u = LIST(3)}),
                   NNQP_OPTIMAL, LIST(2.6, 0.4));
}

Test(accuracy, wide_fit_pinned_by_its_bounds)
{
    assert_outcome(
        small_problem((small){3, 0, 1, .C = LIST(1, 2, 3), .d = LIST(10), .ub = LIST(1, 1, 1)}),
        NNQP_OPTIMAL, LIST(1, 1, 1));
}

Test(accuracy, tiny_units_are_not_mistaken_for_zero)
{
    assert_outcome(small_problem((small){2, 0, 2, .C = LIST(1e-20, 0, 1e-20, 2e-20),
                                         .d = LIST(4e-9, 2e-9), .lb = LIST(0, 0)}),
                   NNQP_OPTIMAL, LIST(3e11, 0));
}
