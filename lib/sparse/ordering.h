/* An elimination order for a sparse symmetric matrix, and what its factor will cost. */
#ifndef LIB_SPARSE_ORDERING_H
#define LIB_SPARSE_ORDERING_H

#include "lib/matrix.h"
#include "lib/sparse/bundle.h"

/* Step k eliminates node order[k]. The steps are a postorder of the elimination tree. */
typedef struct {
    int *order;
    int *step;             /* the inverse of `order` */
    int *parent;           /* by step; -1 at a root */
    int *count;            /* by step: the entries in that column of L, its diagonal included */
    double entries, flops; /* of the whole factor */
    bool echelon;          /* a band in which each row comes just after a variable of its own */
    bundle memory;
} ordering;

/* `k` is compressed and has both triangles; its first nodes are the variables, whose own
 * order is kept if they form a band. Takes time and memory in proportion to k, not to its
 * factor. Returns false when memory is short; call ordering_free either way. */
bool ordering_create(ordering *out, const matrix *k, int variables);
void ordering_free(ordering *o);

/* For ordering.c. Returns false when memory is short. */
bool order_by_minimum_degree(const matrix *k, int *order);

#endif
