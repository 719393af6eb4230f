#include "src/analysis/explain.h"
#include "tests/analysis/fixtures.h"

#include <stdlib.h>

static nnqp_problem *problem;
static result proof;
static conflict found;

/* Rows 0 and 2 conflict with the lower bound of x2; row 1 and the other bounds are innocent. */
static void set_up(void)
{
    problem = nearest_point(LIST(0, 0, 0));
    set_matrix(problem, NNQP_A, LIST(1, 1, 1, 1, -1, 0, 1, 1, 0));
    set_vector(problem, NNQP_L, LIST(1, -5, 1));
    set_vector(problem, NNQP_U, LIST(1, 5, INFINITY));
    set_vector(problem, NNQP_LB, LIST(-9, -9, 0.5));
    set_vector(problem, NNQP_UB, LIST(9, 9, 9));

    /* A true certificate that leans on the innocent too, as an interior point's would. */
    cr_assert(result_create(&proof, 3, 3));
    proof.status = NNQP_INFEASIBLE;
    proof.certificate_y[0] = 64, proof.certificate_y[1] = 1, proof.certificate_y[2] = -64;
    proof.certificate_z[0] = -1, proof.certificate_z[1] = 1, proof.certificate_z[2] = -64;
}

static void tear_down(void)
{
    nnqp_problem_free(problem);
    result_free(&proof);
    conflict_free(&found);
}

TestSuite(explain, .init = set_up, .fini = tear_down);

static void explain_solved(const nnqp_problem *p, nnqp_engine engine)
{
    const settings s = settings_default();
    nnqp_solver *solver = solved(p, NNQP_FORM_AUTO, engine);
    conflict_free(&found);
    cr_assert_eq(conflict_find(p, &s, solver_result(solver), &found, NULL), NNQP_OK);
    cr_assert(found.irreducible);
    nnqp_solver_free(solver);
}

static void expect_members(const constraint_side *wanted, int count)
{
    cr_assert_eq(found.count, count);
    for (int k = 0; k < count; k++)
        cr_assert(found.members[k].is_row == wanted[k].is_row &&
                      found.members[k].upper == wanted[k].upper &&
                      found.members[k].index == wanted[k].index,
                  "member %d", k);
}

Test(explain, clears_the_innocent)
{
    const settings s = settings_default();
    cr_assert_eq(conflict_find(problem, &s, &proof, &found, NULL), NNQP_OK);
    cr_assert(found.irreducible);
    expect_members((constraint_side[]){{true, true, 0}, {true, false, 2}, {false, false, 2}}, 3);
}

Test(explain, claims_no_irreducibility_when_a_limit_stops_it)
{
    settings s = settings_default();
    s.time_limit = 0;
    cr_assert_eq(conflict_find(problem, &s, &proof, &found, NULL), NNQP_OK);
    cr_assert_not(found.irreducible);
    cr_assert_geq(found.count, 3);
}

Test(explain, names_both_sides_of_crossed_bounds)
{
    set_vector(problem, NNQP_UB, LIST(9, -10, 9));
    explain_solved(problem, NNQP_ENGINE_AUTO);
    expect_members((constraint_side[]){{false, false, 1}, {false, true, 1}}, 2);
}

Test(explain, an_empty_row_conflicts_alone_even_when_crossed)
{
    set_matrix(problem, NNQP_A, LIST(0, 0, 0));
    set_vector(problem, NNQP_L, LIST(2));
    explain_solved(problem, NNQP_ENGINE_AUTO);
    expect_members(&(constraint_side){true, false, 0}, 1);
    set_vector(problem, NNQP_U, LIST(1));
    explain_solved(problem, NNQP_ENGINE_AUTO);
    expect_members(&(constraint_side){true, false, 0}, 1);
}

Test(explain, refuses_a_result_that_is_not_infeasible)
{
    const settings s = settings_default();
    proof.status = NNQP_OPTIMAL;
    cr_assert_eq(conflict_find(problem, &s, &proof, &found, NULL), NNQP_INVALID);
}

/* The status of `p` with every bound gone but those of the members other than `left_out`. */
static nnqp_status status_of_members(const nnqp_problem *p, int left_out)
{
    nnqp_problem part = *p;
    part.l = vector_filled((size_t)p->A.rows, -INFINITY);
    part.u = vector_filled((size_t)p->A.rows, INFINITY);
    part.lb = vector_filled((size_t)p->n, -INFINITY);
    part.ub = vector_filled((size_t)p->n, INFINITY);
    for (int k = 0; k < found.count; k++)
        if (k != left_out)
            *side_bound(&part, found.members[k]) = *side_bound(p, found.members[k]);
    nnqp_solver *solver = solved(&part, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO);
    const nnqp_status status = nnqp_get_status(solver);
    nnqp_solver_free(solver);
    free(part.l), free(part.u), free(part.lb), free(part.ub);
    return status;
}

Test(explain, planted_conflicts_come_out_irreducible)
{
    rng r = {2};
    for (int trial = 0; trial < 60; trial++) {
        planted p =
            plant(&r, (recipe){NNQP_INFEASIBLE, .n = 2 + trial % 9, .m = 25, .condition = 10,
                               .active = 0.2, .degenerate = trial % 3 == 0});
        explain_solved(p.problem, trial % 2 ? NNQP_ENGINE_SPARSE : NNQP_ENGINE_CLASSIC);
        cr_assert_eq(status_of_members(p.problem, -1), NNQP_INFEASIBLE, "trial %d", trial);
        for (int k = 0; k < found.count; k++)
            cr_assert_eq(status_of_members(p.problem, k), NNQP_OPTIMAL, "trial %d", trial);
        planted_free(&p);
    }
}

/* Two cycles x1 - x2 >= step, x2 - x3 >= step, ..., of which the short one fails only slightly.
 * With `bounded` each is cut open and held at its ends by bounds. */
static void plant_cycles(int longer, int shorter, bool bounded)
{
    const int n = longer + shorter;
    double *a = vector_filled((size_t)n * (size_t)n, 0);
    nnqp_problem_free(problem);
    problem = nnqp_problem_create(n);
    for (int i = 0; i < n; i++) {
        a[i * n + i] = 1;
        a[i * n + (i == longer - 1 ? 0 : i == n - 1 ? longer : i + 1)] = -1;
    }
    cr_assert_eq(nnqp_problem_set_dense(problem, NNQP_A, n, a), NNQP_OK);
    for (int i = 0; i < n; i++) {
        const bool last = i == longer - 1 || i == n - 1;
        problem->l[i] = bounded && last ? -INFINITY : i < longer ? 100 : 0.001;
        problem->lb[i] = bounded && last ? 0 : -INFINITY;
        problem->ub[i] = bounded && (i == 0 || i == longer) ? 0 : INFINITY;
    }
    free(a);
}

Test(explain, prefers_a_short_conflict_to_a_gross_one)
{
    for (int bounded = 0; bounded < 2; bounded++) {
        plant_cycles(60, 4, bounded);
        explain_solved(problem, bounded ? NNQP_ENGINE_SPARSE : NNQP_ENGINE_CLASSIC);
        cr_assert_eq(found.count, 4 + bounded);
        cr_assert_eq(found.members[0].index, 60);
    }
}

static nnqp_code explain(const nnqp_problem *p, failure *why)
{
    const settings s = settings_default();
    conflict_free(&found);
    return conflict_find(p, &s, &proof, &found, why);
}

Test(explain, survives_every_failing_allocation)
{
    expect_clean_failures(explain, problem);
}
