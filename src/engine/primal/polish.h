/* Polishing: from a guess of the active set, and a point near the optimum, to an exact optimum. */
#ifndef SRC_ENGINE_PRIMAL_POLISH_H
#define SRC_ENGINE_PRIMAL_POLISH_H

#include "lib/interior/normal.h"
#include "src/engine/engine.h"

typedef struct {
    normal_system *system;
    signed char *hold;  /* for each node: 1 or -1 at its upper or lower bound, and else 0 */
    double *rhs, *step; /* scratch for each node */
    bool factored;      /* the system holds the factor for `hold` */
} polisher;

/* Start from the result's x and y. Returns whether the result has passed the check. */
bool polish(polisher *p, const solve_job *job);

#endif
