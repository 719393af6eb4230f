/* Scaling of the variables, the rows and the cost. */
#ifndef LIB_SPARSE_EQUILIBRATE_H
#define LIB_SPARSE_EQUILIBRATE_H

#include "lib/sparse/qp.h"

/* Balancing geometric means undoes a change of units, but is misled by negligible entries and lets
 * scales drift along a chain of rows. Balancing the largest entries has neither the virtue nor the
 * faults. The likelier choice is the first for a matrix far from balance with few such entries. */
typedef enum { SCALING_LIKELIER, SCALING_OTHER } scaling_choice;

/* Replace K and the diagonal by S K S and S diagonal S, and the cost's parts to match, so that the
 * entries are near one in size. A point of the old problem is S times a point of the new one.
 * `scale` receives the diagonal of S. Its entries are powers of two, so nothing is rounded.
 * The vectors are the caller's to scale. Returns false when memory is short. */
bool equilibrate(sparse_qp *qp, scaling_choice choice, double *scale);

#endif
