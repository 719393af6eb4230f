/* One set of kernels. The including file defines KERNELS and KERNELS_NAME, the types vec and
 * lane_mask, LANES, TILE_ROWS, and the vec_* operations; +, - and * apply to a vec as they are. */

#include "lib/arrays.h"

#include <assert.h>

/* For helpers whose constant arguments must fold away, and for loops over an array of vectors,
 * which must be unrolled early to stay in registers. Neither is forced in a build with assertions,
 * since a sanitizer takes minutes to compile the result. */
#if defined(NDEBUG) || defined(NNQP_EMBEDDED)
#define SPECIALISED static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 12")
#else
#define SPECIALISED static inline
#define UNROLLED
#endif

#include "lib/kernels/vector_body.h"

#include "lib/kernels/triangle_body.h"

#ifndef NNQP_EMBEDDED
#include "lib/wide.h"

#include "lib/kernels/gemm_body.h"
#include "lib/kernels/residual_body.h"
#include "lib/kernels/single_body.h"
#endif

const kernels KERNELS = {
    .name = KERNELS_NAME,
    .dot = dot,
    .scale = scale,
    .axpy = axpy,
    .inverse_roots = inverse_roots,
    .rotate = rotate,
    .multiply = multiply,
    .combine = combine,
    .multiply_squares = multiply_squares,
    .solve_upper = solve_upper,
    .solve_upper_transposed = solve_upper_transposed,
    .price = price,
    .move_back = move_back,
#ifndef NNQP_EMBEDDED
    .eliminate = eliminate,
    .cholesky_rows = cholesky_rows,
    .largest_product = largest_product,
    .combine_squares = combine_squares,
    .combine_listed = combine_listed,
    .multiply_listed = multiply_listed,
    .to_single = to_single,
    .multiply_single = multiply_single,
    .gemm = gemm,
    .substitute = substitute,
    .transpose = transpose,
    .multiply_sized = multiply_sized,
    .combine_sized = combine_sized,
    .multiply_wide = multiply_wide,
    .combine_wide = combine_wide,
#endif
};
