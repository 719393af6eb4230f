/* Where both sides have names, names decide, not positions. If no name matches, positions decide,
 * with a warning; if only some do, it is an error that lists the rest. Labels that merely count,
 * 0, 1, 2, ... or 1, 2, 3, ..., give way to positions in silence. Warnings go to the problem. */
#ifndef FORMATS_KEYS_NAMES_H
#define FORMATS_KEYS_NAMES_H

#include "formats/keys/resolve.h"
#include "formats/keys/vectors.h"

/* Put the rows of d and of the weights in the order of C's. A first column that C and d share
 * becomes their labels. */
nnqp_code align_fit_rows(key_map *map, nnqp_problem *p, failure *why);

/* Put the columns of each matrix in the order of the variables, and its rows in that of
 * `row_names`. Sets p->variable_names and, if there are any, p->n to their number. */
nnqp_code align_matrices(key_map *map, const field_list *patches, nnqp_problem *p, failure *why);

/* Name the rows of p->A from `row_names` or from the labels of its blocks. */
nnqp_code name_rows(const key_map *map, nnqp_problem *p, failure *why);

/* A borrowed view of a table's vector for field_to_span: with names only if they are to decide. */
nnqp_code view_vector(const field *f, const vector_span *stretch, nnqp_problem *p, field *view,
                      failure *why);

#endif
