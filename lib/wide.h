/* Sums of two doubles, high + low, which carry about 32 digits. */
#ifndef LIB_WIDE_H
#define LIB_WIDE_H

#include <math.h>

/* (high, low) += term. The rounding error of the sum goes to `low` exactly. */
static inline void wide_add(double term, double *high, double *low)
{
    const double sum = *high + term, taken = sum - *high;
    *low += (*high - (sum - taken)) + (term - taken);
    *high = sum;
}

/* (high, low) += a (x + x_low). */
static inline void wide_add_product(double a, double x, double x_low, double *high, double *low)
{
    const double term = a * x;
    *low += fma(a, x, -term) + a * x_low;
    wide_add(term, high, low);
}

/* Make `high` the double nearest to the sum. */
static inline void wide_normalise(double *high, double *low)
{
    const double rest = *low;
    *low = 0;
    wide_add(rest, high, low);
}

#endif
