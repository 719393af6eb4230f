/* The terms that `smooth` and `lasso` add to an evaluation, from the user's own numbers. */
#ifndef SRC_CHECK_PENALTIES_H
#define SRC_CHECK_PENALTIES_H

#include "src/check/evaluate.h"
#include "src/problem/result.h"

void add_smoothing(evaluation *e, const nnqp_problem *problem, const double *x);

/* z_j without the lasso's subgradient. */
double bound_force(const nnqp_problem *problem, const result *r, int j);

/* Write each of those to `forces`, and return the penalty. */
double add_lasso(evaluation *e, const nnqp_problem *problem, const result *r, double *forces);

#endif
