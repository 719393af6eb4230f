/* The number of variables, and the matrices that must agree with it. */
#ifndef FORMATS_KEYS_SHAPES_H
#define FORMATS_KEYS_SHAPES_H

#include "formats/keys/resolve.h"
#include "src/problem/problem.h"

/* 0 if nothing tells. */
int count_of_variables(const key_map *map);

/* Set n, P, C, A and the sizes of A's blocks, moving the numbers out of the fields. */
nnqp_code take_matrices(key_map *map, nnqp_problem *problem, failure *why);

/* How many of the rows of A each block has. */
void count_block_rows(const nnqp_problem *problem, int counts[ROW_BLOCKS]);

#endif
