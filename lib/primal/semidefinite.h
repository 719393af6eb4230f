/* Whether a symmetric P is positive semidefinite but for rounding: whether P + shift M is, for the
 * diagonal M with v'Mv >= |v|'|P||v| that scales with the variables. The cheapest of three proofs
 * is used: diagonal dominance; a pivoted factor that stops at a low rank, and leaves a remainder
 * that the shift dominates; a whole Cholesky factor. */
#ifndef LIB_PRIMAL_SEMIDEFINITE_H
#define LIB_PRIMAL_SEMIDEFINITE_H

#include "lib/dense/linalg.h"

typedef enum { SEMIDEFINITE_YES, SEMIDEFINITE_NO, SEMIDEFINITE_NO_MEMORY } semidefinite_answer;

/* The n^2 numbers of a whole factor are allocated only if `may_factor`. */
semidefinite_answer test_semidefinite(const linalg *la, const matrix *P, double shift,
                                      bool may_factor);

#endif
