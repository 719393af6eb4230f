/* The problem as a function of the parameter t, with a solver and a checker for it. */
#ifndef SRC_ANALYSIS_PATH_FAMILY_H
#define SRC_ANALYSIS_PATH_FAMILY_H

#include "src/analysis/path/path.h"
#include "src/check/check.h"

/* A quantity that is at_zero + t rate. An infinite one has rate 0. */
typedef struct {
    double at_zero, rate;
} line;

static inline double line_at(line l, double t)
{
    return l.at_zero + t * l.rate;
}

/* It must not move while it is open. */
typedef struct {
    nnqp_problem at;             /* at t; it shares the user's arrays, but for those that vary */
    double *rate[VECTOR_COUNT];  /* NULL for a vector that does not vary */
    double *value[VECTOR_COUNT]; /* the array of `at`, for one that does */
    double t;

    settings settings;
    run run;
    nnqp_solver *solver;
    checker *check;
    failure *why;
} family;

/* Close it whatever happens. */
nnqp_code family_open(family *f, const nnqp_problem *problem, const settings *s,
                      const path_request *request, failure *why);
void family_close(family *f);

void family_set(family *f, double t);

/* An entry of a vector. For the bounds the index is that of a constraint: rows, then variables. */
line family_entry(const family *f, nnqp_vector which, int index);
line family_bound(const family *f, int constraint, bool upper);
line family_lasso(const family *f, int variable);

/* Solve at t, warm. The result lasts until the next solve. */
nnqp_code family_solve(family *f, double t, const result **out);

/* Whether the check finds `r` optimal at t. */
bool family_certify(family *f, double t, result *r);

/* Whether the path must stop: at a limit, or at the observer's word. */
static inline bool family_must_stop(family *f)
{
    return run_must_stop(&f->run);
}

#endif
