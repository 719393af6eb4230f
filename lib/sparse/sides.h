/* The slacks and multipliers of an interior-point method. A side is one finite bound of a node that
 * is not fixed. Like sides of consecutive nodes form a run, so that every pass is over plain
 * arrays.
 *
 * Newton's equations for a side, with `change` that of the node's value, are
 *
 *     slack_step = miss - sign change,     multiplier slack_step + slack multiplier_step = aim.
 *
 * So a node's multiplier changes by its stiffness, the sum of multiplier / slack, times `change`,
 * and by a push that does not depend on the step. */
#ifndef LIB_SPARSE_SIDES_H
#define LIB_SPARSE_SIDES_H

#include "lib/sparse/qp.h"

typedef struct {
    int node, side, count; /* the first of each, and how many */
    int sign;              /* 1 for upper bounds, -1 for lower ones */
} side_run;

typedef struct {
    const sparse_qp *qp;
    side_run *runs; /* the lower sides, then the upper ones */
    int run_count, count;
    double *slack, *multiplier; /* positive */
    double *inverse;            /* of the slack */
    double *miss;               /* the distance to the bound, less the slack */
    double *aim, *slack_step, *multiplier_step;
    double *binds; /* scratch */
} side_list;

/* The KKT system's right-hand side and solution, and what a row's value moves for a unit of its
 * multiplier. */
typedef struct {
    double *rhs, *step;
    const double *compliance;
} newton_step;

typedef struct {
    double products, effect; /* the sums of multiplier times slack, and times miss */
    double worst_miss;
} side_sums;

void sides_create(side_list *out, const sparse_qp *qp, bundle *memory);

/* Follow the problem's present bounds. */
void sides_list(side_list *s);

/* Take the slacks from the values, which are in w for the variables and in f for the rows, and the
 * multipliers from springs of this stiffness. Returns the largest violation and force. */
pair sides_start(side_list *s, const double *w, const double *f, double stiffness);

/* Add `depth` to the slacks and multipliers, but keep each product within `most`. This and the
 * next set z to the sum of each node's signed multipliers. */
void sides_deepen(side_list *s, pair depth, double most, double *z);
void sides_move(side_list *s, pair length, double *z);

/* Set the misses, and add to the nodes' stiffnesses. */
side_sums sides_measure(side_list *s, const double *w, const double *f, double *stiffness);

/* Add the pushes to the right-hand side: for the affine step, which aims every product at zero, or
 * else after raising each aim by `target`. */
void sides_push(side_list *s, bool affine, double target, newton_step *newton);

/* After the affine step: set the aims to Mehrotra's, but for the target. Returns the share of the
 * products' sum that the step would keep. */
double sides_predict(side_list *s, const newton_step *newton);

/* After the corrector: set the sides' steps. Returns the longest that keep them positive. */
pair sides_step(side_list *s, const newton_step *newton);

/* After a move by `length`: set active[k] to 1 or -1 where node k seems to end at its upper or
 * lower bound, and else to 0. Returns the number of sides that are still in doubt. */
int sides_guess(const side_list *s, pair length, pair scale, signed char *active);

#endif
