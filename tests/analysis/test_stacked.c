#include "src/form/form.h"
#include "src/form/stacked.h"
#include "tests/analysis/fixtures.h"

#include <stdlib.h>
#include <string.h>

static nnqp_problem *fit, *qp;

static char **two_names(const char *first, const char *second)
{
    char **names = calloc(2, sizeof *names);
    names[0] = strdup(first);
    names[1] = strdup(second);
    return names;
}

/* Three weighted samples and a ridge, under a soft inequality, an equality and two bounds. */
static void set_up(void)
{
    fit = nnqp_problem_create(2);
    set_matrix(fit, NNQP_C, LIST(1, 2, 0, 3, 4, 0));
    set_vector(fit, NNQP_D, LIST(1, 2, 3));
    set_vector(fit, NNQP_WEIGHTS, LIST(2, 1, 0.5));
    set_vector(fit, NNQP_RIDGE, LIST(0.25));
    set_matrix(fit, NNQP_A, LIST(1, 1, 1, -1));
    set_vector(fit, NNQP_L, LIST(-INFINITY, 6));
    set_vector(fit, NNQP_U, LIST(5, 6));
    set_vector(fit, NNQP_SOFT, LIST(7, 0));
    set_vector(fit, NNQP_LB, LIST(0, -INFINITY));
    set_vector(fit, NNQP_UB, LIST(INFINITY, 9));
    fit->name = strdup("line");
    fit->variable_names = two_names("slope", "offset");
    fit->row_names = two_names("sum", "difference");
}

static void tear_down(void)
{
    nnqp_problem_free(fit);
    nnqp_problem_free(qp);
}

TestSuite(stacked, .init = set_up, .fini = tear_down);

Test(stacked, direct_form_is_the_papers)
{
    cr_assert_eq(stacked_qp(fit, NNQP_FORM_DIRECT, &qp, NULL), NNQP_OK);
    cr_assert_not(qp->least_squares);
    expect_matrix(&qp->P, LIST(10.25, 4, 4, 17.25));
    expect_values(qp->q, LIST(-8, -10));
    cr_assert_eq(qp->r, 5.25);
    expect_matrix(&qp->A, LIST(1, 1, 1, -1, 1, 0, 0, 1));
    expect_values(qp->l, LIST(-INFINITY, 6, 0, -INFINITY));
    expect_values(qp->u, LIST(5, 6, INFINITY, 9));
    expect_values(qp->lb, LIST(-INFINITY, -INFINITY));
    cr_assert_str_eq(qp->row_names[3], "offset");
}

Test(stacked, slack_form_is_the_papers)
{
    cr_assert_eq(stacked_qp(fit, NNQP_FORM_SLACK, &qp, NULL), NNQP_OK);
    const double diagonal[] = {0.25, 0.25, 2, 1, 0.5};
    for (int j = 0; j < 5; j++)
        cr_assert_eq(matrix_entry(&qp->P, j, j), diagonal[j]);
    cr_assert_eq(matrix_nonzeros(&qp->P), 5);
    expect_values(qp->q, LIST(0, 0, 0, 0, 0));
    expect_matrix(&qp->A, LIST(1, 2, -1, 0, 0, 0, 3, 0, -1, 0, 4, 0, 0, 0, -1, /* [C -I] */
                               1, 1, 0, 0, 0, 1, -1, 0, 0, 0,                  /* [A 0] */
                               1, 0, 0, 0, 0, 0, 1, 0, 0, 0));
    expect_values(qp->l, LIST(1, 2, 3, -INFINITY, 6, 0, -INFINITY));
    expect_values(qp->u, LIST(1, 2, 3, 5, 6, INFINITY, 9));
    expect_values(qp->soft, LIST(0, 0, 0, 7, 0, 0, 0));
    cr_assert_str_eq(qp->name, "line");
    cr_assert_str_eq(qp->variable_names[4], "residual3");
    cr_assert_str_eq(qp->row_names[0], "fit1");
    cr_assert_str_eq(qp->row_names[3], "sum");
}

static nnqp_problem *slack_qp(const nnqp_problem *problem)
{
    reformulation f = {.outer = problem};
    cr_assert_eq(form_slack.create(&f, NULL), NNQP_OK);
    return f.inner;
}

Test(stacked, slack_qp_keeps_bounds_and_puts_the_residual_rows_last)
{
    qp = slack_qp(fit);
    cr_assert(qp->A.start && qp->P.start);
    expect_values(qp->u, LIST(5, 6, 1, 2, 3));
    expect_values(qp->lb, LIST(0, -INFINITY, -INFINITY, -INFINITY, -INFINITY));
    expect_values(qp->soft, LIST(7, 0, 0, 0, 0));
    cr_assert_str_eq(qp->row_names[2], "fit1");
}

Test(stacked, refuses_what_a_qp_cannot_hold)
{
    failure why;
    cr_assert_eq(stacked_qp(fit, NNQP_FORM_QR, &qp, &why), NNQP_INVALID);
    set_vector(fit, NNQP_D, LIST(1e200, 0, 0));
    cr_assert_eq(direct_qp(fit, &qp, &why), NNQP_INVALID);
    fit->d_columns = 2;
    cr_assert_eq(stacked_qp(fit, NNQP_FORM_SLACK, &qp, &why), NNQP_INVALID);
    cr_assert_not_null(strstr(why.message, "2 columns"));
}

static void expect_same_optimum(nnqp_problem *derived, const planted *p)
{
    nnqp_solver *solver = solved(derived, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const result *r = solver_result(solver);
    cr_assert(r->status == NNQP_OPTIMAL && derived->warning_count == 0);
    cr_assert_lt(relative_distance(p->problem->n, r->x, p->x), 1e-7);
    cr_assert_float_eq(r->objective, p->objective, 1e-8);
    nnqp_solver_free(solver);
    nnqp_problem_free(derived);
}

Test(stacked, every_form_has_the_optimum_of_its_source)
{
    rng r = {1};
    for (int trial = 0; trial < 30; trial++) {
        planted p = plant(
            &r, (recipe){.n = 6, .m = 5, .samples = trial % 3 * 9, .condition = 30, .active = 0.3});
        if (p.problem->least_squares && trial % 2) {
            matrix full = p.problem->C;
            cr_assert(matrix_to_sparse(&p.problem->C, &full));
            matrix_free(&full);
        }
        nnqp_problem *derived;
        cr_assert_eq(direct_qp(p.problem, &derived, NULL), NNQP_OK);
        expect_same_optimum(derived, &p);
        if (p.problem->least_squares)
            expect_same_optimum(slack_qp(p.problem), &p);
        for (nnqp_form form = NNQP_FORM_DIRECT; form <= NNQP_FORM_SLACK; form++) {
            cr_assert_eq(stacked_qp(p.problem, form, &derived, NULL), NNQP_OK);
            expect_same_optimum(derived, &p);
        }
        planted_free(&p);
    }
}

static nnqp_code stack_both_forms(const nnqp_problem *problem, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (nnqp_form form = NNQP_FORM_DIRECT; code == NNQP_OK && form <= NNQP_FORM_SLACK; form++) {
        nnqp_problem *derived;
        code = stacked_qp(problem, form, &derived, why);
        nnqp_problem_free(derived);
    }
    return code;
}

Test(stacked, survives_every_failing_allocation)
{
    expect_clean_failures(stack_both_forms, fit);
}
