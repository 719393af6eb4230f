/* The lasso where the sign of each penalised variable is fixed: a linear cost, and a bound at zero.
 * Unlike the split of lasso.c this keeps a definite cost definite, and a change of signs changes
 * only vectors. It is Lee, Battle, Raina and Ng's feature-sign search: each change lowers the cost,
 * unless degenerate rows make the multipliers mislead. Rows may also rule an orthant out. */
#ifndef SRC_FORM_ORTHANT_H
#define SRC_FORM_ORTHANT_H

#include "src/form/form.h"

extern const form_interface form_orthant;

/* Take the signs of a start, or else those that the cost falls by from zero. Both functions leave
 * the loading to the caller. */
void orthant_choose(const reformulation *f, const result *start);

/* Turn each sign whose bound bears more than the lasso can. Returns whether there was one. */
bool orthant_revise(const reformulation *f, const result *inner);

#endif
