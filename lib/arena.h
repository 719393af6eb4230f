/* Arrays cut from one block of the caller's memory. Run the same layout code twice: on an arena
 * with no base to learn the size, then on the real block. */
#ifndef LIB_ARENA_H
#define LIB_ARENA_H

#include <stddef.h>

enum { ARENA_ALIGNMENT = 64 }; /* a cache line, and the widest vector */

typedef struct {
    char *base;
    size_t used;
} arena;

static inline size_t arena_round(size_t bytes)
{
    return (bytes + ARENA_ALIGNMENT - 1) / ARENA_ALIGNMENT * ARENA_ALIGNMENT;
}

static inline void *arena_take(arena *a, size_t count, size_t size)
{
    const size_t at = a->used;
    a->used += arena_round(count * size);
    return a->base ? a->base + at : NULL;
}

/* The first aligned address in a block that has ARENA_ALIGNMENT bytes to spare. */
static inline arena arena_on(void *block)
{
    const size_t address = (size_t)block;
    return (arena){(char *)block + (arena_round(address) - address), 0};
}

#endif
