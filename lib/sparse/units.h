/* The sizes that a problem's solution is likely to have, judged from its vectors. */
#ifndef LIB_SPARSE_UNITS_H
#define LIB_SPARSE_UNITS_H

#include "lib/sparse/qp.h"

/* A bound this many times further out than those that exclude zero, or than one if none does, is
 * taken to stand for no bound. A start that is too small costs steps; one too large, digits. */
#define DISTANT 1e5

/* Set qp->unit, qp->furthest and qp->curved, given qp->linear. */
void estimate_units(sparse_qp *qp);

#endif
