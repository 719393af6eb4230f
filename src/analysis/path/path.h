/* The solutions of a problem as one parameter t, which some entries of its vectors follow, runs
 * through a range. docs/paths.md describes the method. */
#ifndef SRC_ANALYSIS_PATH_PATH_H
#define SRC_ANALYSIS_PATH_PATH_H

#include "src/engine/run.h"
#include "src/problem/problem.h"

/* That entry of that vector is factor times t. An index of -1 stands for every entry. */
typedef struct {
    nnqp_vector which;
    int index;
    double factor;
} path_entry;

/* With no `steps` the points are the corners; or PATH_DEFAULT_STEPS steps where x is not piecewise
 * linear, that is for weights, ridge, soft and smooth. Steps of those are spaced by equal ratios.
 * `from` may be the larger end, and either may be infinite. */
enum { PATH_DEFAULT_STEPS = 50 };
typedef struct {
    const path_entry *entries;
    int count;
    double from, to;
    int steps;
} path_request;

typedef enum { PATH_LOWER, PATH_UPPER, PATH_ZERO /* of a lasso */ } path_side;

/* A row or a variable arrives at that side (`active`), or leaves it. */
typedef struct {
    bool is_row, active;
    int index;
    path_side side;
} path_event;

typedef struct {
    double parameter;
    result result;          /* checked on the problem at that parameter */
    double misfit, penalty; /* of a fit: half the weighted squares, and the rest of the objective */
    path_event *events;
    int event_count;

    /* For the tracing. */
    unsigned char *touches; /* for each constraint, bit s is set if it is at side s */
    bool is_spare;          /* it lies past the last corner, and x stays */
} path_point;

/* In the order from `from` to `to`. Where x jumps, two points share a parameter. If no parameter
 * has a solution there is one point, which says why. */
typedef struct {
    path_point *points;
    int count, capacity;

    /* NNQP_OPTIMAL if the path reaches that end of the range. Else what lies beyond its first or
     * last point: NNQP_INFEASIBLE or NNQP_UNBOUNDED, proved; or NNQP_LIMIT or NNQP_INACCURATE. */
    nnqp_status before, after;

    /* At an infinite end x goes on moving, along the line through the two outermost points. */
    bool moves_before, moves_after;

    int inexact; /* how many lines between corners failed their check */
} path;

/* The problem is not changed. The limits of the settings count for the whole path, an iteration
 * being a point. Free `out` whatever happens. */
nnqp_code path_trace(const nnqp_problem *problem, const settings *s, const path_request *request,
                     path *out, failure *why);
void path_free(path *p);

#endif
