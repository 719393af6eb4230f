/* The block engine: the classic engine's problem and working set, changed many constraints at a
 * time, so that the work is matrix products. A pass takes in the most violated constraints, then
 * drops members, many at once, until no multiplier is negative. That ends on a state from which
 * the classic rule can go on, and it does whenever a pass fails to raise the dual objective or
 * cannot add a row. The factor must not be the orthogonal kind. */
#ifndef LIB_NNLS_BLOCK_H
#define LIB_NNLS_BLOCK_H

#include "lib/dense/linalg.h"
#include "lib/nnls/classic.h"

#include <stdint.h>

typedef struct {
    int constraint;
    bool upper;
} candidate;

typedef struct {
    const linalg *la;
    int most; /* constraints taken in at once */
    candidate *candidates;
    uint64_t *keys;
    double *gathered, *formed;
    double *origin; /* w with all multipliers zero */
    bool anchored;  /* `origin` is set, and each member's residual is its excess there */
    int failures;
} block;

void block_lay_out(block *b, arena *memory, const linalg *la, int n, int m);

/* Call after nnls_begin. */
void block_begin(block *b);

/* Take in the first `count` of b->candidates, then minimise. */
void block_seed(block *b, nnls *e, int count);

/* Like nnls_step. */
nnls_outcome block_step(block *b, nnls *e);

#endif
