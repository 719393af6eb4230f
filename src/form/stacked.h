/* A form written out as one QP, for `convert --form`. */
#ifndef SRC_FORM_STACKED_H
#define SRC_FORM_STACKED_H

#include "src/form/direct.h"

/* A new, finished problem: the direct or slack QP in P, q, r, A, l and u alone. The rows are
 * Cx - s = d (slack form only), the problem's own, then one for the bounds of each x. Names and
 * soft rows carry over, and a QP keeps its cost. Refuses a d of several columns. */
nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why);

#endif
