/* Allocations that are checked together and freed together. A zeroed struct is an empty bundle.
 * An arena needs every size first; the size of a sparse array follows from those filled before. */
#ifndef LIB_SPARSE_BUNDLE_H
#define LIB_SPARSE_BUNDLE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    union bundle_block *last;
    bool failed; /* some allocation gave NULL */
} bundle;

/* An array, or NULL. Left unzeroed, it takes up memory only as far as it is used. */
void *bundle_take(bundle *b, size_t count, size_t size, bool zeroed);

/* Point each of the `count` slots at `length` doubles, which are not cleared. */
void bundle_vectors(bundle *b, double **const *slots, size_t count, size_t length);

void bundle_free(bundle *b);

#define BUNDLE_ARRAY(b, type, count) ((type *)bundle_take((b), (size_t)(count), sizeof(type), true))
#define BUNDLE_SCRATCH(b, type, count) \
    ((type *)bundle_take((b), (size_t)(count), sizeof(type), false))

#define BUNDLE_VECTORS(b, length, ...)                   \
    bundle_vectors((b), (double **const[]){__VA_ARGS__}, \
                   sizeof((double **[]){__VA_ARGS__}) / sizeof(double **), (size_t)(length))

#endif
