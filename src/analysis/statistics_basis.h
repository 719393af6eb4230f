/* The directions in which x can move while its active constraints stay as they are. */
#ifndef SRC_ANALYSIS_STATISTICS_BASIS_H
#define SRC_ANALYSIS_STATISTICS_BASIS_H

#include "src/problem/problem.h"
#include "src/problem/result.h"

/* Set `basis` to a sparse Z with a row for each variable and a column for each direction; a
 * variable that is held fixed has an empty row. It has no rows if it would be too large.
 * False when memory is short. */
bool free_directions(const nnqp_problem *problem, const result *solution, matrix *basis,
                     bool *any_active);

#endif
