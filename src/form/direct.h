/* The direct form of a fit: P = C'WC + ridge I, q - C'Wd for q, and r + d'Wd / 2 for r. */
#ifndef SRC_FORM_DIRECT_H
#define SRC_FORM_DIRECT_H

#include "lib/arena.h"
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

/* C'Wd and d'Wd, and the d that they are of. */
typedef struct {
    double *moments, squares, *d;
    bool known;
} linear_terms;

void direct_lay_out(linear_terms *terms, arena *memory, const nnqp_problem *problem);

/* The upper triangle of P, for either kind of cost. In the second, the pass over a dense C also
 * fills `terms`, unless that is NULL. */
void direct_dense(const linalg *la, const nnqp_problem *problem, const square *out);
void direct_cost(const linalg *la, const nnqp_problem *problem, const square *out,
                 linear_terms *terms);

/* Bring the terms up to date with the fit's d. C is read only if that has changed. */
void direct_linear(const linalg *la, const nnqp_problem *fit, linear_terms *terms);

/* A new, finished QP from the first column of d, with the same rows, bounds, penalties and names. A
 * QP keeps its cost. Its sparse P comes from lib/sparse/gram.h, as the sparse engine's does. */
nnqp_code direct_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why);

#endif
