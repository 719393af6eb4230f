/* The engine for curves: a cost that is a sum over the variables, under rows that bound its first
 * or second differences on one side: x is monotone, or convex or concave and perhaps monotone and
 * smoothed, and may then have a few other rows. It is tentative: it gives up if the vectors change
 * that, or if the constraints conflict. */
#ifndef SRC_ENGINE_ISOTONIC_ISOTONIC_H
#define SRC_ENGINE_ISOTONIC_ISOTONIC_H

#include "src/engine/engine.h"

extern const engine_interface engine_isotonic;

/* Whether the matrices are those of such a problem. For most others the first row tells. */
bool isotonic_takes(const nnqp_problem *problem);

#endif
