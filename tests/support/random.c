#include "tests/support/random.h"

#include <math.h>
#include <stdlib.h>

double random_uniform(rng *r, double low, double high)
{
    uint64_t bits = r->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ (bits >> 31)) >> 11), -53);
}

double random_normal(rng *r)
{
    const double radius = sqrt(-2 * log(1 - random_uniform(r, 0, 1)));
    return radius * cos(random_uniform(r, 0, 2 * M_PI));
}

int random_below(rng *r, int limit)
{
    return (int)random_uniform(r, 0, limit);
}

double *random_array(rng *r, size_t count)
{
    double *values = calloc(count + 1, sizeof *values);
    if (!values)
        abort();
    for (size_t i = 0; i < count; i++)
        values[i] = random_normal(r);
    return values;
}
