/* A problem written out as a QP, for files and programs that know nothing else. */
#ifndef SRC_FORM_STACKED_H
#define SRC_FORM_STACKED_H

#include "src/form/direct.h"

/* A new, finished problem: the direct or slack QP in P, q, r, A, l and u alone. The rows are
 * Cx - s = d (slack form only), the problem's own, then one for the bounds of each x. Names and
 * soft rows carry over, a QP keeps its cost, and the other penalties become part of it. Refuses a d
 * of several columns. */
nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why);

/* A new, finished QP with no penalties and no soft rows, from the first column of d. Its first
 * variables are x; of one that the lasso splits, the positive part. Names carry over. */
nnqp_code plain_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why);

#endif
