/* The kernels for AVX-512. */
#include "lib/kernels/kernels.h"

#include <immintrin.h>
#include <math.h>

enum { LANES = 8, TILE_ROWS = 8 };
typedef __m512d vec;
typedef __mmask8 lane_mask;

#define vec_all _mm512_set1_pd
#define vec_load _mm512_loadu_pd
#define vec_store _mm512_storeu_pd
#define vec_load_some(p, mask) _mm512_maskz_loadu_pd((mask), (p))
#define vec_store_some _mm512_mask_storeu_pd
#define vec_abs _mm512_abs_pd
#define vec_sqrt _mm512_sqrt_pd
#define vec_max _mm512_max_pd
#define vec_fma _mm512_fmadd_pd
#define vec_product_error _mm512_fmsub_pd
#define vec_sum _mm512_reduce_add_pd
#define vec_largest _mm512_reduce_max_pd

typedef __m512 singles;
#define singles_all _mm512_set1_ps
#define singles_load _mm512_loadu_ps
#define singles_store _mm512_storeu_ps
#define singles_fma _mm512_fmadd_ps
#define vec_load_singles(p) _mm512_cvtps_pd(_mm256_loadu_ps(p))
#define vec_store_singles(p, v) _mm256_storeu_ps((p), _mm512_cvtpd_ps(v))

static inline lane_mask first_lanes(int count)
{
    return (lane_mask)((1U << (count > LANES ? LANES : count < 0 ? 0 : count)) - 1);
}

static inline int vec_find(vec v, real x)
{
    return __builtin_ffs(_mm512_cmp_pd_mask(v, vec_all(x), _CMP_EQ_OQ)) - 1;
}

static inline void vec_sum4(const vec v[4], real *out)
{
    const vec a = _mm512_unpacklo_pd(v[0], v[1]) + _mm512_unpackhi_pd(v[0], v[1]);
    const vec b = _mm512_unpacklo_pd(v[2], v[3]) + _mm512_unpackhi_pd(v[2], v[3]);
    const vec c = _mm512_permutex2var_pd(a, _mm512_set_epi64(11, 10, 3, 2, 9, 8, 1, 0), b) +
                  _mm512_permutex2var_pd(a, _mm512_set_epi64(15, 14, 7, 6, 13, 12, 5, 4), b);
    _mm256_storeu_pd(out, _mm512_castpd512_pd256(c) + _mm512_extractf64x4_pd(c, 1));
}

static inline void vec_transpose(vec v[LANES])
{
    vec a[LANES], b[LANES];
    for (int i = 0; i < LANES; i += 2) {
        a[i] = _mm512_unpacklo_pd(v[i], v[i + 1]);
        a[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
    }
    for (int i = 0; i < 4; i++) {
        const int at = i + (i & 2);
        b[at] = _mm512_shuffle_f64x2(a[at], a[at + 2], 0x88);
        b[at + 2] = _mm512_shuffle_f64x2(a[at], a[at + 2], 0xdd);
    }
    for (int i = 0; i < 4; i++) {
        v[i] = _mm512_shuffle_f64x2(b[i], b[i + 4], 0x88);
        v[i + 4] = _mm512_shuffle_f64x2(b[i], b[i + 4], 0xdd);
    }
}

#define KERNELS kernels_avx512
#define KERNELS_NAME "avx512"
#include "lib/kernels/table_body.h"
