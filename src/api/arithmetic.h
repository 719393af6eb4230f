/* The library computes with infinities and NaN on purpose, and its check needs rounding to nearest
 * and gradual underflow. A caller may have turned on traps or other modes, so every entry that
 * computes sets the default ones, and puts the caller's back. Threads inherit them when started. */
#ifndef SRC_API_ARITHMETIC_H
#define SRC_API_ARITHMETIC_H

#include <fenv.h>
#include <stdbool.h>

typedef struct {
    bool changed;
    fenv_t saved;
} caller_arithmetic;

/* Saving and restoring costs a tenth of a microsecond, where reading the modes costs nothing. */
static inline bool arithmetic_is_default(void)
{
#ifdef __x86_64__
    enum { SSE_FLAGS = 0x3F, SSE_DEFAULT = 0x1F80, X87_DEFAULT = 0x37F };
    unsigned short x87;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    return x87 == X87_DEFAULT && (__builtin_ia32_stmxcsr() & ~(unsigned)SSE_FLAGS) == SSE_DEFAULT;
#else
    return false;
#endif
}

static inline void arithmetic_enter(caller_arithmetic *caller)
{
    caller->changed = !arithmetic_is_default();
    if (caller->changed) {
        fegetenv(&caller->saved);
        fesetenv(FE_DFL_ENV);
    }
}

static inline void arithmetic_leave(const caller_arithmetic *caller)
{
    if (caller->changed)
        fesetenv(&caller->saved);
}

/* The default modes from here to the end of the block, under the name `caller`. */
#define DEFAULT_ARITHMETIC(caller)                                       \
    __attribute__((cleanup(arithmetic_leave))) caller_arithmetic caller; \
    arithmetic_enter(&(caller))

#endif
