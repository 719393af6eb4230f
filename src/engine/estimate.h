/* Rough times of a cold solve on one thread, in nanoseconds, by which an engine is chosen or given
 * up. They are fitted to the Maros-Meszaros problems and to some dozens of generated shapes, and
 * are mostly right to a factor of two. */
#ifndef SRC_ENGINE_ESTIMATE_H
#define SRC_ENGINE_ESTIMATE_H

#include "src/problem/problem.h"

/* By a dual engine, if the cost is definite. The slack form has a variable for each row of C. */
double dense_time(const nnqp_problem *problem, bool slack);

/* By the sparse engine, if its factor has that many entries and takes that many operations. */
double sparse_time(const nnqp_problem *problem, double entries, double operations);

/* The same if the factor has no more entries than the matrices; infinite if the cost is dense. */
double least_sparse_time(const nnqp_problem *problem, bool slack);

/* The variables of a QP that have no curvature, and how many of them a dual engine hardly notices.
 */
int flat_variables(const nnqp_problem *problem);
int harmless_flat_variables(const nnqp_problem *problem);

/* Whether the cost is singular throughout at sight: it is a wide fit, or has more than those. */
bool is_plainly_singular(const nnqp_problem *problem);

#endif
