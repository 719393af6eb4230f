/* Building a problem through nnqp.h. It is complete after every call, and a refused call changes
 * nothing. */
#include "src/api/arithmetic.h"
#include "src/api/arrays.h"
#include "src/api/handle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

nnqp_problem *nnqp_problem_create(int n)
{
    DEFAULT_ARITHMETIC(caller);
    nnqp_problem *problem = n > 0 ? calloc(1, sizeof *problem) : NULL;
    if (!problem)
        return NULL;
    problem->n = n;
    if (problem_finish(problem, NULL) == NNQP_OK)
        return handle_adopt(problem);
    problem_destroy(problem);
    return NULL;
}

static void replace(double **array, double *values)
{
    free(*array);
    *array = values;
}

static void replace_texts(char ***list, int old_count, char **texts)
{
    for (int i = 0; *list && i < old_count; i++)
        free((*list)[i]);
    free(*list);
    *list = texts;
}

static void move_matrix(matrix *to, matrix *from)
{
    matrix_free(to);
    *to = *from;
    *from = (matrix){0};
}

static void replace_target(nnqp_problem *p, double *d)
{
    replace(&p->d, d);
    replace_texts(&p->column_names, p->d_columns, NULL);
    p->d_columns = 1;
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
    replace_texts(&p->row_names, p->A.rows, NULL);
    move_matrix(&p->A, a);
    p->inequality_rows = p->equality_rows = 0;
    replace(&p->l, l);
    replace(&p->u, u);
    replace(&p->soft, NULL);
    return true;
}

static bool warn_once(nnqp_problem *p, const char *warning)
{
    for (int k = 0; k < p->warning_count; k++)
        if (strcmp(p->warnings[k], warning) == 0)
            return true;
    return problem_warn(p, "%s", warning);
}

/* A cost of one kind takes the place of the other kind. */
static bool install_cost(nnqp_problem *p, bool least_squares, matrix *a, const char *warning)
{
    double *d = vector_filled(least_squares ? (size_t)a->rows : 0, 0);
    if (!d || (warning && !warn_once(p, warning))) {
        free(d);
        return false;
    }
    if (least_squares != p->least_squares) {
        memset(p->q, 0, (size_t)p->n * sizeof *p->q);
        p->r = p->ridge = 0;
        p->maximise = false;
    }
    p->least_squares = least_squares;
    matrix_free(least_squares ? &p->P : &p->C);
    move_matrix(least_squares ? &p->C : &p->P, a);
    replace_target(p, d);
    replace(&p->weights, NULL);
    return true;
}

static nnqp_code set_matrix(nnqp_problem *p, nnqp_matrix which, arrays given)
{
    DEFAULT_ARITHMETIC(caller);
    failure *why;
    if (!handle_may_change(p, &why))
        return NNQP_INVALID;
    matrix a;
    const char *warning;
    nnqp_code code = arrays_for_problem(&a, given, p, which, &warning, why);
    if (code == NNQP_OK &&
        !(which == NNQP_A ? install_rows(p, &a) : install_cost(p, which == NNQP_C, &a, warning)))
        code = FAIL_MEMORY(why);
    matrix_free(&a);
    return code;
}

nnqp_code nnqp_problem_set_dense(nnqp_problem *problem, nnqp_matrix which, int rows,
                                 const double *values)
{
    return set_matrix(problem, which, (arrays){ARRAYS_DENSE, rows, .values = values});
}

nnqp_code nnqp_problem_set_sparse(nnqp_problem *problem, nnqp_matrix which, int rows, size_t count,
                                  const int *row, const int *column, const double *values)
{
    return set_matrix(problem, which,
                      (arrays){ARRAYS_TRIPLETS, rows, values, count, NULL, row, column});
}

nnqp_code nnqp_problem_set_columns(nnqp_problem *problem, nnqp_matrix which, int rows,
                                   const int *start, const int *row, const double *values)
{
    return set_matrix(problem, which,
                      (arrays){ARRAYS_BY_COLUMNS, rows, values, .start = start, .row = row});
}

nnqp_code nnqp_problem_set_vector(nnqp_problem *problem, nnqp_vector which, const double *values,
                                  int length)
{
    DEFAULT_ARITHMETIC(caller);
    failure *why;
    if (!handle_may_change(problem, &why) ||
        problem_accepts(problem, which, values, length, why) != NNQP_OK)
        return NNQP_INVALID;
    double *scalar = problem_scalar(problem, which);
    if (scalar) {
        *scalar = *values;
        return NNQP_OK;
    }
    double *copy = vector_filled((size_t)length, 0);
    if (!copy)
        return FAIL_MEMORY(why);
    for (int i = 0; i < length; i++)
        copy[i] = values[i];
    vector_normalise(which, copy, (size_t)length);
    if (which == NNQP_D)
        replace_target(problem, copy);
    else
        replace(problem_array(problem, which), copy);
    /* A file's blocks of inequalities and equalities are written back with one side only. */
    if (which == NNQP_L || which == NNQP_U)
        problem->inequality_rows = problem->equality_rows = 0;
    return NNQP_OK;
}

const double *nnqp_problem_get(const nnqp_problem *problem, nnqp_vector which, int *length)
{
    const double *values = NULL;
    if (problem && (unsigned)which < VECTOR_COUNT) {
        values = problem_scalar((nnqp_problem *)problem, which);
        values = values ? values : *problem_array((nnqp_problem *)problem, which);
    }
    if (values && which == NNQP_D && !problem->least_squares)
        values = NULL;
    if (length)
        *length = !values ? 0
                          : problem_vector_length(problem, which) *
                                (which == NNQP_D ? problem->d_columns : 1);
    return values;
}

static int text_count(const nnqp_problem *p, nnqp_text which)
{
    const int counts[] = {[NNQP_NAME] = 1,
                          [NNQP_VARIABLE_NAMES] = p->n,
                          [NNQP_ROW_NAMES] = p->A.rows,
                          [NNQP_WARNINGS] = p->warning_count};
    return (unsigned)which <= NNQP_WARNINGS ? counts[which] : 0;
}

const char *nnqp_problem_text(const nnqp_problem *problem, nnqp_text which, int index)
{
    if (!problem || index < 0 || index >= text_count(problem, which))
        return NULL;
    char *const *const lists[] = {[NNQP_NAME] = &problem->name,
                                  [NNQP_VARIABLE_NAMES] = problem->variable_names,
                                  [NNQP_ROW_NAMES] = problem->row_names,
                                  [NNQP_WARNINGS] = problem->warnings};
    return lists[which] ? lists[which][index] : NULL;
}

static char **copy_texts(const char *const *texts, int count)
{
    char **copies = calloc((size_t)count + 1, sizeof *copies);
    for (int i = 0; copies && i < count; i++) {
        copies[i] = strdup(texts[i]);
        if (!copies[i])
            replace_texts(&copies, i, NULL);
    }
    return copies;
}

nnqp_code nnqp_problem_set_text(nnqp_problem *problem, nnqp_text which, const char *const *texts,
                                int count)
{
    failure *why;
    if (!handle_may_change(problem, &why))
        return NNQP_INVALID;
    if ((unsigned)which >= NNQP_WARNINGS)
        return FAIL_INVALID(why, "only names can be set");
    if (count != text_count(problem, which))
        return FAIL_INVALID(why, "%d names are needed, not %d", text_count(problem, which), count);
    for (int i = 0; i < count; i++)
        if (!texts || !texts[i])
            return FAIL_INVALID(why, "name %d is NULL", i + 1);
    char **copies = copy_texts(texts, count);
    if (!copies)
        return FAIL_MEMORY(why);
    if (which == NNQP_NAME) {
        free(problem->name);
        problem->name = copies[0];
        free(copies);
    } else {
        replace_texts(which == NNQP_ROW_NAMES ? &problem->row_names : &problem->variable_names,
                      count, copies);
    }
    return NNQP_OK;
}
