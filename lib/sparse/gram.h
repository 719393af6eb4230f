/* The normal matrix of a compressed C. */
#ifndef LIB_SPARSE_GRAM_H
#define LIB_SPARSE_GRAM_H

#include "lib/matrix.h"

/* An upper bound on the number of entries in C'C. C may be of either storage. */
double gram_entries(const matrix *C);

/* P + C' diag(weights) C, compressed. P is symmetric and compressed, or has no rows; NULL weights
 * are ones. Returns false when memory is short, leaving `out` empty. */
bool gram_create(matrix *out, const matrix *P, const matrix *C, const double *weights);

#endif
