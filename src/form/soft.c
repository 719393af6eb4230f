/* Soft rows as part of the cost. A row with penalty p gets a free variable v of cost p v^2 / 2,
 * after x, and becomes l <= a'x - v <= u. At the optimum v is the amount by which the row is
 * missed, and its multiplier is p v.
 *
 * In a fit, a soft equality is simply one more row of C, which is often what makes the cost
 * definite. A row far heavier than C's own would drown them in rounding, so it is stacked with a
 * part of its penalty, and a variable carries the rest. */
#include "src/form/form.h"
#include "src/problem/derive.h"

#include <math.h>
#include <stdlib.h>

/* Of the curvature that C gives a row's variables: rounding x then moves the row's force by about
 * a hundredth of the default relative tolerance. */
#define HEAVIEST_ROW 1e5

/* The state: for each row, the part of its penalty with which it is stacked under C. */
static const double *stacked_of(const reformulation *f)
{
    return f->state;
}

static bool is_stackable(const nnqp_problem *p, int i)
{
    return p->least_squares && row_is_soft(p, i) && p->l[i] == p->u[i];
}

/* The part of the penalty that falls on a variable. */
static double carried(const reformulation *f, int i)
{
    return f->outer->soft[i] - stacked_of(f)[i];
}

static bool split_penalties(const nnqp_problem *p, double *stacked)
{
    double *curvature = vector_filled((size_t)p->n, 0);
    if (curvature)
        problem_curvature(p, curvature);
    for (int i = 0; curvature && i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        double own = 0, squares = 0;
        for (int k = 0; is_stackable(p, i) && k < row.count; k++) {
            own += row.values[k] != 0 ? curvature[row_column(row, k)] : 0;
            squares += row.values[k] * row.values[k];
        }
        const double most = own > 0 && squares > 0 ? HEAVIEST_ROW * own / squares : INFINITY;
        stacked[i] = !is_stackable(p, i) ? 0 : p->soft[i] <= 2 * most ? p->soft[i] : most;
    }
    const bool made = curvature != NULL;
    free(curvature);
    return made;
}

static void load(const reformulation *f)
{
    const nnqp_problem *p = f->outer;
    nnqp_problem *hard = f->inner;
    derived_load(hard, p);
    for (int i = p->A.rows - 1, at = hard->C.rows; i >= 0; i--) {
        if (stacked_of(f)[i] > 0)
            hard->d[--at] = p->l[i];
        if (stacked_of(f)[i] > 0 && carried(f, i) == 0) {
            hard->l[i] = -INFINITY;
            hard->u[i] = INFINITY;
        }
    }
}

static void append_variables(const reformulation *f, nnqp_problem *hard)
{
    const nnqp_problem *p = f->outer;
    for (int i = 0, v = p->n; i < p->A.rows; i++) {
        const bool gone = row_is_soft(p, i) && carried(f, i) == 0;
        derived_append_row(hard, gone ? NO_ENTRIES : matrix_get_row(&p->A, i), p->l[i], p->u[i]);
        if (carried(f, i) == 0)
            continue;
        rows_put(&hard->A, v, -1);
        if (p->least_squares) {
            hard->weights[hard->C.rows] = carried(f, i);
            rows_append_diagonal(&hard->C, v++, 1, 1);
        } else {
            rows_append_diagonal(&hard->P, v++, 1, carried(f, i));
        }
    }
}

static bool fill(const reformulation *f, nnqp_problem *hard, size_t stacked_rows)
{
    const nnqp_problem *p = f->outer;
    const size_t added = (size_t)(hard->n - p->n);
    free(hard->soft);
    hard->soft = NULL;
    if (!derived_copy_cost(hard, p, added + stacked_rows,
                           added + (stacked_rows ? matrix_nonzeros(&p->A) : 0)))
        return false;
    append_variables(f, hard);
    for (int i = 0; i < p->A.rows; i++) {
        if (stacked_of(f)[i] > 0) {
            hard->weights[hard->C.rows] = stacked_of(f)[i];
            rows_append(&hard->C, matrix_get_row(&p->A, i));
        }
    }
    return derived_copy_labels(hard, p, "violation", "row");
}

static nnqp_code create(reformulation *f, failure *why)
{
    const nnqp_problem *p = f->outer;
    f->state = vector_filled((size_t)p->A.rows, 0);
    if (!f->state || !split_penalties(p, f->state))
        return FAIL_MEMORY(why);
    size_t added = 0, stacked_rows = 0;
    for (int i = 0; i < p->A.rows; i++) {
        added += carried(f, i) > 0;
        stacked_rows += stacked_of(f)[i] > 0;
    }
    nnqp_problem *hard = derived_extend(p, added, 0, added);
    const nnqp_code code =
        derived_finish(hard, hard && fill(f, hard, stacked_rows), &f->inner, why);
    if (code == NNQP_OK)
        load(f);
    return code;
}

static bool fits(const reformulation *f)
{
    for (int i = 0; i < f->outer->A.rows; i++)
        if (is_stackable(f->outer, i) != (stacked_of(f)[i] > 0))
            return false;
    return true;
}

static void map_start(const reformulation *f, const result *outer, result *inner)
{
    for (int i = 0, v = outer->n; i < outer->m; i++) {
        if (carried(f, i) > 0)
            inner->x[v++] = outer->y[i] / f->outer->soft[i];
        if (stacked_of(f)[i] > 0)
            inner->y[i] *= carried(f, i) / f->outer->soft[i];
    }
}

static void map_back(const reformulation *f, const result *inner, result *outer)
{
    const nnqp_problem *p = f->outer;
    for (int i = 0; i < outer->m; i++) {
        if (stacked_of(f)[i] > 0 && carried(f, i) > 0) {
            outer->y[i] = inner->y[i] * (p->soft[i] / carried(f, i));
        } else if (stacked_of(f)[i] > 0) {
            outer->y[i] = p->soft[i] * row_residual(matrix_get_row(&p->A, i), outer->x, p->l[i]);
        }
    }
}

const form_interface form_soft = {create, fits, load, map_start, map_back};
