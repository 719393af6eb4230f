#include "src/problem/problem.h"

#include "lib/kernels/kernels.h"
#include "lib/sizes.h"
#include "src/problem/side.h"
#include "src/problem/symmetry.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const vector_names[] = {"q", "d",       "l",     "u",    "lb",    "ub",
                                           "r", "weights", "ridge", "soft", "lasso", "smooth"};

static void free_strings(char **strings, int count)
{
    for (int i = 0; strings && i < count; i++)
        free(strings[i]);
    free(strings);
}

void problem_destroy(nnqp_problem *problem)
{
    if (!problem)
        return;
    free_strings(problem->variable_names, problem->n);
    free_strings(problem->row_names, problem->A.rows);
    free_strings(problem->column_names, problem->d_columns);
    free_strings(problem->warnings, problem->warning_count);
    matrix_free(&problem->P);
    matrix_free(&problem->C);
    matrix_free(&problem->A);
    void *const owned[] = {problem->q,    problem->d,     problem->weights, problem->l,
                           problem->u,    problem->soft,  problem->lb,      problem->ub,
                           problem->name, problem->lasso, problem->knots};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++)
        free(owned[i]);
    free(problem);
}

bool problem_warn(nnqp_problem *problem, const char *format, ...)
{
    char text[FAILURE_LENGTH];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);

    char **grown = realloc(problem->warnings, ((size_t)problem->warning_count + 1) * sizeof *grown);
    if (!grown)
        return false;
    problem->warnings = grown;
    char *copy = strdup(text);
    if (copy)
        grown[problem->warning_count++] = copy;
    return copy != NULL;
}

int problem_vector_length(const nnqp_problem *problem, nnqp_vector which)
{
    switch (which) {
    case NNQP_Q:
    case NNQP_LB:
    case NNQP_UB:
    case NNQP_LASSO:
        return problem->n;
    case NNQP_D:
    case NNQP_WEIGHTS:
        return problem->C.rows;
    case NNQP_L:
    case NNQP_U:
    case NNQP_SOFT:
        return problem->A.rows;
    case NNQP_R:
    case NNQP_RIDGE:
    case NNQP_SMOOTH:
        return 1;
    }
    return -1;
}

static bool is_lower_bound(nnqp_vector which)
{
    return which == NNQP_L || which == NNQP_LB;
}

static bool is_upper_bound(nnqp_vector which)
{
    return which == NNQP_U || which == NNQP_UB;
}

const char *vector_entry_fault(nnqp_vector which, double value)
{
    if (isnan(value))
        return "is not a number";
    if (is_lower_bound(which))
        return value >= INFINITE_BOUND ? "is a lower bound of plus infinity" : NULL;
    if (is_upper_bound(which))
        return value <= -INFINITE_BOUND ? "is an upper bound of minus infinity" : NULL;
    if (isinf(value))
        return "is infinite";
    return which >= NNQP_WEIGHTS && value < 0 ? "is negative" : NULL;
}

/* Whether every entry is surely a number below INFINITE_BOUND: the usual case, and quick to tell.
 */
static bool all_moderate(const double *values, size_t length)
{
    return length > 0 && length <= INT_MAX / 2 &&
           kernels_for(1)->dot((int)length, values, values) < INFINITE_BOUND * INFINITE_BOUND / 2;
}

nnqp_code vector_validate(nnqp_vector which, const double *values, size_t length, failure *why)
{
    const bool plain = which <= NNQP_R && all_moderate(values, length);
    for (size_t i = 0; !plain && i < length; i++) {
        const char *fault = vector_entry_fault(which, values[i]);
        if (fault)
            return FAIL_INVALID(why, "entry %zu of %s %s", i + 1, vector_names[which], fault);
    }
    return NNQP_OK;
}

double **problem_array(nnqp_problem *problem, nnqp_vector which)
{
    double **const arrays[VECTOR_COUNT] = {[NNQP_Q] = &problem->q,
                                           [NNQP_D] = &problem->d,
                                           [NNQP_L] = &problem->l,
                                           [NNQP_U] = &problem->u,
                                           [NNQP_LB] = &problem->lb,
                                           [NNQP_UB] = &problem->ub,
                                           [NNQP_WEIGHTS] = &problem->weights,
                                           [NNQP_SOFT] = &problem->soft,
                                           [NNQP_LASSO] = &problem->lasso};
    return arrays[which];
}

double *problem_scalar(nnqp_problem *problem, nnqp_vector which)
{
    double *const scalars[VECTOR_COUNT] = {
        [NNQP_R] = &problem->r, [NNQP_RIDGE] = &problem->ridge, [NNQP_SMOOTH] = &problem->smooth};
    return scalars[which];
}

bool same_pattern(const matrix *a, const matrix *b)
{
    if (a->rows != b->rows || a->cols != b->cols || !a->start != !b->start)
        return false;
    return !a->start || (memcmp(a->start, b->start, ((size_t)a->rows + 1) * sizeof(int)) == 0 &&
                         memcmp(a->index, b->index, matrix_stored(a) * sizeof(int)) == 0);
}

bool problem_is_pure_fit(const nnqp_problem *problem)
{
    return problem->least_squares && largest_size(problem->n, problem->q) == 0;
}

int problem_equalities(const nnqp_problem *problem)
{
    int count = 0;
    for (int c = 0; c < constraint_count(problem); c++)
        count += is_equality(problem, side_of(problem, c, false));
    return count;
}

nnqp_code problem_accepts(const nnqp_problem *problem, nnqp_vector which, const double *values,
                          int length, failure *why)
{
    const int wanted = problem_vector_length(problem, which);
    if (wanted < 0)
        return FAIL_INVALID(why, "there is no vector %d", (int)which);
    const bool of_fit = which == NNQP_D || which == NNQP_WEIGHTS || which == NNQP_RIDGE;
    const bool of_qp = which == NNQP_R;
    if (problem->least_squares ? of_qp : of_fit)
        return FAIL_INVALID(why, "a %s cost has no %s", of_qp ? "least-squares" : "quadratic",
                            vector_names[which]);
    if (length != wanted || (length > 0 && !values))
        return FAIL_INVALID(why, "%s needs %d entries, not %d", vector_names[which], wanted,
                            values ? length : 0);
    return vector_validate(which, values, (size_t)length, why);
}

void vector_normalise(nnqp_vector which, double *values, size_t length)
{
    if (!is_lower_bound(which) && !is_upper_bound(which))
        return;
    for (size_t i = 0; i < length; i++)
        if (fabs(values[i]) >= INFINITE_BOUND)
            values[i] = copysign(INFINITY, values[i]);
}

double *vector_filled(size_t length, double value)
{
    double *values = calloc(length + 1, sizeof *values);
    for (size_t i = 0; values && i < length; i++)
        values[i] = value;
    return values;
}

static nnqp_code finish_vectors(nnqp_problem *p, failure *why)
{
    /* What an absent vector is filled with; one of NAN stays absent. */
    static const double absent[VECTOR_COUNT] = {
        [NNQP_L] = -INFINITY, [NNQP_U] = INFINITY, [NNQP_LB] = -INFINITY, [NNQP_UB] = INFINITY,
        [NNQP_WEIGHTS] = NAN, [NNQP_SOFT] = NAN,   [NNQP_LASSO] = NAN};
    for (nnqp_vector which = NNQP_Q; which <= NNQP_SMOOTH; which++) {
        double *scalar = problem_scalar(p, which);
        double **values = scalar ? &scalar : problem_array(p, which);
        size_t length = (size_t)problem_vector_length(p, which);
        if (which == NNQP_D)
            length *= (size_t)p->d_columns;
        if (*values) {
            if (vector_validate(which, *values, length, why) != NNQP_OK)
                return NNQP_INVALID;
            vector_normalise(which, *values, length);
        } else if (!isnan(absent[which])) {
            *values = vector_filled(length, absent[which]);
            if (!*values)
                return FAIL_MEMORY(why);
        }
    }
    for (int j = 1 + p->intercept; p->knots && j < p->n; j++)
        if (!(p->knots[j] > p->knots[j - 1] && isfinite(p->knots[j] - p->knots[p->intercept])))
            return FAIL_INVALID(why, "entry %d of knots is not a number above the one before",
                                j + 1);
    return NNQP_OK;
}

nnqp_code matrix_validate(const matrix *a, const char *name, failure *why)
{
    if (matrix_stored(a) == 0 || all_moderate(a->values, matrix_stored(a)))
        return NNQP_OK;
    for (int i = 0; i < a->rows; i++) {
        const matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            if (!isfinite(row.values[k]))
                return FAIL_INVALID(why, "row %d, column %d of %s is %s", i + 1,
                                    row_column(row, k) + 1, name,
                                    isnan(row.values[k]) ? "not a number" : "infinite");
    }
    return NNQP_OK;
}

static nnqp_code finish_matrix(matrix *a, const char *name, int n, failure *why)
{
    if (a->rows == 0)
        a->cols = n;
    if (a->cols != n)
        return FAIL_INVALID(why, "%s has %d columns, but there are %d variables", name, a->cols, n);
    if (matrix_validate(a, name, why) != NNQP_OK)
        return NNQP_INVALID;
    return matrix_choose_storage(a) ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code finish_hessian(nnqp_problem *p, failure *why)
{
    if (p->P.rows == 0) {
        matrix_free(&p->P);
        return matrix_create_sparse(&p->P, p->n, p->n, 0) ? NNQP_OK : FAIL_MEMORY(why);
    }
    if (p->P.rows != p->n)
        return FAIL_INVALID(why, "P has %d rows, but there are %d variables", p->P.rows, p->n);
    const nnqp_code code = finish_matrix(&p->P, "P", p->n, why);
    if (code != NNQP_OK)
        return code;
    const char *warning = NULL;
    if (!make_symmetric(&p->P, &warning) || (warning && !problem_warn(p, "%s", warning)))
        return FAIL_MEMORY(why);
    return NNQP_OK;
}

nnqp_code problem_finish(nnqp_problem *problem, failure *why)
{
    if (problem->n < 1)
        return FAIL_INVALID(why, "the problem has no variables");
    if (problem->d_columns < 1)
        problem->d_columns = 1;
    nnqp_code code = problem->least_squares ? finish_matrix(&problem->C, "C", problem->n, why)
                                            : finish_hessian(problem, why);
    if (code == NNQP_OK)
        code = finish_matrix(&problem->A, "A", problem->n, why);
    return code == NNQP_OK ? finish_vectors(problem, why) : code;
}

void problem_curvature(const nnqp_problem *problem, double *diagonal)
{
    for (int j = 0; j < problem->n; j++)
        diagonal[j] = problem->least_squares ? problem->ridge : matrix_entry(&problem->P, j, j);
    for (int i = 0; i < problem->C.rows; i++)
        row_add_squares(matrix_get_row(&problem->C, i), problem_weight(problem, i), diagonal);
}
