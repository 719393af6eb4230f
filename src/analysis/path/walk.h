/* A solution that moves with the parameter.
 *
 * Each constraint, a row or a variable, has a value v and a multiplier u. Optimality asks that
 * H x + g + A'y + z = 0, and that each pair (v, u) lie on a rising staircase:
 *
 *                      u |          |            On an upright piece v is at a bound, or at the
 *                        +----------+ lasso      zero of a lasso, and u is free to move. On a flat
 *              lb        |          ub           piece it is the other way round. The value of a
 *       -lasso +---------+                       soft row of penalty p is a'x - y / p.
 *              |         0            v
 *
 * While every pair stays on its piece the conditions are linear, in t too. So the path is straight
 * until some pair reaches the end of its piece. */
#ifndef SRC_ANALYSIS_PATH_WALK_H
#define SRC_ANALYSIS_PATH_WALK_H

#include "src/analysis/path/family.h"

enum { VALUE, MULTIPLIER };

/* Piece 2k is flat, at slope[k], and piece 2k + 1 upright, at knot[k]. */
typedef struct {
    int knots;
    line knot[3], slope[4];
    unsigned char sides[3]; /* what each knot is, as path_point.touches has it */
} staircase;

typedef struct {
    int index;
    int along;   /* which of VALUE and MULTIPLIER moves */
    line end[2]; /* between which it does */
    line level;  /* of the other */
} piece;

/* The pairs of all constraints, rows first; or their rates of change. */
typedef struct {
    double *of[2];
} pairs;

/* What stops a motion: a pair at the end of its piece, or one that leaves it sideways. */
typedef struct {
    int constraint; /* -1 for none */
    bool upward, sideways;
    bool immediate; /* it is there already */
    double length;  /* of the motion until it is */
} blocker;

typedef struct {
    family *family;
    int m, n, count;
    double t, limit;
    staircase *stairs;
    piece *pieces;
    pairs at;
    pairs unit; /* each quantity times its unit is on one scale with all the others */

    pairs motion;
    double dt;    /* of the motion: 1 or -1 along the path, 0 in a jump */
    double noise; /* of the motion, as a share of its largest entry */
} walk;

/* What a way of finding the next motion reports. */
typedef enum { MOTION_FOUND, MOTION_LOST, MOTION_NO_MEMORY } motion_outcome;

/* False when memory is short. Free it whatever happens. */
bool walk_create(walk *w, family *f);
void walk_free(walk *w);

/* Stand at a solution, to go from there towards `limit`. */
void walk_start(walk *w, double t, double limit, const result *r);

/* x, y and z, exactly on their pieces; and the sides that each constraint touches. */
void walk_export(const walk *w, result *r);
void walk_touches(const walk *w, unsigned char *touches);

void walk_set_piece(walk *w, int constraint, int index);

/* Row values from x and y: a'x, less y / p for a soft row. */
double walk_row_value(const walk *w, int row, const pairs *p);

/* The largest value and the largest multiplier, in their units. */
void walk_sizes(const walk *w, const pairs *p, double size[2]);

/* Distances from the end of a piece that are rounding, in units; and whether a pair is so near. */
void walk_tolerances(const walk *w, double tolerance[2]);
bool walk_is_at_end(const walk *w, int constraint, bool upward, const double tolerance[2]);

/* Of the immediate blockers the one that is crossed fastest, or with `first` the first one. */
typedef enum { BLOCK_FASTEST, BLOCK_FIRST, BLOCK_LATER /* pass over them */ } block_rule;
blocker walk_find_blocker(const walk *w, const pairs *motion, double dt, block_rule rule);

/* The length of the walk's motion to a blocker, negative if that has been passed. */
double walk_length_to(const walk *w, blocker b);

/* Move by `length` times the motion; to the limit if that is infinite. */
void walk_advance(walk *w, double length);

#endif
