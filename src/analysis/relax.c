/* The first solve has no cost, and every row and bound soft with penalty 1. The bounds then move
 * to the point it finds, and the second solve minimises the problem's own cost within them. */
#include "src/analysis/relax.h"

#include "src/analysis/budget.h"
#include "src/problem/derive.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A violation below this share of a row's terms is the rounding of x, and moves no bound. */
#define ROUNDING (16 * DBL_EPSILON)

/* The least moves leave a set with no interior, which rounding can empty and whose multipliers have
 * no bound. If the second solve fails on it, each moved bound goes further by these shares of its
 * move and of its row's terms. */
#define MARGIN_OF_MOVE 1e-6
#define MARGIN_OF_TERMS 1e-11

/* A move below this share of the whole violation is the first solve's noise. */
#define NOISE 1e-12

static bool is_soft(const nnqp_problem *problem, constraint_side side)
{
    return side.is_row && row_is_soft(problem, side.index);
}

static void append_constraint(nnqp_problem *elastic, const nnqp_problem *problem, int constraint)
{
    const constraint_side lower = side_of(problem, constraint, false);
    const double l = *side_bound(problem, lower);
    const double u = *side_bound(problem, side_of(problem, constraint, true));
    const matrix_row row = side_row(problem, &lower);
    if (is_soft(problem, lower) || (isinf(l) && isinf(u)))
        return;
    if (l <= u) {
        derived_append_row(elastic, row, l, u);
    } else {
        derived_append_row(elastic, row, l, INFINITY);
        derived_append_row(elastic, row, -INFINITY, u);
    }
}

static nnqp_code build_elastic(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    const size_t n = (size_t)problem->n, most_rows = 2 * (size_t)constraint_count(problem);
    nnqp_problem *elastic = derived_create(n, most_rows, 2 * (matrix_nonzeros(&problem->A) + n));
    if (!elastic)
        return derived_finish(NULL, false, out, why);
    for (int c = 0; c < constraint_count(problem); c++)
        append_constraint(elastic, problem, c);
    elastic->soft = vector_filled((size_t)elastic->A.rows, 1);
    return derived_finish(elastic, elastic->soft != NULL, out, why);
}

static double size_of_terms(matrix_row row, const double *x)
{
    double sum = 0;
    for (int k = 0; k < row.count; k++)
        sum += fabs(row.values[k] * x[row_column(row, k)]);
    return sum;
}

/* Where this side must stand for x to satisfy it. A soft row's sides need only not cross. */
static double place_for(const nnqp_problem *problem, constraint_side side, const double *x,
                        bool with_margin)
{
    const double bound = *side_bound(problem, side);
    if (is_soft(problem, side)) {
        const double l = problem->l[side.index], u = problem->u[side.index];
        return l > u ? (l + u) / 2 : bound;
    }
    const matrix_row row = side_row(problem, &side);
    const double value = (double)row_product(row, x), size = size_of_terms(row, x);
    const double outwards = side.upper ? 1 : -1;
    const constraint_side other = {side.is_row, !side.upper, side.index};
    const bool crossed = outwards * (*side_bound(problem, other) - bound) > 0;
    const double move = outwards * (value - bound);
    if (move <= (crossed ? 0 : ROUNDING * size))
        return bound;
    return value + (with_margin ? outwards * (MARGIN_OF_MOVE * move + MARGIN_OF_TERMS * size) : 0);
}

static void list_moves(const nnqp_problem *problem, const double *x, bool with_margin,
                       relaxation *out)
{
    out->count = 0;
    out->violation = 0;
    for (int c = 0; c < constraint_count(problem); c++) {
        for (int upper = 0; upper <= 1; upper++) {
            const constraint_side side = side_of(problem, c, upper);
            const moved_bound move = {side, *side_bound(problem, side),
                                      place_for(problem, side, x, with_margin)};
            if (move.to != move.from) {
                out->moves[out->count++] = move;
                out->violation = hypot(out->violation, move.to - move.from);
            }
        }
    }
}

static double *copy_into(double *to, const double *from, int length)
{
    return memcpy(to, from, (size_t)length * sizeof *to);
}

/* Solve a view of the problem that differs from it only in the moved bounds. */
static nnqp_code solve_moved(const nnqp_problem *problem, const budget *b, relaxation *out,
                             failure *why)
{
    const int m = problem->A.rows, n = problem->n;
    double *bounds = vector_filled(2 * (size_t)constraint_count(problem), 0);
    if (!bounds)
        return FAIL_MEMORY(why);
    nnqp_problem moved = *problem;
    moved.l = copy_into(bounds, problem->l, m);
    moved.u = copy_into(moved.l + m, problem->u, m);
    moved.lb = copy_into(moved.u + m, problem->lb, n);
    moved.ub = copy_into(moved.lb + n, problem->ub, n);
    for (int k = 0; k < out->count; k++)
        *side_bound(&moved, out->moves[k].side) = out->moves[k].to;
    result_free(&out->solution);
    const nnqp_code code = budget_solve(b, &moved, &out->solution, why);
    free(bounds);
    return code;
}

/* Noise is made but not reported, as long as the tolerance excuses it. */
static void unlist_noise(relaxation *out, tolerances eps)
{
    const double least = fmin(NOISE * out->violation, eps.absolute);
    int kept = 0;
    for (int k = 0; k < out->count; k++)
        if (fabs(out->moves[k].to - out->moves[k].from) > least)
            out->moves[kept++] = out->moves[k];
    out->count = kept;
}

static nnqp_code optimise_within(const nnqp_problem *problem, const budget *b, const double *x,
                                 relaxation *out, failure *why)
{
    out->moves = calloc(2 * (size_t)constraint_count(problem), sizeof *out->moves);
    if (!out->moves)
        return FAIL_MEMORY(why);
    list_moves(problem, x, false, out);
    nnqp_code code = solve_moved(problem, b, out, why);
    const nnqp_status status = out->solution.status;
    if (code == NNQP_OK && (status == NNQP_INFEASIBLE || status == NNQP_INACCURATE)) {
        list_moves(problem, x, true, out);
        code = solve_moved(problem, b, out, why);
    }
    unlist_noise(out, b->settings.eps);
    return code;
}

nnqp_code relaxation_find(const nnqp_problem *problem, const settings *s, relaxation *out,
                          failure *why)
{
    *out = (relaxation){0};
    const budget b = budget_begin(s), first = budget_with_free_choice(b);
    nnqp_problem *elastic;
    nnqp_code code = build_elastic(problem, &elastic, why);
    if (code != NNQP_OK)
        return code;
    result nearest;
    code = budget_solve(&first, elastic, &nearest, why);
    nnqp_problem_free(elastic);
    out->smallest = nearest.status == NNQP_OPTIMAL;
    if (code == NNQP_OK)
        code = optimise_within(problem, &b, nearest.x, out, why);
    result_free(&nearest);
    if (code != NNQP_OK)
        relaxation_free(out);
    return code;
}

void relaxation_free(relaxation *r)
{
    free(r->moves);
    result_free(&r->solution);
    *r = (relaxation){0};
}
