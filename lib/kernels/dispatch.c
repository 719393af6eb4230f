#include "lib/kernels/kernels.h"

#ifdef __x86_64__
extern const kernels kernels_avx2, kernels_avx512;

const kernels *kernels_at(int level)
{
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (level == 1 && avx2)
        return &kernels_avx2;
    if (level == 2 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512vl"))
        return &kernels_avx512;
    return level == 0 ? &kernels_portable : NULL;
}
#else
const kernels *kernels_at(int level)
{
    return level == 0 ? &kernels_portable : NULL;
}
#endif

const kernels *kernels_best(void)
{
    int level = 0;
    while (kernels_at(level + 1))
        level++;
    return kernels_at(level);
}

/* AVX-512 is slow for its first microseconds, which is all the time that a tiny problem takes. */
const kernels *kernels_for(int length)
{
    enum { TINY = 16 };
    const kernels *narrow = length <= TINY ? kernels_at(1) : NULL;
    return narrow ? narrow : kernels_best();
}
