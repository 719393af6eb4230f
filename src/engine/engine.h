/* What every engine offers. An engine sees no penalties and no soft rows, and its bounds are not
 * crossed. src/plan/table.c says when each one runs. */
#ifndef SRC_ENGINE_ENGINE_H
#define SRC_ENGINE_ENGINE_H

#include "lib/machine.h"
#include "src/check/check.h"
#include "src/engine/run.h"

/* What every step of one solve needs. The checker brings the kernels and the threads. */
typedef struct {
    const nnqp_problem *problem;
    checker *check;
    run *run;
    result *result;
    failure *why;
} solve_job;

typedef struct {
    /* The symbolic set-up: all that follows from the matrices' sizes and patterns. `how` is what
     * was asked for, which may leave the form or the variant to the engine. */
    nnqp_code (*create)(const solve_job *job, const plan *how, void **state);

    /* The numeric set-up, after `create` and again whenever the matrices, weights or ridge have new
     * values on the same patterns, perhaps at new addresses. Completes `how` with what it chose. */
    nnqp_code (*update)(void *state, const solve_job *job, plan *how);

    /* Solve for the problem's present vectors, naming each phase with run_phase. The status is a
     * verdict of check.h, or limit or inaccurate with the best point and its residuals. A tentative
     * engine may give up instead: it leaves NNQP_UNSOLVED, and a start for the next engine or a
     * point of zeros. After an update, a solve starts from START_GIVEN or START_COLD. */
    nnqp_code (*solve)(void *state, const solve_job *job, start_kind start);

    void (*free)(void *state);
} engine_interface;

extern const engine_interface engine_dual; /* classic and block */
extern const engine_interface engine_sparse;

#endif
