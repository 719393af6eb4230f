/* Small problems written out by hand. */
#ifndef TESTS_ANALYSIS_FIXTURES_H
#define TESTS_ANALYSIS_FIXTURES_H

#include "tests/support/planted.h"

#include <criterion/criterion.h>
#include <math.h>

/* A literal list and its length, as two arguments. */
#define LIST(...) (const double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double)

void set_matrix(nnqp_problem *problem, nnqp_matrix which, const double *values, int count);
void set_vector(nnqp_problem *problem, nnqp_vector which, const double *values, int count);

/* Minimise |x - target|^2 / 2. */
nnqp_problem *nearest_point(const double *target, int n);

void expect_values(const double *found, const double *wanted, int count);
void expect_matrix(const matrix *found, const double *wanted, int count);

/* Run `attempt` with each of its allocations failing in turn, and then with none. */
void expect_clean_failures(nnqp_code (*attempt)(const nnqp_problem *, failure *),
                           const nnqp_problem *problem);

#endif
