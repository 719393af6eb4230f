/* Allocations that are checked together and freed together. A zeroed struct is an empty bundle. */
#ifndef LIB_SPARSE_BUNDLE_H
#define LIB_SPARSE_BUNDLE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    union bundle_block *last;
    bool failed; /* some allocation gave NULL */
} bundle;

/* An array, or NULL. Left unzeroed, it takes up memory only as far as it is used. */
void *bundle_take(bundle *p, size_t count, size_t size, bool zeroed);
void bundle_free(bundle *p);

#define BUNDLE_ARRAY(p, type, count) ((type *)bundle_take((p), (size_t)(count), sizeof(type), true))
#define BUNDLE_SCRATCH(p, type, count) \
    ((type *)bundle_take((p), (size_t)(count), sizeof(type), false))

#endif
