/* The typical size of some numbers: roughly the geometric mean of those finite and not zero. */
#ifndef LIB_SPARSE_TYPICAL_H
#define LIB_SPARSE_TYPICAL_H

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    double logarithms;
    double count;
} typical;

/* log2 |value| to within 0.09: the bits of a double, read as a fixed-point number. */
static inline double rough_log2(double value)
{
    const double size = fabs(value);
    int64_t bits;
    memcpy(&bits, &size, sizeof bits);
    return (double)bits * 0x1p-52 - 1023;
}

static inline void typical_add(typical *t, double value)
{
    if (value != 0 && isfinite(value)) {
        t->logarithms += rough_log2(value);
        t->count++;
    }
}

/* Zero if there were no such numbers. */
static inline double typical_size(const typical *t)
{
    return t->count > 0 ? exp2(t->logarithms / t->count) : 0;
}

#endif
