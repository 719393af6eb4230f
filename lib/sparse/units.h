/* The sizes that a problem's solution is likely to have, judged from its vectors. */
#ifndef LIB_SPARSE_UNITS_H
#define LIB_SPARSE_UNITS_H

#include "lib/sparse/qp.h"

/* Set qp->unit, qp->furthest and qp->curved, given qp->linear. */
void estimate_units(sparse_qp *qp);

#endif
