/* The values of the parameter at which the problem has a solution. They are an interval. */
#ifndef SRC_ANALYSIS_PATH_RANGE_H
#define SRC_ANALYSIS_PATH_RANGE_H

#include "src/analysis/path/family.h"

/* Index 0 is the low end. `beyond` is NNQP_OPTIMAL while an end is still the one asked for, and
 * else tells what has been found past it. */
typedef struct {
    double end[2];
    nnqp_status beyond[2];
} range;

/* Narrow the range to where no lower bound is above its upper one, if that leaves any of it. */
void range_uncross(const family *f, range *r);

/* Solve at `*t`, and while that has no solution, elsewhere in the range, narrowing it. `*out` is
 * the last result, at the new `*t`. */
nnqp_code range_find_solution(family *f, range *r, double *t, const result **out);

/* Prove that there is no solution past `t`, towards `limit`: by the certificate that `claim` holds,
 * or else by the solver's. Its status becomes the verdict, or NNQP_INACCURATE. `scale` is a typical
 * distance along the path. */
nnqp_code range_prove_end(family *f, double t, double limit, double scale, result *claim);

#endif
