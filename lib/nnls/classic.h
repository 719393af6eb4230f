/* The classic engine: Algorithm 1 of Bemporad (2016), one constraint a step. It is a dual
 * active-set method, kin to Goldfarb and Idnani's; a member is a constraint in the working set.
 *
 * It minimises 1/2 s'Hs + g's over low <= (As, s) <= high, given T with T'HT = I. In w = T^-1 s
 * this is a least-distance problem whose rows are those of M = (A; I) T. The paper's NNLS
 * variable y is a positive multiple of that problem's multipliers, y = (gamma + e'y) lambda. The
 * engine keeps lambda, which takes the same path through the working sets, and so never forms
 * gamma + e'y, the sum that cancels when e is large.
 *
 * Constraint i < m is row i of A, and constraint m + j the bounds of s_j. A row of M is formed,
 * with unit length, only when its constraint enters. Nothing here allocates. */
#ifndef LIB_NNLS_CLASSIC_H
#define LIB_NNLS_CLASSIC_H

#include "lib/nnls/gram.h"

typedef struct {
    int constraint;
    bool equality; /* its multiplier is free in sign, and it never leaves */
    real scale;    /* its row of M is scale a'T: positive at the upper bound, else negative */
    real weight;   /* its pricing weight, which is zero in the list while it is a member */
} nnls_member;

typedef struct {
    const kernels *k;
    int n, m;
    matrix A;
    real *T;       /* upper triangular, with the factor's ld */
    bool diagonal; /* T is diagonal, and holds only those n entries */

    price_list list; /* the m + n constraints; list.value + m is s */
    bool estimated;  /* the rows' values are rough, and good only for choosing among them */
    real *w;

    gram factor;
    nnls_member *members;
    real *lambda;
    real *residual; /* by how much each member's row exceeds its bound */
    real *h, *delta;
    int *leaving;

    real noise;      /* violations below this share of |w| are rounding */
    real dependence; /* a pivot below this, beside its row's coefficients, counts as zero */
    real gain;       /* the rise of the dual objective since nnls_begin */
    real violation;  /* of the constraint that entered last */
    long removals;
} nnls;

typedef enum {
    NNLS_SOLVED,
    NNLS_MOVED,
    /* The last member is violated, and depends on the others so that no multiplier stops the dual
     * from rising for ever: Corollary 2, with its least-squares solution `delta` nonnegative. */
    NNLS_CONFLICT
} nnls_outcome;

/* The engine refers to A's arrays. The caller then fills T and weighs the rows. */
void nnls_lay_out(nnls *e, arena *memory, const kernels *k, const matrix *A, bool orthogonal);

/* Each row is priced by its length in the metric `inverse_diagonal`, 1/H_jj. Measure all the rows,
 * first to last - 1 at a time, then weigh them, which also empties the working set. */
void nnls_measure_rows(nnls *e, const real *inverse_diagonal, int first, int last);
void nnls_weigh(nnls *e, const real *inverse_diagonal);

/* Start a solve, once list.low, list.high and list.tolerance are filled. `gradient` is g plus the
 * forces of the members' present multipliers. Members whose bound has gone are removed, which
 * needs their multipliers to be zero. */
void nnls_begin(nnls *e, const real *gradient);

/* Offer a constraint, at its upper or lower bound, between nnls_begin and nnls_minimise. It is
 * passed over if it is a member, lacks that bound, or is close to dependent on the members. */
void nnls_seed(nnls *e, int constraint, bool upper);

/* Move to the best point on the working set, dropping members as their multipliers reach zero. */
void nnls_minimise(nnls *e);

/* s = T w, and then rows first to last - 1 of As, into list.value. */
void nnls_find_step(nnls *e);
void nnls_find_rows(nnls *e, int first, int last);

static inline void nnls_find_values(nnls *e)
{
    nnls_find_step(e);
    nnls_find_rows(e, 0, e->m);
}

/* The delta, and h = L'delta, for which M (w - M'delta) is what `residual` holds on entry. */
void nnls_find_direction(nnls *e);

/* With the values found: bring in the most violated constraint, if there is one, and minimise. */
nnls_outcome nnls_step(nnls *e);

/* After a conflict that proved nothing: take the small pivot of an orthogonal factor at its word,
 * unless it is rounding. */
nnls_outcome nnls_accept_pivot(nnls *e);

/* Or else: let the last member go, and excuse its violation for the rest of this solve. */
void nnls_relax_last(nnls *e);

/* Remove the members at increasing positions, without moving w. */
void nnls_remove(nnls *e, const int *positions, int count);
void nnls_clear(nnls *e);

/* Spread one coefficient a member (lambda, or delta) over y (m) and z (n), in the rows' units. */
void nnls_multipliers(const nnls *e, const real *coefficients, real *y, real *z);

/* out = T'x, and out = the row a'T of a constraint. */
void nnls_transform(const nnls *e, const real *x, real *out);
void nnls_form_row(const nnls *e, int constraint, real *out);

/* Record the constraint as the member at `position`, and scale `row`, its a'T, into the factor. */
void nnls_set_member(nnls *e, int position, int constraint, bool upper, const real *row);

/* Each removal leaves a rounding error in the factor. After this many it is built anew. */
static inline bool nnls_needs_refactoring(const nnls *e)
{
    return e->removals > 1000 + 10L * e->n;
}

static inline real nnls_violation(const nnls *e, int constraint)
{
    const real value = e->list.value[constraint], above = value - e->list.high[constraint];
    return above > 0 ? above : e->list.low[constraint] - value;
}

/* The bound that a member holds, in the units of M. */
static inline real nnls_bound(const nnls *e, const nnls_member *member)
{
    return member->scale * (member->scale > 0 ? e->list.high : e->list.low)[member->constraint];
}

#endif
