/* The primal-dual active-set method on a dense model: solve with the held nodes at their bounds,
 * then hold all that are violated and release all that pull. For a definite diagonal cost it is
 * Newton's method on the dual, and takes fewer and cheaper iterations than the central path does.
 * It may also wander, so it is worth following only while the changes become fewer. */
#ifndef LIB_INTERIOR_PIVOTING_H
#define LIB_INTERIOR_PIVOTING_H

#include "lib/interior/barrier.h"

/* Whether every variable has curvature, and the cost couples none. */
bool pivoting_suits(const dense_model *model);

/* These work on the barrier's values, forces and system, and `hold` is as for barrier_guess. A step
 * returns the number of changes, or -1 if the numbers have broken down. */
void pivoting_start(barrier *b, signed char *hold);
int pivoting_step(barrier *b, signed char *hold);

#endif
