/* The null-space form. A pivoted QR of the equalities (rows with l = u, and fixed variables)
 * writes x = origin + Z v, and leaves a problem in v with the other constraints as its rows. */
#ifndef SRC_FORM_NULLSPACE_H
#define SRC_FORM_NULLSPACE_H

#include "src/check/check.h"

typedef struct nullspace nullspace;

bool has_equalities(const nnqp_problem *problem);

/* `inner` is the problem in v, for the caller to free. */
nnqp_code nullspace_create(const nnqp_problem *problem, checker *check, nullspace **out,
                           nnqp_problem **inner, failure *why);
void nullspace_free(nullspace *form);

/* Whether the problem's equalities are still the ones that were eliminated. */
bool nullspace_fits(const nullspace *form, const nnqp_problem *problem);

/* Give `inner` the problem's present vectors, and `inner_start` the multipliers of `start`, if any.
 */
void nullspace_enter(nullspace *form, const nnqp_problem *problem, checker *check,
                     nnqp_problem *inner, const result *start, result *inner_start);

/* The way back, for whatever the inner status makes meaningful. */
void nullspace_leave(nullspace *form, const nnqp_problem *problem, checker *check,
                     const result *inner, result *out);

#endif
