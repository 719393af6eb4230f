/* A seeded generator (SplitMix64), so that every run tests the same problems. */
#ifndef TESTS_SUPPORT_RANDOM_H
#define TESTS_SUPPORT_RANDOM_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t state;
} rng;

double random_uniform(rng *r, double low, double high);
double random_normal(rng *r);
int random_below(rng *r, int limit);

/* A new array of normal numbers, for the caller to free. */
double *random_array(rng *r, size_t count);

#endif
