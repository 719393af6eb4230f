/* L D L' of K + diag(shift), for one sparse symmetric K and many shifts.
 *
 * The matrix should be quasi-definite: positive definite on the nodes with a positive shift and
 * negative definite on the rest. Any elimination order then has pivots of known sign, so there is
 * no search for pivots and the layout is made once. An infinite shift takes its node out of the
 * system: its equation is ignored and its unknown is zero. */
#ifndef LIB_SPARSE_LDL_H
#define LIB_SPARSE_LDL_H

#include "lib/dense/pool.h"
#include "lib/kernels/kernels.h"
#include "lib/sparse/supernodes.h"
#include "lib/sparse/vectorised.h"

/* Arrays with an entry a node are in the order of elimination. */
typedef struct {
    int size;
    supernode_layout layout;
    int *order;
    const double *matrix_values;
    double *values;
    double *shift;           /* as last factored */
    double *pivot, *inverse; /* both zero for a node that is out, and so is its column */
    bool factored;
    bool *stale;                    /* its column is being factored again */
    int first_replaced;             /* or `size` */
    double *scratch;                /* for the products of one supernode; a share for each thread */
    pool *pool;                     /* the caller's to set, or NULL */
    double *border, *border_pivots; /* columns that wait to update the tail, each made dense */
    int border_count;
    double *work, *gathered;
    const kernels *dense;
} ldl;

/* About the bytes that ldl_create will take. */
double ldl_bytes(const matrix *k, const ordering *o);

/* The symbolic factorisation, from k's pattern. Of no use if `memory` has failed. */
void ldl_create(ldl *out, const matrix *k, const ordering *o, bundle *memory);

/* From now on factor this matrix, which has that pattern and must stay in place. */
void ldl_load(ldl *f, const matrix *k);

/* Factor, sparing the supernodes that no changed shift or thin column reaches.
 * A pivot of the wrong sign, or less than
 * half its shift, can only come from rounding or from a K that is not quasi-definite. It is
 * replaced by a safe one, and the call returns false. No shift may be zero. */
bool ldl_factor(ldl *f, const double *shift);

/* b and x may be the same. */
void ldl_solve(ldl *f, const double *b, double *x);

/* After a factorisation that returned false: the v for which v'(K + diag(shift))v is the first
 * pivot that was replaced. The factor is of no further use. */
void ldl_failed_direction(ldl *f, double *v);

/* For ldl.c: x = L'^-1 f->work. */
void ldl_solve_backward(ldl *f, double *x);

#endif
