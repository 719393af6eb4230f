/* L D L' of K + diag(shift), for one sparse symmetric K and many shifts.
 *
 * The matrix should be quasi-definite: positive definite on its first `positive` nodes and negative
 * definite on the rest. Any elimination order then has pivots of known sign, so there is no search
 * for pivots and the layout is made once. An infinite shift takes its node out of the system: its
 * equation is ignored and its unknown is zero. */
#ifndef LIB_SPARSE_LDL_H
#define LIB_SPARSE_LDL_H

#include "lib/sparse/ordering.h"

typedef struct ldl ldl;

/* About the bytes that ldl_create will take. */
double ldl_bytes(const matrix *k, const ordering *o);

/* The symbolic factorisation, from k's pattern. Of no use if `memory` has failed. */
ldl *ldl_create(const matrix *k, const ordering *o, int positive, bundle *memory);

/* Take the values of a matrix with that pattern. */
void ldl_load(ldl *f, const matrix *k);

/* Factor, redoing only the columns that a changed shift reaches. A pivot of the wrong sign, or
 * less than half its shift, can only come from rounding or from a K that is not quasi-definite.
 * It is replaced by a safe one, and the call returns false. No shift may be zero. */
bool ldl_factor(ldl *f, const double *shift);

/* Overwrite b with the solution. */
void ldl_solve(ldl *f, double *b);

/* After a factorisation that returned false: the v for which v'(K + diag(shift))v is the first
 * pivot that was replaced. */
void ldl_failed_direction(ldl *f, double *v);

#endif
