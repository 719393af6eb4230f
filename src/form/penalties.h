/* The forms that turn penalties into plain costs, in the order in which they apply. */
#ifndef SRC_FORM_PENALTIES_H
#define SRC_FORM_PENALTIES_H

#include "src/form/form.h"

enum { SMOOTH_STEP, LASSO_STEP, SOFT_STEP, PENALTY_FORMS };

/* The form of that step, or NULL if the problem has no such penalty. */
const form_interface *penalty_form(const nnqp_problem *problem, int step);

int soft_row_count(const nnqp_problem *problem);

#endif
