/* Products with the squares of a matrix's entries, which measure its rows and columns. */
#ifndef LIB_DENSE_SQUARES_H
#define LIB_DENSE_SQUARES_H

#include "lib/kernels/kernels.h"

/* y = (A.^2) x, and y += (A.^2)'x. */
void squares_multiply(const kernels *k, const matrix *a, const double *x, double *y);
void squares_combine(const kernels *k, const matrix *a, const double *x, double *y);

#endif
