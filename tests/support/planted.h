/* Random problems whose outcome is known because it was put there. */
#ifndef TESTS_SUPPORT_PLANTED_H
#define TESTS_SUPPORT_PLANTED_H

#include "src/api/solver.h"
#include "tests/support/random.h"

typedef struct {
    nnqp_status outcome; /* optimal, infeasible or unbounded */
    int n, m;
    int samples;      /* rows of C, at least the rank; 0 for a QP */
    int nullity;      /* of P or C; at least 1 when unbounded */
    double condition; /* of P or C, without the null space */
    double active;    /* the share of constraints that hold with equality at x */
    bool degenerate;  /* repeat rows, and leave some active constraints without a multiplier */
} recipe;

typedef struct {
    nnqp_problem *problem;
    double *x;        /* an optimum; the only one if there is no null space */
    double objective; /* at x */
} planted;

planted plant(rng *r, recipe what);
void planted_free(planted *p);

/* The same problem in other units: the cost times `cost`, and each row and each variable times a
 * random factor between 1/spread and spread, the rows also times `rows`. */
void change_units(rng *r, planted *p, double cost, double rows, double spread);

/* A solver that has solved the problem once. */
nnqp_solver *solved(const nnqp_problem *problem, nnqp_form form, nnqp_engine engine);

/* The largest difference, as a share of the largest entry of `wanted`. */
double relative_distance(int n, const double *got, const double *wanted);

#endif
