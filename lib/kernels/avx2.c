/* The kernels for AVX2 with FMA. */
#include "lib/kernels/kernels.h"

#include <immintrin.h>
#include <math.h>

enum { LANES = 4, TILE_ROWS = 4 };
typedef __m256d vec;
typedef int lane_mask; /* how many lanes, which may be beyond either end */

#define vec_all _mm256_set1_pd
#define vec_load _mm256_loadu_pd
#define vec_store _mm256_storeu_pd
#define first_lanes(count) (count)
#define vec_abs(v) _mm256_andnot_pd(vec_all(-0.0), (v))
#define vec_sqrt _mm256_sqrt_pd
#define vec_max _mm256_max_pd
#define vec_fma _mm256_fmadd_pd
#define vec_product_error _mm256_fmsub_pd

typedef __m256 singles;
#define singles_all _mm256_set1_ps
#define singles_load _mm256_loadu_ps
#define singles_store _mm256_storeu_ps
#define singles_fma _mm256_fmadd_ps
#define vec_load_singles(p) _mm256_cvtps_pd(_mm_loadu_ps(p))
#define vec_store_singles(p, v) _mm_storeu_ps((p), _mm256_cvtpd_ps(v))

static inline vec vec_load_some(const real *p, lane_mask count)
{
    if (__builtin_constant_p(count >= LANES) && count >= LANES)
        return vec_load(p);
    return _mm256_maskload_pd(
        p, _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_set_epi64x(3, 2, 1, 0)));
}

/* On AMD's processors a masked store costs as much as twenty plain ones. */
static inline void vec_store_some(real *p, lane_mask count, vec v)
{
    if (__builtin_expect(count >= LANES, 1)) {
        vec_store(p, v);
    } else if (count >= 2) {
        _mm_storeu_pd(p, _mm256_castpd256_pd128(v));
        if (count == 3)
            p[2] = v[2];
    } else if (count == 1) {
        p[0] = v[0];
    }
}

static inline real vec_sum(vec v)
{
    const __m128d half = _mm256_castpd256_pd128(v) + _mm256_extractf128_pd(v, 1);
    return half[0] + half[1];
}

static inline real vec_largest(vec v)
{
    const __m128d half = _mm_max_pd(_mm256_castpd256_pd128(v), _mm256_extractf128_pd(v, 1));
    return half[0] > half[1] ? half[0] : half[1];
}

static inline int vec_find(vec v, real x)
{
    return __builtin_ffs(_mm256_movemask_pd(_mm256_cmp_pd(v, vec_all(x), _CMP_EQ_OQ))) - 1;
}

static inline void vec_sum4(const vec v[4], real *out)
{
    const vec a = _mm256_hadd_pd(v[0], v[1]), b = _mm256_hadd_pd(v[2], v[3]);
    vec_store(out, _mm256_permute2f128_pd(a, b, 0x21) + _mm256_blend_pd(a, b, 0xc));
}

static inline void vec_transpose(vec v[LANES])
{
    const vec even[2] = {_mm256_unpacklo_pd(v[0], v[1]), _mm256_unpacklo_pd(v[2], v[3])};
    const vec odd[2] = {_mm256_unpackhi_pd(v[0], v[1]), _mm256_unpackhi_pd(v[2], v[3])};
    v[0] = _mm256_permute2f128_pd(even[0], even[1], 0x20);
    v[1] = _mm256_permute2f128_pd(odd[0], odd[1], 0x20);
    v[2] = _mm256_permute2f128_pd(even[0], even[1], 0x31);
    v[3] = _mm256_permute2f128_pd(odd[0], odd[1], 0x31);
}

#define KERNELS kernels_avx2
#define KERNELS_NAME "avx2"
#include "lib/kernels/table_body.h"
