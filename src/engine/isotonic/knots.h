/* A convex chain, with its bounds and side rows, among the broken lines that turn only at some of
 * its points, the knots. That is a small QP in the heights at the knots. */
#ifndef SRC_ENGINE_ISOTONIC_KNOTS_H
#define SRC_ENGINE_ISOTONIC_KNOTS_H

#include "src/engine/isotonic/chain.h"

/* Solve it, and write the multipliers of the side rows into `side_y` and those of the bounds into
 * z. Both ends are among the `count` points that `is_knot` marks. Only the knots' bounds are kept.
 */
chain_outcome solve_on_knots(const chain *c, const bool *is_knot, int count, double *side_y,
                             double *z);

#endif
