/* With each side written a'x <= b and scaled to a largest entry of 1, the multipliers of
 *
 *     minimise t   such that   a'x - t <= b
 *
 * are the certificate of least 1-norm. At a vertex their support is irreducible (Gleeson and Ryan).
 * The coefficients of t differ a little, so that no two conflicts tie and the optimum is one. */
#include "src/analysis/suspects.h"
#include "src/problem/derive.h"

#include <math.h>

#define TIE_BREAK 0.1
#define GOLDEN_RATIO 0.6180339887498949

/* An interior point gives every row some multiplier. Together they sum to about 1. */
#define NEGLIGIBLE_MULTIPLIER 1e-12

static double largest_entry(matrix_row row)
{
    double largest = 0;
    for (int k = 0; k < row.count; k++)
        largest = fmax(largest, fabs(row.values[k]));
    return largest > 0 ? largest : 1;
}

static bool takes_part(const nnqp_problem *p, const bool *excused, int number)
{
    const int constraint = number / 2;
    return !excused[number] && isfinite(constraint_bound(p, constraint, number % 2)) &&
           !(constraint < p->A.rows && row_is_soft(p, constraint));
}

static nnqp_code build(const nnqp_problem *p, const bool *excused, nnqp_problem **out, failure *why)
{
    const size_t sides = 2 * (size_t)constraint_count(p);
    nnqp_problem *lp = derived_create((size_t)p->n + 1, sides,
                                      2 * (matrix_nonzeros(&p->A) + (size_t)p->n) + sides);
    if (!lp)
        return FAIL_MEMORY(why);
    lp->q[p->n] = 1;
    lp->lb[p->n] = 0;
    for (int number = 0; number < (int)sides; number++) {
        if (!takes_part(p, excused, number))
            continue;
        const constraint_side side = side_of(p, number / 2, number % 2);
        const matrix_row row = side_row(p, &side);
        const double scale = (side.upper ? 1 : -1) / largest_entry(row);
        derived_append_row(lp, NO_ENTRIES, -INFINITY, scale * *side_bound(p, side));
        for (int k = 0; k < row.count; k++)
            rows_put(&lp->A, row_column(row, k), scale * row.values[k]);
        rows_put(&lp->A, p->n, -1 - TIE_BREAK * fmod(number * GOLDEN_RATIO, 1));
    }
    return derived_finish(lp, true, out, why);
}

nnqp_code suspects_by_least_norm(const nnqp_problem *problem, const budget *b, const bool *excused,
                                 bool *marked, failure *why)
{
    nnqp_problem *lp;
    nnqp_code code = build(problem, excused, &lp, why);
    if (code != NNQP_OK)
        return code;
    result r;
    budget interior = *b; /* the LP is highly degenerate, which stalls an active-set method */
    interior.settings.engine = NNQP_ENGINE_SPARSE;
    code = budget_solve(&interior, lp, &r, why);
    if (code == NNQP_OK && (r.status == NNQP_OPTIMAL || r.status == NNQP_INACCURATE) &&
        r.x[problem->n] > 0)
        for (int number = 0, row = 0; number < 2 * constraint_count(problem); number++)
            if (takes_part(problem, excused, number))
                marked[number] = r.y[row++] > NEGLIGIBLE_MULTIPLIER;
    result_free(&r);
    nnqp_problem_free(lp);
    return code == NNQP_NO_MEMORY ? code : NNQP_OK;
}
