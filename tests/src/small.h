/* Small problems written out in a test, and the ways to solve them. */
#ifndef TESTS_SRC_SMALL_H
#define TESTS_SRC_SMALL_H

#include "tests/support/planted.h"

#include <criterion/criterion.h>
#include <math.h>

#define LIST(...) ((const double[]){__VA_ARGS__})

/* Dense matrices, row after row. What is NULL is absent. */
typedef struct {
    int n, m, samples;
    const double *P, *q, *C, *d, *weights, *A, *l, *u, *lb, *ub;
    double ridge;
} small;

nnqp_problem *small_problem(small s);

typedef struct {
    nnqp_form form;
    nnqp_engine engine;
} method;

enum { METHODS = 9 };
extern const method methods[METHODS];

/* A smooth nonnegative x seen through `samples` decays, whose tails fall far below rounding. */
nnqp_problem *decay_fit(int samples, int n);

/* Assert the status, and x to 1e-12 if it is given, by every method. Frees the problem. */
void assert_outcome(nnqp_problem *problem, nnqp_status status, const double *x);

#endif
