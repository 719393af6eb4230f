/* What a solve by factorisation would cost, guessed in less time than an ordering takes. */
#ifndef SRC_ENGINE_CONJUGATE_FILL_H
#define SRC_ENGINE_CONJUGATE_FILL_H

#include "src/problem/problem.h"

/* In products with the Hessian, if no separator of its graph has more than `width` variables. */
double factorisation_cost(const nnqp_problem *problem, double width);

/* The same by a dense engine. */
double dense_cost(const nnqp_problem *problem);

/* Two estimates of that width: the mean span of the rows of P or C, which is nearly free; and the
 * widest level of a breadth-first search, which does not depend on the variables' order. */
double band_width(const nnqp_problem *problem);
double level_width(const nnqp_problem *problem);

#endif
