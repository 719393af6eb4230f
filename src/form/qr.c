#include "src/form/qr.h"

#include <math.h>

void qr_dense(const linalg *la, const nnqp_problem *fit, double shift, const double *metric,
              const square *out, double *work)
{
    square_clear(la, fit->n, out);
    for (int j = 0; j < fit->n; j++)
        out->values[(size_t)j * (out->ld + 1)] =
            sqrt(fit->ridge + (shift > 0 ? shift * metric[j] : 0));
    for (int first = 0; first < fit->C.rows; first += STRIP_ROWS)
        linalg_qr_append(la, fit->n, out->values, load_strip(la, fit, first, out), out->strip,
                         out->ld, work);
}
