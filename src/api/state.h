/* The inside of a solver, for the files that implement nnqp.h. */
#ifndef SRC_API_STATE_H
#define SRC_API_STATE_H

#include "src/api/arithmetic.h"
#include "src/api/solver.h"
#include "src/plan/driver.h"

struct nnqp_solver {
    nnqp_problem view;  /* shares the problem's arrays, except those in `updated` */
    nnqp_problem *held; /* see handle_hold */
    double *updated[VECTOR_COUNT];
    matrix updated_matrices[NNQP_A + 1];
    result given; /* the start of nnqp_warm_start, made on need */
    result result;
    settings settings;
    driver driver;
    start_kind start;
    bool has_given;
    bool outdated; /* the data has changed since the result */
    nnqp_callback callback;
    void *callback_context;
    caller_arithmetic *caller; /* of the call in progress, for the callback */
    double unbilled_seconds;   /* of creation, which the first result's time includes */
    double residual_list[3], iteration_count; /* as nnqp_get gives them */
    failure why;                              /* from here on, cleared only at its head */
    phase_record phases[MOST_PHASES];
};

/* Make nnqp_get and nnqp_message give what is in solver->result. */
void solver_publish(nnqp_solver *solver);

#endif
