/* The number of variables, and the matrices that must agree with it. */
#ifndef FORMATS_KEYS_SHAPES_H
#define FORMATS_KEYS_SHAPES_H

#include "formats/keys/resolve.h"
#include "src/problem/problem.h"

/* Set n, P, C, A and the sizes of A's blocks, moving the numbers out of the fields. */
nnqp_code take_matrices(key_map *map, nnqp_problem *problem, failure *why);

#endif
