#include "lib/sparse/bundle.h"

#include "lib/pages.h"

#include <stdint.h>
#include <stdlib.h>

typedef union bundle_block {
    union bundle_block *previous;
    max_align_t alignment;
} bundle_block;

void *bundle_take(bundle *b, size_t count, size_t size, bool zeroed)
{
    const size_t bytes = sizeof(bundle_block) + count * size;
    bundle_block *block = NULL;
    if (count <= (SIZE_MAX - sizeof *block) / size)
        block = prefer_huge_pages(zeroed ? calloc(1, bytes) : malloc(bytes), bytes);
    if (!block) {
        b->failed = true;
        return NULL;
    }
    block->previous = b->last;
    b->last = block;
    return block + 1;
}

void bundle_vectors(bundle *b, double **const *slots, size_t count, size_t length)
{
    double *all = BUNDLE_SCRATCH(b, double, count *length);
    for (size_t i = 0; i < count; i++)
        *slots[i] = all ? all + i * length : NULL;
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
