/* Several small QPs that differ only in q, solved at once, one in each lane of a vector:
 *
 *     minimise 1/2 x'Gx + q'x   such that   lower <= (x, Ax) <= upper,   G positive definite.
 *
 * With K = [G A'; A 0], v = (x, y) and w = K v + (q, 0) = (-z, Ax), a working set fixes either v_i
 * or w_i for each i. Block principal pivoting (Judice and Pires) solves for the rest and exchanges
 * all that is then violated. An LDL' factorisation of K that passes over the pivots of the fixed
 * v_i does the same arithmetic in every lane. No lane's answer depends on another's. */
#ifndef SRC_ANALYSIS_LANES_H
#define SRC_ANALYSIS_LANES_H

#include "lib/arena.h"

#include <stdbool.h>

enum { LANE_COUNT = 8 };
typedef double lane_values __attribute__((vector_size(LANE_COUNT * sizeof(double))));
typedef long long lane_integers __attribute__((vector_size(sizeof(lane_values))));

typedef struct {
    int n, size;               /* size = n + rows */
    double *K, *lower, *upper; /* the caller fills these; K whole, by rows */
    lane_values *q;            /* and this, whose last entries stay zero */

    lane_values *v, *w;
    lane_integers *side; /* -1 or 1 if held at that bound, else 0 */
    lane_integers solved, iterations;

    lane_integers *wanted;
    lane_values *factor, *inverse_pivots, *sizes, *step;
} lanes;

/* The record too lies in the arena, which aligns its vectors. */
lanes *lanes_lay_out(arena *memory, int n, int rows);

/* A lane is left unsolved if G is nearly singular, or its exchanges do not end soon. */
void lanes_solve(lanes *s);

/* Overwrite `step`, an error of w, with the change of v that removes it on the working set. */
void lanes_correct(lanes *s);

#endif
