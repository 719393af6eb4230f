/* Changing a solver's data. What it replaces becomes its own; the rest stays the problem's. */
#include "src/api/arrays.h"
#include "src/api/state.h"

#include <string.h>

static void note_change(nnqp_solver *solver, matrix_change change)
{
    if (change > solver->driver.change)
        solver->driver.change = change;
}

nnqp_code nnqp_update(nnqp_solver *solver, nnqp_vector which, const double *values, int length)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    if (problem_accepts(&solver->view, which, values, length, &solver->why) != NNQP_OK)
        return NNQP_INVALID;
    if (length == 0)
        return NNQP_OK;
    double *scalar = problem_scalar(&solver->view, which);
    if (!scalar && !solver->updated[which]) {
        solver->updated[which] = vector_filled((size_t)length, 0);
        if (!solver->updated[which])
            return FAIL_MEMORY(&solver->why);
        *problem_array(&solver->view, which) = solver->updated[which];
    }
    double *to = scalar ? scalar : solver->updated[which];
    memmove(to, values, (size_t)length * sizeof *to);
    vector_normalise(which, to, (size_t)length);
    solver->outdated = true;
    if (which == NNQP_D)
        solver->view.d_columns = 1;
    if (which >= NNQP_WEIGHTS && which != NNQP_LASSO)
        note_change(solver, CHANGE_VALUES);
    return NNQP_OK;
}

static nnqp_code update_matrix(nnqp_solver *solver, nnqp_matrix which, arrays given)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    nnqp_problem *p = &solver->view;
    if (which == (p->least_squares ? NNQP_P : NNQP_C))
        return FAIL_INVALID(&solver->why, "the problem has no %s", matrix_name(which));
    matrix *old = which == NNQP_P ? &p->P : which == NNQP_C ? &p->C : &p->A, copy;
    if ((unsigned)which <= NNQP_A && given.rows != old->rows)
        return FAIL_INVALID(&solver->why, "%s needs %d rows, not %d", matrix_name(which), old->rows,
                            given.rows);
    const char *warning;
    const nnqp_code code = arrays_for_problem(&copy, given, p, which, &warning, &solver->why);
    if (code != NNQP_OK)
        return code;
    note_change(solver, same_pattern(old, &copy) ? CHANGE_VALUES : CHANGE_PATTERN);
    matrix_free(&solver->updated_matrices[which]);
    *old = solver->updated_matrices[which] = copy;
    solver->outdated = true;
    return NNQP_OK;
}

nnqp_code nnqp_update_dense(nnqp_solver *solver, nnqp_matrix which, int rows, const double *values)
{
    return update_matrix(solver, which, (arrays){ARRAYS_DENSE, rows, .values = values});
}

nnqp_code nnqp_update_sparse(nnqp_solver *solver, nnqp_matrix which, int rows, size_t count,
                             const int *row, const int *column, const double *values)
{
    return update_matrix(solver, which,
                         (arrays){ARRAYS_TRIPLETS, rows, values, count, NULL, row, column});
}

nnqp_code nnqp_update_columns(nnqp_solver *solver, nnqp_matrix which, int rows, const int *start,
                              const int *row, const double *values)
{
    return update_matrix(solver, which,
                         (arrays){ARRAYS_BY_COLUMNS, rows, values, .start = start, .row = row});
}

nnqp_code solver_update_matrix(nnqp_solver *solver, nnqp_matrix which, const matrix *whole)
{
    if (whole->cols != solver->view.n)
        return FAIL_INVALID(&solver->why, "%s needs %d columns, not %d", matrix_name(which),
                            solver->view.n, whole->cols);
    return update_matrix(solver, which,
                         (arrays){whole->start ? ARRAYS_OWN : ARRAYS_DENSE, whole->rows,
                                  whole->values, .start = whole->start, .column = whole->index});
}
