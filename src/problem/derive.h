/* What the derived problems are built with. Functions that return bool return false only when
 * memory is short; what they had allocated then goes with nnqp_problem_free. */
#ifndef SRC_PROBLEM_DERIVE_H
#define SRC_PROBLEM_DERIVE_H

#include "src/problem/problem.h"

static inline bool row_is_soft(const nnqp_problem *problem, int i)
{
    return problem->soft && problem->soft[i] > 0;
}

/* A sparse matrix with no rows yet and room for `rows` of them, with `entries` nonzeros in all. */
bool rows_reserve(matrix *a, int rows, int cols, size_t entries);

/* Begin a new last row with the nonzeros of `row`; NO_ENTRIES begins an empty one. */
void rows_append(matrix *a, matrix_row row);
#define NO_ENTRIES ((matrix_row){0, NULL, NULL})

/* Add an entry to the last row, right of all it has. */
void rows_put(matrix *a, int column, double value);

/* Append one row for each of `count` columns from `first`, with `value` in that column. */
void rows_append_diagonal(matrix *a, int first, int count, double value);

/* A problem of n free variables and no cost, with room for rows; NULL when memory is short or a
 * size does not fit an int. Its A grows by derived_append_row. */
nnqp_problem *derived_create(size_t n, size_t rows, size_t entries);

void derived_append_row(nnqp_problem *derived, matrix_row row, double l, double u);

/* Give the first variables of `derived` the bounds of `problem`. */
void derived_copy_bounds(nnqp_problem *derived, const nnqp_problem *problem);

/* Hand over `derived` through problem_finish if it was `built`, and else free it. */
nnqp_code derived_finish(nnqp_problem *derived, bool built, nnqp_problem **out, failure *why);

#endif
