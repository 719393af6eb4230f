/* The proof of convexity for engines that do not factor all of P. It is made once for each P. */
#ifndef SRC_ENGINE_PRIMAL_CONVEXITY_H
#define SRC_ENGINE_PRIMAL_CONVEXITY_H

#include "src/engine/engine.h"

typedef enum {
    CONVEXITY_UNKNOWN,
    CONVEXITY_PROVED,
    CONVEXITY_NEARLY, /* negative curvature, but no more than the data's rounding explains */
    CONVEXITY_REFUTED
} convexity;

/* Settle `known`, and give the result the warning that goes with it. */
nnqp_code settle_convexity(const solve_job *job, convexity *known);

#endif
