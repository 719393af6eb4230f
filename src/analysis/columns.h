/* Many columns of d for one small fit, a block at a time. C'WC is formed once, and lanes.h solves
 * the normal equations of the block. Each answer is then refined on C itself and checked like any
 * other. What that leaves undecided is for the ordinary solver. */
#ifndef SRC_ANALYSIS_COLUMNS_H
#define SRC_ANALYSIS_COLUMNS_H

#include "src/engine/run.h"
#include "src/problem/problem.h"

enum { COLUMNS_A_BLOCK = 8 };

typedef struct column_solver column_solver;

/* NULL unless the problem and the settings suit the method, and memory allows. */
column_solver *columns_create(const nnqp_problem *problem, const settings *s);
void columns_free(column_solver *c);

/* Solve the columns first, first + stride, ..., at most COLUMNS_A_BLOCK of them. */
void columns_solve(column_solver *c, int first, int stride, int count);

/* Of the kth of those, until the next block: the problem with that d, and its result, which is
 * optimal or else unsolved. */
const nnqp_problem *columns_problem(const column_solver *c, int k);
const result *columns_result(const column_solver *c, int k);

#endif
