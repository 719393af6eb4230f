/* What the command needs of a solver beyond nnqp.h. */
#ifndef SRC_API_SOLVER_H
#define SRC_API_SOLVER_H

#include "src/engine/run.h"
#include "src/problem/problem.h"

/* Replace all the settings at once, the observer too. */
void solver_configure(nnqp_solver *solver, const settings *s);

/* Replace P, C or A by a copy of a matrix of the same size, for this solver only. The next solve
 * keeps the working set, and the symbolic set-up if the pattern is the same. A refused update
 * changes nothing. */
nnqp_code solver_update_matrix(nnqp_solver *solver, nnqp_matrix which, const matrix *whole);

/* The last result, valid until the next solve. */
const result *solver_result(const nnqp_solver *solver);

/* The problem with this solver's updates in place of its vectors. */
const nnqp_problem *solver_problem(const nnqp_solver *solver);

/* Set up without solving, and say what a solve would begin with. No result is billed for it. */
nnqp_code solver_plan(nnqp_solver *solver, plan *out);

/* The working set of the last result, for the rows and then the variables: 1 where the upper bound
 * holds a constraint, -1 where the lower one does, and 0 where it is free. */
void solver_working_set(const nnqp_solver *solver, signed char *sides);

/* Test the claim that `r` makes by its status, and recompute its objective and residuals. A
 * status that claims nothing is tested as optimal; if that fails, `message` says why. */
nnqp_code verify_result(const nnqp_problem *problem, tolerances eps, result *r, bool *holds);

#endif
