/* From a problem to a checked result: remove its penalties, then follow the table of rules. */
#ifndef SRC_PLAN_DRIVER_H
#define SRC_PLAN_DRIVER_H

#include "src/form/penalties.h"
#include "src/plan/table.h"

/* A zeroed driver is ready for use. */
typedef struct {
    matrix_change change; /* the caller raises it; the next call sets up for it */
    checker *check;
    pool *pool;
    stage penalties[PENALTY_FORMS];
    bool splits_lasso;         /* the search among orthants has failed */
    route *routes[MOST_RULES]; /* each made when its rule first applies */
    int first_rule;            /* a warm solve skips the rules before it, which did not answer */
    const route *last;         /* whose result was returned last */
    result best;               /* made when a fallback is tried */
} driver;

/* The job needs no checker. The first sets up only, and says what a solve would begin with. */
nnqp_code driver_plan(driver *d, const solve_job *job, plan *out);
nnqp_code driver_solve(driver *d, const solve_job *job, start_kind start);

void driver_release(driver *d);

#endif
