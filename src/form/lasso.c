/* The penalty sum lasso_j |x_j| as a linear cost. Where the bounds fix the sign of x_j it joins q.
 * Any other penalised variable is split, x_j = p_j - w_j with both parts at least 0 and each
 * costing lasso_j: p_j keeps its place, and the w follow x. At most one part is positive at an
 * optimum, so a ridge may fall on each apart. */
#include "src/form/lasso.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/form/form.h"
#include "src/problem/derive.h"

#include <limits.h>
#include <stdlib.h>

/* The state: for each variable the column of its w, or 0. */
static const int *mirrors_of(const reformulation *f)
{
    return f->state;
}

static void append_mirrored(matrix *to, matrix_row row, double sign, const int *mirrors)
{
    const int i = to->rows;
    if (to->start)
        rows_append(to, NO_ENTRIES);
    else
        to->rows++;
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < row.count; k++) {
            const int j = pass ? mirrors[row_column(row, k)] : row_column(row, k);
            const double value = (pass ? -sign : sign) * row.values[k];
            if (pass && j == 0)
                continue;
            if (to->start)
                rows_put(to, j, value);
            else
                to->values[(size_t)i * (size_t)to->cols + (size_t)j] = value;
        }
    }
}

/* `from` with the negated columns of the split variables and, if `both_ways`, such rows too. */
static bool mirror(matrix *to, const matrix *from, int cols, const int *mirrors, bool both_ways)
{
    const int rows = both_ways ? cols : from->rows;
    const size_t entries = (both_ways ? 4 : 2) * matrix_stored(from);
    matrix_free(to);
    if (!(from->start ? matrix_create_sparse(to, rows, cols, entries)
                      : matrix_create_dense(to, rows, cols)))
        return false;
    to->rows = 0;
    for (int i = 0; i < from->rows; i++)
        append_mirrored(to, matrix_get_row(from, i), 1, mirrors);
    for (int i = 0; both_ways && i < from->rows; i++)
        if (mirrors[i])
            append_mirrored(to, matrix_get_row(from, i), -1, mirrors);
    return true;
}

/* The cost of a unit of x_j, or of p_j. */
static double slope(const reformulation *f, int j)
{
    return mirrors_of(f)[j] || f->outer->lb[j] >= 0 ? problem_lasso(f->outer, j)
                                                    : -problem_lasso(f->outer, j);
}

static void load(const reformulation *f)
{
    const nnqp_problem *p = f->outer;
    nnqp_problem *inner = f->inner;
    derived_load(inner, p);
    for (int j = 0; j < p->n; j++) {
        const int w = mirrors_of(f)[j];
        inner->q[j] += slope(f, j);
        if (w) {
            inner->q[w] = problem_lasso(p, j) - p->q[j];
            inner->lb[j] = inner->lb[w] = 0;
            inner->ub[w] = -p->lb[j];
        }
    }
}

bool lasso_copy_vectors(nnqp_problem *inner, const nnqp_problem *p)
{
    free(inner->lasso);
    inner->lasso = NULL;
    inner->ridge = p->ridge;
    inner->least_squares = p->least_squares;
    free(inner->d);
    inner->d = vector_filled((size_t)p->C.rows, 0);
    inner->weights = p->weights ? vector_filled((size_t)p->C.rows, 0) : NULL;
    if (inner->weights)
        copy_values(inner->weights, p->weights, p->C.rows);
    if (inner->soft)
        copy_values(inner->soft, p->soft, p->A.rows);
    return inner->d && (inner->weights || !p->weights);
}

static bool fill(nnqp_problem *inner, const nnqp_problem *p, const int *mirrors)
{
    return lasso_copy_vectors(inner, p) && mirror(&inner->A, &p->A, inner->n, mirrors, false) &&
           (p->least_squares ? mirror(&inner->C, &p->C, inner->n, mirrors, false)
                             : mirror(&inner->P, &p->P, inner->n, mirrors, true)) &&
           derived_copy_labels(inner, p, "negative_part", "row");
}

static nnqp_code create(reformulation *f, failure *why)
{
    const nnqp_problem *p = f->outer;
    int *mirrors = f->state = p->n < INT_MAX / 2 ? calloc((size_t)p->n, sizeof *mirrors) : NULL;
    int count = 0;
    for (int j = 0; mirrors && j < p->n; j++)
        mirrors[j] = has_either_sign(p, j) ? p->n + count++ : 0;
    f->inner = mirrors ? derived_extend(p, (size_t)count, 0, 0) : NULL;
    if (!f->inner || !fill(f->inner, p, mirrors))
        return FAIL_MEMORY(why);
    load(f);
    return NNQP_OK;
}

static bool fits(const reformulation *f)
{
    for (int j = 0; j < f->outer->n; j++)
        if (has_either_sign(f->outer, j) != (mirrors_of(f)[j] != 0))
            return false;
    return true;
}

static void map_start(const reformulation *f, const result *outer, result *inner)
{
    for (int j = 0; j < outer->n; j++) {
        const int w = mirrors_of(f)[j];
        const double x = outer->x[j], z = outer->z[j], lasso = slope(f, j);
        inner->z[j] = z - lasso;
        if (w) {
            inner->x[j] = larger(x, 0);
            inner->x[w] = larger(-x, 0);
            inner->z[w] = -z - lasso;
        }
        /* A start from another penalty leaves a difference that is no force on any bound. */
        const int moving = w && x < 0 ? w : j;
        if (x != 0 && x > f->outer->lb[j] && x < f->outer->ub[j])
            inner->z[moving] = 0;
    }
}

static void map_back(const reformulation *f, const result *inner, result *outer)
{
    /* The opposite columns make the inner cost singular, which says nothing of C. */
    outer->unsettled &= inner->n == outer->n;
    for (int j = 0; j < outer->n; j++) {
        const int w = mirrors_of(f)[j];
        const double lasso = slope(f, j);
        outer->z[j] += lasso;
        if (!w)
            continue;
        outer->x[j] -= inner->x[w];
        outer->direction[j] -= inner->direction[w];
        /* Only the parts' upper bounds are bounds of x. */
        outer->certificate_z[j] =
            larger(inner->certificate_z[j], 0) - larger(inner->certificate_z[w], 0);
        if (outer->x[j] < 0)
            outer->z[j] = -(inner->z[w] + lasso);
        else if (outer->x[j] == 0)
            outer->z[j] = clamp(outer->z[j], -lasso, lasso);
    }
}

const form_interface form_lasso = {create, fits, load, map_start, map_back};
