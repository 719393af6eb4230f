/* Passes over the nodes are plain loops, marked `omp simd` where their sums and maxima may be taken
 * in any order. No OpenMP library is involved. */
#ifndef LIB_SPARSE_VECTORISED_H
#define LIB_SPARSE_VECTORISED_H

#include <limits.h> /* for __GLIBC__ */

/* A static function that is also compiled for AVX2, which the loader picks if the processor has it.
 * That choice comes before ThreadSanitizer can start. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && \
    !defined(__SANITIZE_THREAD__)
#define VECTORISED static __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED static
#endif

/* A body that is compiled anew for each caller's constant arguments. */
#define TEMPLATE static inline __attribute__((always_inline))

#endif
