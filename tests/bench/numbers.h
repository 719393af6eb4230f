/* The programs here take their problems from experiments.py, as numbers on standard input. */
#ifndef TESTS_BENCH_NUMBERS_H
#define TESTS_BENCH_NUMBERS_H

#include "lib/real.h"

#include <stdio.h>
#include <stdlib.h>

static inline void *allocate(size_t count, size_t size)
{
    void *block = calloc(count + 1, size);
    if (!block)
        abort();
    return block;
}

/* A new array of the next `count` numbers. */
static inline real *read_numbers(int count)
{
    real *values = allocate((size_t)count, sizeof *values);
    for (int i = 0; i < count; i++) {
        double value;
        if (scanf("%lf", &value) != 1)
            abort();
        values[i] = (real)value;
    }
    return values;
}

static inline void print_line(int count, const real *values)
{
    for (int i = 0; i < count; i++)
        printf(" %.17g", (double)values[i]);
    printf("\n");
}

#endif
