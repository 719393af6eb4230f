/* The kernels in plain C: a vector of one lane. */
#include "lib/kernels/kernels.h"

#include <math.h>

enum { LANES = 1, TILE_ROWS = 4 };
typedef real vec;
typedef bool lane_mask;

#define first_lanes(count) ((count) > 0)
#define vec_all(x) ((real)(x))
#define vec_load(p) (*(p))
#define vec_store(p, v) (*(p) = (v))
#define vec_load_some(p, mask) ((mask) ? *(p) : 0)
#define vec_abs real_abs
#define vec_sqrt real_sqrt
#define vec_sum(v) (v)
#define vec_largest(v) (v)
#define vec_find(v, x) ((v) == (x) ? 0 : -1)
#define vec_fma(a, b, c) ((a) * (b) + (c))
#define vec_product_error(a, b, rounded) fma((a), (b), -(rounded))

#ifndef NNQP_EMBEDDED
typedef float singles;
#define singles_all(x) (x)
#define singles_load vec_load
#define singles_store vec_store
#define singles_fma vec_fma
#define vec_load_singles(p) ((real) * (p))
#define vec_store_singles(p, v) (*(p) = (float)(v))
#endif

static inline void vec_store_some(real *p, lane_mask mask, vec v)
{
    if (mask)
        *p = v;
}

static inline vec vec_max(vec a, vec b)
{
    return a > b ? a : b;
}

static inline void vec_sum4(const vec v[4], real *out)
{
    for (int i = 0; i < 4; i++)
        out[i] = v[i];
}

#define vec_transpose(v) ((void)(v))

#define KERNELS kernels_portable
#define KERNELS_NAME "portable"
#include "lib/kernels/table_body.h"
