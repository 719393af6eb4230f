#include "src/problem/derive.h"

#include <limits.h>
#include <math.h>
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
    nnqp_problem_free(p);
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

nnqp_code derived_finish(nnqp_problem *derived, bool built, nnqp_problem **out, failure *why)
{
    const nnqp_code code = built ? problem_finish(derived, why) : FAIL_MEMORY(why);
    if (code != NNQP_OK)
        nnqp_problem_free(derived);
    *out = code == NNQP_OK ? derived : NULL;
    return code;
}
