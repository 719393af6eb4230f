#include "tests/support/failing_allocation.h"

#include <stddef.h>

static _Thread_local long remaining = -1;
static _Thread_local bool failed;

void fail_allocation_after(long count)
{
    remaining = count;
    failed = false;
}

bool allocation_did_fail(void)
{
    remaining = -1;
    return failed;
}

static bool allowed(void)
{
    const bool now = remaining >= 0 && remaining-- == 0;
    failed = failed || now;
    return !now;
}

/* The linker's --wrap fixes these symbols' names. */
#define WRAP(name, parameters, arguments)                     \
    void *real_##name parameters __asm__("__real_" #name);    \
    void *wrapped_##name parameters __asm__("__wrap_" #name); \
    void *wrapped_##name parameters                           \
    {                                                         \
        return allowed() ? real_##name arguments : NULL;      \
    }

WRAP(malloc, (size_t size), (size))
WRAP(calloc, (size_t count, size_t size), (count, size))
WRAP(realloc, (void *block, size_t size), (block, size))
WRAP(aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(strdup, (const char *text), (text))
