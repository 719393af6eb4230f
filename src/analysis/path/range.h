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

/* Whether the solver proves that there is no solution past `t`, towards `limit`, `scale` being a
 * typical distance along the path. `*verdict` is NNQP_INACCURATE if it does not. */
nnqp_code range_prove_end(family *f, double t, double limit, double scale, nnqp_status *verdict);

#endif
