/* The way from a problem to its harvested result. */
#ifndef CLI_ATTEMPT_H
#define CLI_ATTEMPT_H

#include "cli/inputs.h"
#include "cli/session.h"
#include "src/analysis/columns.h"

/* A solver of the session. It must not move while it is open. */
typedef struct {
    session *session;
    nnqp_solver *solver;    /* NULL if memory was short: solving then gives an error result */
    const char *name;       /* of what is being solved */
    column_solver *columns; /* tried first, where d has many; or NULL */
    bool set_up;
} attempt;

void attempt_open(attempt *a, session *s, const nnqp_problem *problem);
void attempt_close(attempt *a);

/* Solve, with --explain and --relax, and add the result. `heading` names it. With `use_start` the
 * solve begins at the result of --warm-start, if there is one. Thread-safe across attempts. */
void attempt_solve(attempt *a, outcome heading, bool use_start, harvest *h);

/* The same for `count` columns of d, `stride` apart. Ctrl-C may cut it short. */
void attempt_columns(attempt *a, const parsed_input *parsed, int first, int stride, int count,
                     harvest *h);

#endif
