/* Problems and solves that the primal engine's tests share. */
#ifndef TESTS_PRIMAL_PROBLEMS_H
#define TESTS_PRIMAL_PROBLEMS_H

#include "tests/support/planted.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

/* A dense fit with x >= 0, or a dense QP with P = F'F and x >= 0; q is zero. */
nnqp_problem *nonnegative_fit(int rows, int n, const double *C, const double *d);
nnqp_problem *nonnegative_qp(int rank, int n, const double *F);

/* Add the one row sum(x) = total. */
void fix_sum(nnqp_problem *p, double total);

/* Choose q so that x is optimal, with random multipliers on the bounds that it meets. Rows get
 * none. Returns the objective. */
double make_optimal(rng *r, nnqp_problem *p, const double *x);

/* The cost at x, in extended precision and by no code of the solver's. */
double cost_at(const nnqp_problem *p, const double *x);

nnqp_solver *primal_solver(const nnqp_problem *p, nnqp_guess guess);

/* Solve, and expect an optimum that keeps the constraints and costs no more than this. */
const result *solve_within(nnqp_solver *s, double objective);

/* The iterations of the phases of that name in the last solve; -1 if there was none. */
long phase_iterations(const nnqp_solver *s, const char *name);

#endif
