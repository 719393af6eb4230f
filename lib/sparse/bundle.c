#include "lib/sparse/bundle.h"

#include <stdint.h>
#include <stdlib.h>

typedef union bundle_block {
    union bundle_block *previous;
    long double alignment;
} bundle_block;

void *bundle_take(bundle *p, size_t count, size_t size, bool zeroed)
{
    bundle_block *block = NULL;
    if (count <= (SIZE_MAX - sizeof *block) / size) {
        const size_t bytes = sizeof *block + count * size;
        block = zeroed ? calloc(1, bytes) : malloc(bytes);
    }
    if (!block) {
        p->failed = true;
        return NULL;
    }
    block->previous = p->last;
    p->last = block;
    return block + 1;
}

void bundle_free(bundle *p)
{
    while (p->last) {
        bundle_block *block = p->last;
        p->last = block->previous;
        free(block);
    }
    p->failed = false;
}
