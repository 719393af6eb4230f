/* One way from a problem to a checked result: a form and an engine, set up once. */
#ifndef SRC_PLAN_ROUTE_H
#define SRC_PLAN_ROUTE_H

#include "src/engine/dual/engine.h"
#include "src/engine/sparse/engine.h"
#include "src/form/nullspace.h"

typedef struct {
    plan asked, chosen; /* `asked` may leave the form, or the kind of dense engine, to auto */
    sparse_engine *sparse;
    dense_engine *dense;

    /* The slack and null-space forms hand a dense engine another problem. */
    nnqp_problem *inner;
    checker *inner_check;
    result inner_result;
    nullspace *nullspace;
} route;

/* Set up, if that has not been done or no longer fits the problem. */
nnqp_code route_prepare(route *way, const nnqp_problem *problem, checker *check, failure *why);

/* Undo the set-up. */
void route_release(route *way);

/* Say in the result which way it was reached. */
void route_label(const route *way, result *r);

nnqp_code route_solve(route *way, const nnqp_problem *problem, checker *check, run *now,
                      start_kind start, result *r, failure *why);

#endif
