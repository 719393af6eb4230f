/* Soft rows as hard ones. */
#ifndef SRC_FORM_SOFT_H
#define SRC_FORM_SOFT_H

#include "src/problem/problem.h"

int soft_row_count(const nnqp_problem *problem);

/* A new, finished problem with the same rows and kind of cost. A row with penalty p > 0 gets a free
 * variable v of cost p v^2 / 2, after x, and becomes l <= a'x - v <= u. At the optimum v is the
 * amount by which the row is missed, and the row's multiplier is p v. */
nnqp_code soft_harden(const nnqp_problem *problem, nnqp_problem **out, failure *why);

#endif
