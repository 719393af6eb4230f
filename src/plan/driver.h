/* From a problem without soft rows to a checked result, by one route after another. */
#ifndef SRC_PLAN_DRIVER_H
#define SRC_PLAN_DRIVER_H

#include "src/plan/choose.h"
#include "src/plan/route.h"

/* A zeroed driver is ready for use. */
typedef struct {
    checker *check;
    route routes[MOST_PLANS];
    int route_count;
    int last_route; /* the one whose working set the last result is from */
    result best;    /* made when a second route is tried */
} driver;

/* Set up the first route. */
nnqp_code driver_prepare(driver *d, const nnqp_problem *problem, const settings *s, failure *why);

nnqp_code driver_solve(driver *d, const nnqp_problem *problem, run *now, start_kind start,
                       result *r, failure *why);

void driver_release(driver *d);

#endif
