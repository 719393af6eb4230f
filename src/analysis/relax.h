/* The nearest feasible problem, and its solution. Rows and bounds move outwards by the amounts
 * whose sum of squares is least; those amounts are unique. Where they leave too thin a set to solve
 * on, each grows by about a millionth. Soft rows need not move. */
#ifndef SRC_ANALYSIS_RELAX_H
#define SRC_ANALYSIS_RELAX_H

#include "src/engine/run.h"
#include "src/problem/side.h"

typedef struct {
    constraint_side side;
    double from, to;
} moved_bound;

typedef struct {
    int count;
    moved_bound *moves; /* rows, then bounds, each by index */
    double violation;   /* the Euclidean length of the moves */
    bool smallest;      /* the moves passed the check of optimality; else they only suffice */
    result solution;    /* of the problem with the moves made; its status may be any */
} relaxation;

/* The time limit holds for both solves together. */
nnqp_code relaxation_find(const nnqp_problem *problem, const settings *s, relaxation *out,
                          failure *why);
void relaxation_free(relaxation *r);

#endif
