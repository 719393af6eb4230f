/* The tolerances of the check, and the thresholds that the engines share with it. */
#ifndef SRC_CHECK_TOLERANCES_H
#define SRC_CHECK_TOLERANCES_H

#include <stdbool.h>

typedef struct {
    double absolute, relative;
} tolerances;

#define DEFAULT_EPS_ABS 1e-8
#define DEFAULT_EPS_REL 1e-9

/* What a long computation in doubles leaves in place of a zero, as a share of its terms: some
 * hundreds of roundings. */
#define ROUNDING_NOISE 1e-13

/* A semidefinite matrix that was computed in doubles is definite after adding this share of the
 * sizes of each row to its diagonal. */
#define SEMIDEFINITE_SHIFT 1e-12

/* Files often keep six digits, and a convex Hessian rounded so has curvature down to this. */
#define DATA_ROUNDING 5e-6

/* A sum in a certificate counts as zero below this share of its terms. The certificate is then
 * exact for data that differs from the user's in the last five bits, about what computing it
 * leaves there. */
#define CERTIFICATE_ZERO 0x1p-47

/* Rows that contradict each other by less than this share of their size were most likely meant to
 * agree, as when an equality is repeated with fewer digits. */
#define SLIGHT_CONFLICT 1e-10

/* Computed bounds, such as 1e-16 for zero, can contradict each other by their rounding alone. That
 * is provable, but no user means it, so no engine calls it infeasibility. `size` is that of the
 * bounds in the conflict plus the values that its rows typically take. */
static inline bool conflict_is_rounding(double margin, double size)
{
    return margin <= ROUNDING_NOISE * size;
}

#endif
