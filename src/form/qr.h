/* The qr form of a fit: a factor R of its Hessian R'R, found without squaring C. */
#ifndef SRC_FORM_QR_H
#define SRC_FORM_QR_H

#include "src/form/direct.h"

/* The R of a QR factorisation of W^1/2 C over the root of ridge I + shift diag(metric). `metric` is
 * not read if the shift is 0. `work` has QR_WORK_ROWS rows like those of `out`. */
void qr_dense(const linalg *la, const nnqp_problem *fit, double shift, const double *metric,
              const square *out, double *work);

#endif
