/* The Hessian of a least-squares cost. */
#ifndef SRC_DIAGNOSE_GRAM_H
#define SRC_DIAGNOSE_GRAM_H

#include "src/problem.h"

/* C'WC + ridge I, sparse and symmetric to the last bit. False when it does not fit in memory. */
bool gram_matrix(matrix *out, const nnqp_problem *problem);

#endif
