#include "src/problem/derive.h"

#include "lib/arrays.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool rows_reserve(matrix *a, int rows, int cols, size_t entries)
{
    const bool ok = matrix_create_sparse(a, rows, cols, entries);
    a->rows = 0;
    return ok;
}

void rows_put(matrix *a, int column, double value)
{
    if (value == 0)
        return;
    const int at = a->start[a->rows]++;
    a->index[at] = column;
    a->values[at] = value;
}

void rows_append(matrix *a, matrix_row row)
{
    a->start[a->rows + 1] = a->start[a->rows];
    a->rows++;
    for (int k = 0; k < row.count; k++)
        rows_put(a, row_column(row, k), row.values[k]);
}

void rows_append_diagonal(matrix *a, int first, int count, double value)
{
    for (int j = first; j < first + count; j++) {
        rows_append(a, NO_ENTRIES);
        rows_put(a, j, value);
    }
}

nnqp_problem *derived_create(size_t n, size_t rows, size_t entries)
{
    nnqp_problem *p = n < INT_MAX && rows < INT_MAX ? calloc(1, sizeof *p) : NULL;
    if (!p)
        return NULL;
    p->n = (int)n;
    p->d_columns = 1;
    p->q = vector_filled(n, 0);
    p->d = vector_filled(0, 0);
    p->lb = vector_filled(n, -INFINITY);
    p->ub = vector_filled(n, INFINITY);
    p->l = vector_filled(rows, -INFINITY);
    p->u = vector_filled(rows, INFINITY);
    if (p->q && p->d && p->lb && p->ub && p->l && p->u &&
        rows_reserve(&p->A, (int)rows, p->n, entries))
        return p;
    problem_destroy(p);
    return NULL;
}

void derived_append_row(nnqp_problem *derived, matrix_row row, double l, double u)
{
    derived->l[derived->A.rows] = l;
    derived->u[derived->A.rows] = u;
    rows_append(&derived->A, row);
}

void derived_copy_bounds(nnqp_problem *derived, const nnqp_problem *problem)
{
    memcpy(derived->lb, problem->lb, (size_t)problem->n * sizeof *derived->lb);
    memcpy(derived->ub, problem->ub, (size_t)problem->n * sizeof *derived->ub);
}

/* A copy of `count` values followed by zeros. Absent values stay so. */
static bool extend_vector(double **to, int length, const double *from, int count)
{
    *to = from ? vector_filled((size_t)length, 0) : NULL;
    if (*to)
        copy_values(*to, from, count);
    return !from || *to;
}

nnqp_problem *derived_extend(const nnqp_problem *problem, size_t variables, size_t rows,
                             size_t entries)
{
    const int n = problem->n, m = problem->A.rows;
    nnqp_problem *p = derived_create((size_t)n + variables, (size_t)m + rows,
                                     matrix_nonzeros(&problem->A) + entries);
    if (!p)
        return NULL;
    p->maximise = problem->maximise;
    p->r = problem->r;
    p->inequality_rows = problem->inequality_rows;
    p->equality_rows = problem->equality_rows;
    p->intercept = problem->intercept;
    copy_values(p->q, problem->q, n);
    derived_copy_bounds(p, problem);
    if (extend_vector(&p->soft, m + (int)rows, problem->soft, 0) &&
        extend_vector(&p->lasso, p->n, problem->lasso, n))
        return p;
    problem_destroy(p);
    return NULL;
}

void derived_append_rows(nnqp_problem *derived, const nnqp_problem *problem, int first, int last)
{
    for (int i = first; i < last; i++) {
        if (derived->soft && problem->soft)
            derived->soft[derived->A.rows] = problem->soft[i];
        derived_append_row(derived, matrix_get_row(&problem->A, i), problem->l[i], problem->u[i]);
    }
}

bool derived_copy_cost(nnqp_problem *derived, const nnqp_problem *problem, size_t rows,
                       size_t entries)
{
    const bool fit = derived->least_squares = problem->least_squares;
    const matrix *from = fit ? &problem->C : &problem->P;
    matrix *to = fit ? &derived->C : &derived->P;
    const int ridge_rows = problem->ridge > 0 && derived->n > problem->n ? problem->n : 0;
    rows += (size_t)from->rows + (size_t)ridge_rows;
    if (rows >= INT_MAX || !rows_reserve(to, (int)rows, derived->n,
                                         matrix_nonzeros(from) + (size_t)ridge_rows + entries))
        return false;
    for (int i = 0; i < from->rows; i++)
        rows_append(to, matrix_get_row(from, i));
    if (!fit)
        return true;
    rows_append_diagonal(to, 0, ridge_rows, 1);
    derived->ridge = ridge_rows ? 0 : problem->ridge;
    free(derived->d);
    derived->weights = vector_filled(rows, problem->ridge);
    for (int i = 0; derived->weights && i < from->rows; i++)
        derived->weights[i] = problem_weight(problem, i);
    return extend_vector(&derived->d, (int)rows, problem->d, from->rows) && derived->weights;
}

void derived_load(nnqp_problem *derived, const nnqp_problem *problem)
{
    derived->r = problem->r;
    copy_values(derived->q, problem->q, problem->n);
    copy_values(derived->d, problem->d, fewer(derived->C.rows, problem->C.rows));
    copy_values(derived->l, problem->l, problem->A.rows);
    copy_values(derived->u, problem->u, problem->A.rows);
    derived_copy_bounds(derived, problem);
    if (derived->lasso && problem->lasso)
        copy_values(derived->lasso, problem->lasso, problem->n);
}

static bool extend_names(char ***to, int length, char *const *from, int count, const char *stem)
{
    *to = from ? calloc((size_t)length + 1, sizeof **to) : NULL;
    for (int i = 0; *to && i < length; i++) {
        char numbered[32];
        snprintf(numbered, sizeof numbered, "%s%d", stem, i < count ? i + 1 : i - count + 1);
        (*to)[i] = strdup(i < count && from[i] ? from[i] : numbered);
        if (!(*to)[i])
            return false;
    }
    return !from || *to;
}

bool derived_copy_labels(nnqp_problem *derived, const nnqp_problem *problem, const char *variable,
                         const char *row)
{
    derived->name = problem->name ? strdup(problem->name) : NULL;
    return (!problem->name || derived->name) &&
           extend_names(&derived->variable_names, derived->n, problem->variable_names, problem->n,
                        variable) &&
           extend_names(&derived->row_names, derived->A.rows, problem->row_names, problem->A.rows,
                        row);
}

nnqp_code derived_finish(nnqp_problem *derived, bool built, nnqp_problem **out, failure *why)
{
    const nnqp_code code = built ? problem_finish(derived, why) : FAIL_MEMORY(why);
    if (code != NNQP_OK)
        problem_destroy(derived);
    *out = code == NNQP_OK ? derived : NULL;
    return code;
}
