/* Sparse problems for the tests, and the sparse engine to solve them. */
#ifndef TESTS_SPARSE_PROBLEMS_H
#define TESTS_SPARSE_PROBLEMS_H

#include "tests/support/planted.h"

#include <criterion/criterion.h>
#include <math.h>

#define LIST(...) ((const double[]){__VA_ARGS__})

/* From dense rows; P and the bounds may be NULL. */
nnqp_problem *listed_qp(int n, const double *P, const double *q, int m, const double *A,
                        const double *l, const double *u);

/* The nearest convex sequence to n noisy samples of a wave. Nearly every row is active, and their
 * normal matrix has a condition number of about n^4. */
nnqp_problem *convex_fit(rng *r, int n);

/* n - count + 1 rows, with these entries from the diagonal on. */
void set_band(nnqp_problem *p, nnqp_matrix which, int count, const double *entries);

/* Row i of C has `per_row` entries: in column i mod n, and at random. x is at least 0. */
nnqp_problem *scattered_fit(rng *r, int rows, int n, int per_row);

/* A solver with the sparse engine chosen, which has not solved yet. */
nnqp_solver *sparse_solver(const nnqp_problem *problem, nnqp_guess guess);

/* Solve, and assert the status and that an independent check of the result agrees. */
const result *solve_to(nnqp_solver *solver, nnqp_status status);

/* Solve cold, assert the status and x if it is given, and free the problem. */
void expect_answer(nnqp_problem *problem, nnqp_status status, const double *x);

#endif
