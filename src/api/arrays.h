/* A caller's arrays as a matrix. */
#ifndef SRC_API_ARRAYS_H
#define SRC_API_ARRAYS_H

#include "src/problem/problem.h"

typedef enum {
    ARRAYS_DENSE,
    ARRAYS_TRIPLETS,
    ARRAYS_BY_COLUMNS,
    ARRAYS_BY_ROWS,
    ARRAYS_OWN /* by rows, from a `matrix`, and so known to be in order */
} arrays_kind;

/* Triplets have count, row and column. A compressed matrix has start, and the other index: its
 * line k is entries start[k] to start[k + 1] - 1, in any order. */
typedef struct {
    arrays_kind kind;
    int rows;
    const double *values;
    size_t count;
    const int *start, *row, *column;
} arrays;

const char *matrix_name(nnqp_matrix which);

/* `name` is for the message. On failure `out` is empty. */
nnqp_code arrays_to_matrix(matrix *out, arrays given, int cols, const char *name, failure *why);

/* The same, ready to stand as that matrix of the problem: finite, stored in the cheaper way, and
 * symmetric if it is P. *warning is set if making it so is worth a word. */
nnqp_code arrays_for_problem(matrix *out, arrays given, const nnqp_problem *problem,
                             nnqp_matrix which, const char **warning, failure *why);

#endif
