/* Cheap signs that a dense cost is singular or nearly so. Both err towards false, also when memory
 * is short. */
#ifndef SRC_ENGINE_PRIMAL_RANK_H
#define SRC_ENGINE_PRIMAL_RANK_H

#include "lib/matrix.h"

/* Whether the leading block of that order, scaled to a unit diagonal, has an eigenvalue below
 * `least`. */
bool block_is_singular(const matrix *P, int order, double least);

/* Whether a small sample of a tall C has nearly dependent columns. */
bool sample_is_dependent(const matrix *C);

#endif
