/* The slack form for the dense engines: a fit as a QP in x and s = Cx - d. */
#ifndef SRC_FORM_SLACK_H
#define SRC_FORM_SLACK_H

#include "src/problem/problem.h"
#include "src/problem/result.h"

/* `inner` is the fit's slack_qp. Give it the fit's present vectors, and the multipliers of `start`,
 * if given, in `inner_start`. */
void slack_enter(const nnqp_problem *fit, nnqp_problem *inner, const result *start,
                 result *inner_start);

/* The way back, for the point and the certificate. */
void slack_leave(const result *inner, result *out);

#endif
