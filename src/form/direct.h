/* The direct form of a fit: P = C'WC + ridge I, q - C'Wd for q, and r + d'Wd / 2 for r. */
#ifndef SRC_FORM_DIRECT_H
#define SRC_FORM_DIRECT_H

#include "lib/dense/linalg.h"
#include "src/problem/problem.h"

/* An n by n array for the cost's matrix or its factor, and scratch of STRIP_ROWS rows like its. */
enum { STRIP_ROWS = 128 };
typedef struct {
    double *values, *strip;
    size_t ld;
} square;

void square_clear(const linalg *la, int n, const square *out);

/* Up to STRIP_ROWS rows of W^1/2 C from row `first` into the strip; returns how many. */
int load_strip(const linalg *la, const nnqp_problem *fit, int first, const square *out);

/* The upper triangle of P, for either kind of cost. */
void direct_dense(const linalg *la, const nnqp_problem *problem, const square *out);

/* A new, finished QP from the first column of d, with the same rows, bounds, penalties and names. A
 * QP keeps its cost. Its sparse P comes from lib/sparse/gram.h, as the sparse engine's does. */
nnqp_code direct_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why);

#endif
