/* Touching a large new block for the first time, small page by small page, can take as long as the
 * work done on it. */
#ifndef LIB_PAGES_H
#define LIB_PAGES_H

#include <stddef.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Ask for huge pages wherever whole ones fit in the block, which may be NULL. Returns the block. */
static inline void *prefer_huge_pages(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t skipped = -(size_t)memory % HUGE_PAGE;
    if (memory && bytes >= skipped + HUGE_PAGE)
        madvise((char *)memory + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)bytes;
#endif
    return memory;
}

#endif
