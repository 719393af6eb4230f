#include "lib/sparse/bundle.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 1 << 21 };

/* Blocks that an allocator cuts from its heap, and about as many as it keeps when they are freed.
 */
enum { HEAP_BLOCK = 8 * HUGE_PAGE, MOST_HEAP_BLOCKS = 14 };

typedef union bundle_block {
    union bundle_block *previous;
    long double alignment;
} bundle_block;

/* Faulting in small pages takes a fifth of a large banded solve. This is only advice. */
static void ask_for_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block, (void)bytes;
#endif
}

void *bundle_take(bundle *b, size_t count, size_t size, bool zeroed)
{
    const size_t bytes = sizeof(bundle_block) + count * size;
    bundle_block *block = NULL;
    if (count <= (SIZE_MAX - sizeof *block) / size)
        block = zeroed ? calloc(1, bytes) : malloc(bytes);
    if (!block) {
        b->failed = true;
        return NULL;
    }
    ask_for_huge_pages((char *)block, bytes);
    block->previous = b->last;
    b->last = block;
    return block + 1;
}

void bundle_vectors(bundle *b, double **const *slots, size_t count, int length)
{
    double *all = BUNDLE_ARRAY(b, double, count *(size_t)length);
    for (size_t i = 0; i < count; i++)
        *slots[i] = all ? all + i * (size_t)length : NULL;
}

void bundle_expect(double bytes)
{
    bundle ahead = {0};
    for (int taken = 0; taken < MOST_HEAP_BLOCKS && bytes > HUGE_PAGE + (double)taken * HEAP_BLOCK;
         taken++)
        bundle_take(&ahead, HEAP_BLOCK, 1, false);
    bundle_free(&ahead);
}

void bundle_free(bundle *b)
{
    while (b->last) {
        bundle_block *block = b->last;
        b->last = block->previous;
        free(block);
    }
    b->failed = false;
}
