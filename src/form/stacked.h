/* A least-squares problem written as a QP. Each function makes a new, finished problem for the
 * caller to free, from the first column of d. Names and soft rows carry over. A problem that is a
 * QP already keeps its cost, whichever form is asked for. */
#ifndef SRC_FORM_STACKED_H
#define SRC_FORM_STACKED_H

#include "src/problem/problem.h"

/* P = C'WC + ridge I, q = -C'Wd and r = d'Wd / 2, with the rows and bounds as they were. */
nnqp_code direct_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why);

/* The variables are x, then s = Cx - d, with P = blkdiag(ridge I, W). The rows are the problem's
 * own, then Cx - s = d, so a new d is a new tail of l and u. The heads of x, y and z of its
 * solution solve the problem. P and A are stored sparse. */
nnqp_code slack_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why);

/* The direct or slack QP in P, q, r, A, l and u alone. The rows are Cx - s = d (slack form only),
 * the problem's own, then one for the bounds of each x. Refuses a d of several columns. */
nnqp_code stacked_qp(const nnqp_problem *problem, nnqp_form form, nnqp_problem **out, failure *why);

#endif
