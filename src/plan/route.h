/* One way from a problem to a checked result: a form and an engine, set up once. */
#ifndef SRC_PLAN_ROUTE_H
#define SRC_PLAN_ROUTE_H

#include "src/plan/stage.h"

typedef struct {
    const engine_interface *engine;
    const form_interface *form; /* NULL unless the engine is to get another problem */
    plan asked, chosen;
    stage stage;
    void *state;
    matrix_change change; /* not yet set up for */
    bool resumable;       /* the engine still holds the working set of its last result */
} route;

/* Set up as far as that has not been done. `inner` is the job for the engine. */
nnqp_code route_prepare(route *way, const solve_job *job, solve_job *inner);

/* Say in the result which way it is reached. */
void route_label(const route *way, result *r);

/* After route_prepare. */
nnqp_code route_solve(route *way, const solve_job *job, const solve_job *inner, start_kind start);

/* Undo the set-up. */
void route_release(route *way);

#endif
