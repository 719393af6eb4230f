/* Building a problem through nnqp.h. It is complete after every call, and a refused call changes
 * nothing. */
#include "src/problem/problem.h"

#include "src/problem/symmetry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

nnqp_problem *nnqp_problem_create(int n)
{
    nnqp_problem *problem = n > 0 ? calloc(1, sizeof *problem) : NULL;
    if (!problem)
        return NULL;
    problem->n = n;
    if (problem_finish(problem, NULL) == NNQP_OK)
        return problem;
    nnqp_problem_free(problem);
    return NULL;
}

void nnqp_problem_free(nnqp_problem *problem)
{
    problem_destroy(problem);
}

static void replace(double **array, double *values)
{
    free(*array);
    *array = values;
}

static void move_matrix(matrix *to, matrix *from)
{
    matrix_free(to);
    *to = *from;
    *from = (matrix){0};
}

static bool install_rows(nnqp_problem *p, matrix *a)
{
    double *l = vector_filled((size_t)a->rows, -INFINITY);
    double *u = vector_filled((size_t)a->rows, INFINITY);
    if (!l || !u) {
        free(l);
        free(u);
        return false;
    }
    move_matrix(&p->A, a);
    replace(&p->l, l);
    replace(&p->u, u);
    replace(&p->soft, NULL);
    return true;
}

/* A cost of one kind takes the place of the other kind. */
static bool install_cost(nnqp_problem *p, bool least_squares, matrix *a)
{
    const char *warning;
    double *d = vector_filled(least_squares ? (size_t)a->rows : 0, 0);
    if (!d || (!least_squares && !make_symmetric(a, &warning))) {
        free(d);
        return false;
    }
    if (least_squares != p->least_squares) {
        memset(p->q, 0, (size_t)p->n * sizeof *p->q);
        p->r = p->ridge = 0;
    }
    p->least_squares = least_squares;
    matrix_free(least_squares ? &p->P : &p->C);
    move_matrix(least_squares ? &p->C : &p->P, a);
    replace(&p->d, d);
    replace(&p->weights, NULL);
    return true;
}

/* Takes `a`, which is empty if it could not be `made`. */
static nnqp_code install(nnqp_problem *p, nnqp_matrix which, bool made, matrix *a)
{
    nnqp_code code = made ? matrix_validate(a, "the matrix", NULL) : NNQP_NO_MEMORY;
    if (code == NNQP_OK &&
        !(matrix_choose_storage(a) &&
          (which == NNQP_A ? install_rows(p, a) : install_cost(p, which == NNQP_C, a))))
        code = NNQP_NO_MEMORY;
    matrix_free(a);
    return code;
}

static bool shape_fits(const nnqp_problem *p, nnqp_matrix which, int rows)
{
    return which == NNQP_P ? rows == p->n : (which == NNQP_C || which == NNQP_A) && rows >= 0;
}

nnqp_code nnqp_problem_set_dense(nnqp_problem *problem, nnqp_matrix which, int rows,
                                 const double *values)
{
    if (!shape_fits(problem, which, rows) || (rows > 0 && !values))
        return NNQP_INVALID;
    matrix a;
    const matrix given = {rows, problem->n, NULL, NULL, (double *)values};
    return install(problem, which, matrix_copy(&a, &given), &a);
}

nnqp_code nnqp_problem_set_sparse(nnqp_problem *problem, nnqp_matrix which, int rows, size_t count,
                                  const int *row, const int *column, const double *values)
{
    if (!shape_fits(problem, which, rows) || (count > 0 && !(row && column && values)))
        return NNQP_INVALID;
    for (size_t k = 0; k < count; k++)
        if (row[k] < 0 || row[k] >= rows || column[k] < 0 || column[k] >= problem->n)
            return NNQP_INVALID;
    matrix a;
    const bool made = matrix_from_triplets(&a, rows, problem->n, count, row, column, values);
    return install(problem, which, made, &a);
}

nnqp_code nnqp_problem_set_vector(nnqp_problem *problem, nnqp_vector which, const double *values,
                                  int length)
{
    if (problem_accepts(problem, which, values, length, NULL) != NNQP_OK)
        return NNQP_INVALID;
    if (problem_scalar(problem, which)) {
        *problem_scalar(problem, which) = *values;
        return NNQP_OK;
    }
    double *copy = vector_filled((size_t)length, 0);
    if (!copy)
        return NNQP_NO_MEMORY;
    for (int i = 0; i < length; i++)
        copy[i] = values[i];
    vector_normalise(which, copy, (size_t)length);
    replace(problem_array(problem, which), copy);
    return NNQP_OK;
}
