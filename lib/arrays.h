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

static inline int fewer(int a, int b)
{
    return a < b ? a : b;
}

static inline int more(int a, int b)
{
    return a > b ? a : b;
}

#endif
