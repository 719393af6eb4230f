/* What a statistician asks of a fit. The active constraints are treated as equalities: with Z a
 * basis of the directions that they leave free, x has the covariance s^2 Z (Z'C'WCZ)^-1 Z'. */
#ifndef SRC_ANALYSIS_STATISTICS_H
#define SRC_ANALYSIS_STATISTICS_H

#include "src/problem/problem.h"
#include "src/problem/result.h"

/* A figure that is not defined is NAN. */
typedef struct {
    int rows;                  /* of positive weight */
    double degrees_of_freedom; /* rows, less the free directions that the data determine */
    double residual_sd, r_squared;
    double *standard_errors; /* n; NAN for a variable that is fixed, or that is not determined */
    bool centred;            /* r_squared is about the mean */
    bool constrained;        /* some constraint is active */
    bool penalised;          /* so there are no standard errors */
    bool too_large;          /* to find them, or the degrees of freedom, in a few seconds */
    int *dependent;          /* the variables whose columns depend on each other, in order */
    int dependent_count;
} statistics;

/* For a least-squares problem, at the x of `solution`. It fails only when memory is short. */
nnqp_code statistics_compute(const nnqp_problem *problem, const result *solution, statistics *out);
void statistics_free(statistics *s);

#endif
