/* What the derived problems are built with. Functions that return bool return false only when
 * memory is short; what they had allocated then goes with problem_destroy. */
#ifndef SRC_PROBLEM_DERIVE_H
#define SRC_PROBLEM_DERIVE_H

#include "src/problem/problem.h"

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

/* A problem that is to extend `problem` by some variables, rows and entries of A. It has the
 * vectors and penalties that go with x, but no matrices yet, and no d. */
nnqp_problem *derived_extend(const nnqp_problem *problem, size_t variables, size_t rows,
                             size_t entries);

/* Append rows first to last - 1 of `problem`, with their bounds and soft penalties. */
void derived_append_rows(nnqp_problem *derived, const nnqp_problem *problem, int first, int last);

/* Give the extension the cost of `problem`, with room for further rows of C or P and their entries.
 * A ridge would fall on the added variables too, so beside those it becomes rows of C. */
bool derived_copy_cost(nnqp_problem *derived, const nnqp_problem *problem, size_t rows,
                       size_t entries);

/* Give the heads of the extension's q, d and bounds, and its r, the present values of `problem`. */
void derived_load(nnqp_problem *derived, const nnqp_problem *problem);

/* Copy the names that `problem` has, and number the added variables and rows after these stems. */
bool derived_copy_labels(nnqp_problem *derived, const nnqp_problem *problem, const char *variable,
                         const char *row);

/* Hand over `derived` through problem_finish if it was `built`, and else free it. */
nnqp_code derived_finish(nnqp_problem *derived, bool built, nnqp_problem **out, failure *why);

#endif
