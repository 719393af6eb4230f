#include "src/api/arrays.h"

#include "src/problem/symmetry.h"

#include <limits.h>
#include <stdlib.h>

const char *matrix_name(nnqp_matrix which)
{
    return which == NNQP_P ? "P" : which == NNQP_C ? "C" : "A";
}

static nnqp_code from_ordered(matrix *out, arrays a, int cols, const char *name, failure *why)
{
    if (a.rows > 0 && !a.values)
        return FAIL_INVALID(why, "the values of %s are NULL", name);
    const matrix given = {a.rows, cols, (int *)a.start, (int *)a.column, (double *)a.values};
    return matrix_copy(out, &given) ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code from_triplets(matrix *out, arrays a, int cols, const char *name, failure *why)
{
    if (a.count > INT_MAX)
        return FAIL_INVALID(why, "%s has %zu entries, over the limit of %d", name, a.count,
                            INT_MAX);
    if (a.count > 0 && !(a.row && a.column && a.values))
        return FAIL_INVALID(why, "an array of %s is NULL", name);
    for (size_t k = 0; k < a.count; k++)
        if (a.row[k] < 0 || a.row[k] >= a.rows || a.column[k] < 0 || a.column[k] >= cols)
            return FAIL_INVALID(why,
                                "%s has an entry at (%d, %d), which is no place in a %d by %d "
                                "matrix counted from 0",
                                name, a.row[k], a.column[k], a.rows, cols);
    const bool made = matrix_from_triplets(out, a.rows, cols, a.count, a.row, a.column, a.values);
    return made ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code from_compressed(matrix *out, arrays a, int cols, const char *name, failure *why)
{
    const bool by_columns = a.kind == ARRAYS_BY_COLUMNS;
    const int lines = by_columns ? cols : a.rows;
    bool ordered = a.start && a.start[0] == 0;
    for (int k = 0; ordered && k < lines; k++)
        ordered = a.start[k] <= a.start[k + 1];
    if (!ordered)
        return FAIL_INVALID(why, "the %s starts of %s must begin at 0 and never fall",
                            by_columns ? "column" : "row", name);
    a.count = (size_t)a.start[lines];
    int *line = calloc(a.count + 1, sizeof *line);
    if (!line)
        return FAIL_MEMORY(why);
    for (int k = 0; k < lines; k++)
        for (int entry = a.start[k]; entry < a.start[k + 1]; entry++)
            line[entry] = k;
    *(by_columns ? &a.column : &a.row) = line;
    const nnqp_code code = from_triplets(out, a, cols, name, why);
    free(line);
    return code;
}

nnqp_code arrays_to_matrix(matrix *out, arrays given, int cols, const char *name, failure *why)
{
    *out = (matrix){0};
    if (given.rows < 0)
        return FAIL_INVALID(why, "%s cannot have %d rows", name, given.rows);
    if (given.kind == ARRAYS_DENSE || given.kind == ARRAYS_OWN)
        return from_ordered(out, given, cols, name, why);
    return given.kind == ARRAYS_TRIPLETS ? from_triplets(out, given, cols, name, why)
                                         : from_compressed(out, given, cols, name, why);
}

nnqp_code arrays_for_problem(matrix *out, arrays given, const nnqp_problem *problem,
                             nnqp_matrix which, const char **warning, failure *why)
{
    *out = (matrix){0};
    *warning = NULL;
    if ((unsigned)which > NNQP_A)
        return FAIL_INVALID(why, "there is no matrix %d", (int)which);
    if (which == NNQP_P && given.rows != problem->n)
        return FAIL_INVALID(why, "P needs %d rows, not %d", problem->n, given.rows);
    nnqp_code code = arrays_to_matrix(out, given, problem->n, matrix_name(which), why);
    if (code == NNQP_OK)
        code = matrix_validate(out, matrix_name(which), why);
    if (code == NNQP_OK &&
        !(matrix_choose_storage(out) && (which != NNQP_P || make_symmetric(out, warning))))
        code = FAIL_MEMORY(why);
    if (code != NNQP_OK)
        matrix_free(out);
    return code;
}
