/* The last digits of the duality gap.
 *
 * Rounding each entry of the exact solution to a double leaves a gap of about 1e-16 times the
 * objective, which can exceed an absolute tolerance that every other residual meets. The gap is one
 * number and moves smoothly with the point, so other doubles nearby make it smaller. */
#ifndef SRC_ENGINE_SPARSE_GAP_H
#define SRC_ENGINE_SPARSE_GAP_H

#include "src/check/check.h"

/* Call after certify_optimal has refused `r`. If the gap alone is at fault, move the point, by
 * no more than the other residuals have room for, and return the verdict of a new check. */
bool certify_with_closed_gap(checker *c, const nnqp_problem *problem, tolerances eps, result *r);

#endif
