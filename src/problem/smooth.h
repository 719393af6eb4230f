/* The second differences that `smooth` penalises. */
#ifndef SRC_PROBLEM_SMOOTH_H
#define SRC_PROBLEM_SMOOTH_H

#include "src/problem/problem.h"

/* The first variable that a difference takes in; the last difference begins at n - 3. */
static inline int first_smoothed(const nnqp_problem *p)
{
    return p->smooth > 0 ? p->intercept : p->n;
}

/* The coefficients of x_j, x_j+1 and x_j+2: those of the second derivative, with the mean gap
 * between knots as the unit of length. For even knots they are 1, -2, 1. */
static inline void second_difference(const nnqp_problem *p, int j, double out[3])
{
    const double *t = p->knots;
    const double unit = t ? (t[p->n - 1] - t[p->intercept]) / (p->n - 1 - p->intercept) : 1;
    const double before = t ? (t[j + 1] - t[j]) / unit : 1,
                 after = t ? (t[j + 2] - t[j + 1]) / unit : 1;
    out[0] = 2 / (before * (before + after));
    out[2] = 2 / (after * (before + after));
    out[1] = -(out[0] + out[2]);
}

#endif
