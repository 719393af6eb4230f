/* The engine without a factorisation, for sparse costs whose factor would fill in. It is always
 * tentative: it gives up once a factorisation promises to be the quicker. */
#ifndef SRC_ENGINE_CONJUGATE_CONJUGATE_H
#define SRC_ENGINE_CONJUGATE_CONJUGATE_H

#include "src/engine/engine.h"

/* Whether the cost is sparse, no narrow band, and convex at sight: a fit, or diagonally dominant.
 */
bool conjugate_takes(const nnqp_problem *problem);

extern const engine_interface engine_conjugate;

#endif
