/* How large numbers are. */
#ifndef LIB_SIZES_H
#define LIB_SIZES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Unlike fmax and fmin these are inlined. If either is NaN they give the second. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}

static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double clamp(double value, double low, double high)
{
    return lesser(larger(value, low), high);
}

static inline double largest_size(int count, const double *values)
{
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = larger(largest, fabs(values[k]));
    return largest;
}

/* Copy with the largest entry made about one, and those up to `noise` times it made zero. */
static inline void normalise(int count, const double *from, double noise, double *to)
{
    const double largest = largest_size(count, from);
    const double factor = isnormal(largest) ? exp2(-logb(largest)) : 0;
    for (int k = 0; k < count; k++)
        to[k] = fabs(from[k]) > noise * largest ? factor * from[k] : 0;
}

/* About how far a sum in 80-bit arithmetic is off. Nothing is done to bring a residual within a
 * tolerance below this, since a user's own check could not confirm it. */
static inline double extended_doubt(double size, double terms)
{
    return 0x1p-65 * size * sqrt(terms);
}

/* log2 |value| to within 0.09: the bits of a double, read as a fixed-point number. */
static inline double rough_log2(double value)
{
    const double size = fabs(value);
    int64_t bits;
    memcpy(&bits, &size, sizeof bits);
    return (double)bits * 0x1p-52 - 1023;
}

#endif
