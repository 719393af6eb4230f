/* The QR factorisation of a symmetric matrix K that gains and loses a row and column at a time.
 * Rotations keep it backward stable whatever the inertia of K, and K may be singular between two
 * updates. Each update and each solve takes O(count^2) operations. Start with `k` and `most`. */
#ifndef SRC_ANALYSIS_PATH_BORDERED_QR_H
#define SRC_ANALYSIS_PATH_BORDERED_QR_H

#include "lib/kernels/kernels.h"

typedef struct {
    const kernels *k;
    int count, capacity, most; /* `most` is a bound on the count */
    double *q;                 /* Q', by rows `capacity` apart: Q'K = R */
    double *r;
} bordered_qr;

/* Border K with `column`, whose last entry is the new diagonal. `turned` is Q' times the
 * others, or NULL. False when memory is short. */
bool bordered_append(bordered_qr *f, const double *column, const double *turned);
void bordered_remove(bordered_qr *f, int position);

/* turned = Q'b, and x = K^-1 b. */
void bordered_solve(const bordered_qr *f, const double *b, double *turned, double *x);

static inline double bordered_diagonal(const bordered_qr *f, int i)
{
    return f->r[(size_t)i * ((size_t)f->capacity + 1)];
}

void bordered_free(bordered_qr *f);

#endif
