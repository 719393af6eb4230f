#include "src/form/soft.h"

#include "src/problem/derive.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

int soft_row_count(const nnqp_problem *problem)
{
    int count = 0;
    for (int i = 0; i < problem->A.rows; i++)
        count += row_is_soft(problem, i);
    return count;
}

static void append_rows(nnqp_problem *hard, const nnqp_problem *problem)
{
    for (int i = 0, v = problem->n; i < problem->A.rows; i++) {
        derived_append_row(hard, matrix_get_row(&problem->A, i), problem->l[i], problem->u[i]);
        if (row_is_soft(problem, i))
            rows_put(&hard->A, v++, -1);
    }
    hard->inequality_rows = problem->inequality_rows;
    hard->equality_rows = problem->equality_rows;
}

/* P becomes blkdiag(P, diag(p)). */
static bool extend_quadratic(nnqp_problem *hard, const nnqp_problem *problem)
{
    const size_t added = (size_t)(hard->n - problem->n);
    if (!rows_reserve(&hard->P, hard->n, hard->n, matrix_nonzeros(&problem->P) + added))
        return false;
    for (int j = 0; j < problem->n; j++)
        rows_append(&hard->P, matrix_get_row(&problem->P, j));
    for (int i = 0; i < problem->A.rows; i++)
        if (row_is_soft(problem, i))
            rows_append_diagonal(&hard->P, hard->P.rows, 1, problem->soft[i]);
    memcpy(hard->q, problem->q, (size_t)problem->n * sizeof *hard->q);
    return true;
}

/* C gains a row v = 0 of weight p for each v. A ridge would fall on v too, so it becomes rows
 * x = 0 of that weight. */
static bool extend_least_squares(nnqp_problem *hard, const nnqp_problem *problem)
{
    const int ridge_rows = problem->ridge > 0 ? problem->n : 0;
    const size_t added = (size_t)(hard->n - problem->n) + (size_t)ridge_rows;
    const size_t rows = (size_t)problem->C.rows + added;
    free(hard->d);
    hard->d = vector_filled(rows, 0);
    hard->weights = vector_filled(rows, problem->ridge);
    if (rows >= INT_MAX || !hard->d || !hard->weights ||
        !rows_reserve(&hard->C, (int)rows, hard->n, matrix_nonzeros(&problem->C) + added))
        return false;
    for (int i = 0; i < problem->C.rows; i++) {
        rows_append(&hard->C, matrix_get_row(&problem->C, i));
        hard->d[i] = problem->d[i];
        hard->weights[i] = problem_weight(problem, i);
    }
    for (int i = 0, at = problem->C.rows; i < problem->A.rows; i++)
        if (row_is_soft(problem, i))
            hard->weights[at++] = problem->soft[i];
    rows_append_diagonal(&hard->C, problem->n, hard->n - problem->n, 1);
    rows_append_diagonal(&hard->C, 0, ridge_rows, 1);
    return true;
}

nnqp_code soft_harden(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    const size_t added = (size_t)soft_row_count(problem);
    nnqp_problem *hard = derived_create((size_t)problem->n + added, (size_t)problem->A.rows,
                                        matrix_nonzeros(&problem->A) + added);
    if (!hard)
        return derived_finish(NULL, false, out, why);
    append_rows(hard, problem);
    derived_copy_bounds(hard, problem);
    hard->least_squares = problem->least_squares;
    hard->maximise = problem->maximise;
    hard->r = problem->r;
    const bool built = problem->least_squares ? extend_least_squares(hard, problem)
                                              : extend_quadratic(hard, problem);
    return derived_finish(hard, built, out, why);
}

/* Copy the entries that both lengths have, and clear the rest. */
static void copy_head(double *to, int to_length, const double *from, int from_length)
{
    const int common = to_length < from_length ? to_length : from_length;
    memcpy(to, from, (size_t)common * sizeof *to);
    memset(to + common, 0, (size_t)(to_length - common) * sizeof *to);
}

static void copy_resized(result *to, const result *from)
{
    const result own = *to;
    *to = *from;
    to->n = own.n;
    copy_head(to->x = own.x, own.n, from->x, from->n);
    copy_head(to->y = own.y, own.m, from->y, from->m);
    copy_head(to->z = own.z, own.n, from->z, from->n);
    copy_head(to->certificate_y = own.certificate_y, own.m, from->certificate_y, from->m);
    copy_head(to->certificate_z = own.certificate_z, own.n, from->certificate_z, from->n);
    copy_head(to->direction = own.direction, own.n, from->direction, from->n);
}

void soft_drop_variables(const result *hard, result *out)
{
    copy_resized(out, hard);
}

/* By how much row i lies above u (positive) or below l (negative). */
static double row_excess(const nnqp_problem *problem, int i, const double *x)
{
    const long double value = row_product(matrix_get_row(&problem->A, i), x);
    if (value > problem->u[i])
        return (double)(value - problem->u[i]);
    return value < problem->l[i] ? (double)(value - problem->l[i]) : 0;
}

/* Rounding makes the two readings of v differ by some e. Taking y / p leaves a primal residual of
 * e, and taking the row's excess a dual residual of p e, so p decides. An unbounded result has no
 * y. */
void soft_restore_variables(const nnqp_problem *problem, const result *r, result *hard)
{
    copy_resized(hard, r);
    for (int i = 0, v = problem->n; i < problem->A.rows; i++) {
        if (!row_is_soft(problem, i))
            continue;
        const bool from_multiplier = problem->soft[i] >= 1 && r->status != NNQP_UNBOUNDED;
        hard->x[v++] = from_multiplier ? r->y[i] / problem->soft[i] : row_excess(problem, i, r->x);
    }
}
