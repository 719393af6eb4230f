/* The normal matrix of a compressed C. */
#ifndef LIB_SPARSE_GRAM_H
#define LIB_SPARSE_GRAM_H

#include "lib/matrix.h"

#include <math.h>

/* An upper bound on the number of entries in C'C. C may be of either storage. */
double gram_entries(const matrix *C);

typedef enum { GRAM_FORMED, GRAM_TOO_FULL, GRAM_NO_MEMORY } gram_outcome;

/* P + C' diag(weights) C, compressed, unless it has more than `most` entries. P is symmetric and
 * compressed, or has no rows; NULL weights are ones. A failure leaves `out` empty. */
gram_outcome gram_create_within(matrix *out, const matrix *P, const matrix *C,
                                const double *weights, double most);

static inline bool gram_create(matrix *out, const matrix *P, const matrix *C, const double *weights)
{
    return gram_create_within(out, P, C, weights, INFINITY) == GRAM_FORMED;
}

#endif
