/* Small operations on arrays of doubles and on their sizes. */
#ifndef LIB_ARRAYS_H
#define LIB_ARRAYS_H

#include <string.h>

static inline void copy_values(double *to, const double *from, int count)
{
    memcpy(to, from, (size_t)count * sizeof *to);
}

static inline void clear_values(double *values, int count)
{
    memset(values, 0, (size_t)count * sizeof *values);
}

/* A start for an iteration, with entries up to about 1 that no structure of a problem shares. */
static inline void fill_without_pattern(int count, double *x)
{
    for (int i = 0; i < count; i++)
        x[i] = (double)((unsigned)i * (unsigned)i * 2654435761U % 1000003) / 5e5 - 1.000001;
}

static inline int fewer(int a, int b)
{
    return a < b ? a : b;
}

static inline int more(int a, int b)
{
    return a > b ? a : b;
}

#endif
