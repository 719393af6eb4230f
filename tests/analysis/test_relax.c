#include "src/analysis/relax.h"
#include "tests/analysis/fixtures.h"

static nnqp_problem *problem;
static relaxation found;

/* The point nearest to (5, 1) with x0 + x1 <= 0 and x0 + x1 >= 2, and an innocent third row. */
static void set_up(void)
{
    problem = nearest_point(LIST(5, 1));
    set_matrix(problem, NNQP_A, LIST(1, 1, 1, 1, 1, 0));
    set_vector(problem, NNQP_L, LIST(-INFINITY, 2, -INFINITY));
    set_vector(problem, NNQP_U, LIST(0, INFINITY, 2));
}

static void tear_down(void)
{
    nnqp_problem_free(problem);
    relaxation_free(&found);
}

TestSuite(relax, .init = set_up, .fini = tear_down);

static nnqp_code relax(const nnqp_problem *p, failure *why)
{
    const settings s = settings_default();
    relaxation_free(&found);
    return relaxation_find(p, &s, &found, why);
}

static void expect_relaxed(const nnqp_problem *p, nnqp_status status)
{
    cr_assert_eq(relax(p, NULL), NNQP_OK);
    cr_assert(found.smallest);
    cr_assert_eq(found.solution.status, status);
}

static void expect_move(int k, constraint_side side, double to)
{
    const moved_bound *move = &found.moves[k];
    cr_assert_eq(side_bound(problem, move->side), side_bound(problem, side));
    expect_values((double[]){move->from, move->to}, LIST(*side_bound(problem, side), to));
}

Test(relax, shares_the_violation_and_optimises_within_it)
{
    expect_relaxed(problem, NNQP_OPTIMAL);
    cr_assert_eq(found.count, 2);
    expect_move(0, (constraint_side){true, true, 0}, 1);
    expect_move(1, (constraint_side){true, false, 1}, 1);
    expect_values(&found.violation, LIST(sqrt(2)));
    expect_values(found.solution.x, LIST(2, -1));
    expect_values(&found.solution.objective, LIST(6.5));
}

Test(relax, a_soft_row_gives_way_and_nothing_moves)
{
    set_vector(problem, NNQP_SOFT, LIST(0, 1, 0));
    expect_relaxed(problem, NNQP_OPTIMAL);
    cr_assert_eq(found.count, 0);
    expect_values(found.solution.x, LIST(2, -2));
}

Test(relax, crossed_bounds_meet_halfway)
{
    set_vector(problem, NNQP_SOFT, LIST(1, 1, 1));
    set_vector(problem, NNQP_L, LIST(4, 2, -INFINITY));
    set_vector(problem, NNQP_LB, LIST(-INFINITY, 3));
    set_vector(problem, NNQP_UB, LIST(INFINITY, -1));
    expect_relaxed(problem, NNQP_OPTIMAL);
    cr_assert_eq(found.count, 4);
    expect_move(0, (constraint_side){true, false, 0}, 2);
    expect_move(1, (constraint_side){true, true, 0}, 2);
    expect_move(2, (constraint_side){false, false, 1}, 1);
    expect_move(3, (constraint_side){false, true, 1}, 1);
}

Test(relax, the_relaxed_problem_may_be_unbounded)
{
    nnqp_problem *lp = nnqp_problem_create(2);
    set_vector(lp, NNQP_Q, LIST(0, -1));
    set_matrix(lp, NNQP_A, LIST(1, 0));
    set_vector(lp, NNQP_L, LIST(1));
    set_vector(lp, NNQP_UB, LIST(0, INFINITY));
    expect_relaxed(lp, NNQP_UNBOUNDED);
    nnqp_problem_free(lp);
}

Test(relax, a_limit_leaves_the_moves_unproved)
{
    settings s = settings_default();
    s.max_iterations = 0;
    cr_assert_eq(relaxation_find(problem, &s, &found, NULL), NNQP_OK);
    cr_assert_not(found.smallest);
}

/* The moves v are least when A'v = 0, with the bounds as rows of A. */
Test(relax, planted_conflicts_are_mended_by_moves_that_balance)
{
    enum { N = 7 };
    rng r = {3};
    for (int trial = 0; trial < 100; trial++) {
        planted p =
            plant(&r, (recipe){NNQP_INFEASIBLE, .n = N, .m = 20, .samples = trial % 2 * 12,
                               .condition = 100, .active = 0.3, .degenerate = trial % 3 == 0});
        expect_relaxed(p.problem, NNQP_OPTIMAL);
        double force[N] = {0};
        for (int k = 0; k < found.count; k++) {
            const moved_bound *move = &found.moves[k];
            const matrix_row row = side_row(p.problem, &move->side);
            cr_assert_eq(move->to > move->from, move->side.upper);
            for (int t = 0; t < row.count; t++)
                force[row_column(row, t)] += (move->to - move->from) * row.values[t];
        }
        cr_assert_gt(found.violation, 0);
        expect_values(force, (double[N]){0}, N);
        planted_free(&p);
    }
}

Test(relax, survives_every_failing_allocation)
{
    expect_clean_failures(relax, problem);
}
