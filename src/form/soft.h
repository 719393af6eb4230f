/* Soft rows as hard ones. A row with penalty p > 0 gets a free variable v of cost p v^2 / 2 and
 * becomes l <= a'x - v <= u. At the optimum v is the amount by which the row is missed, and the
 * row's multiplier is p v. */
#ifndef SRC_FORM_SOFT_H
#define SRC_FORM_SOFT_H

#include "src/problem/problem.h"
#include "src/problem/result.h"

int soft_row_count(const nnqp_problem *problem);

/* A new, finished problem with no soft rows: the same rows and kind of cost, and the variables v
 * after x. Its q, d, l, u, lb and ub each begin with the problem's own (d with its first column),
 * so an update overwrites the head of a vector and leaves the tail. */
nnqp_code soft_harden(const nnqp_problem *problem, nnqp_problem **out, failure *why);

/* Copy a result of the hard problem to one of the user's size, without the variables v. */
void soft_drop_variables(const result *hard, result *out);

/* The way back: copy a result of `problem` to one of the hard problem's size, with v rebuilt from
 * x and y. A claim holds for `problem` if it holds for this copy on the hard problem. */
void soft_restore_variables(const nnqp_problem *problem, const result *r, result *hard);

#endif
