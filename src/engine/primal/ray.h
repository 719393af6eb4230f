/* The proof that a problem is unbounded. */
#ifndef SRC_ENGINE_PRIMAL_RAY_H
#define SRC_ENGINE_PRIMAL_RAY_H

#include "src/engine/engine.h"

/* Check the result's x and `direction`, which may hold rounding noise in place of zeros. */
bool certify_noisy_ray(const solve_job *job);

/* Decide the question by two problems of its own. The result is unbounded afterwards, or its x
 * and `direction` are spoilt. */
nnqp_code search_for_ray(const solve_job *job);

#endif
