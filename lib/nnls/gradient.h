/* A guess at the active set by accelerated gradient projection on the dual (Remark 3). */
#ifndef LIB_NNLS_GRADIENT_H
#define LIB_NNLS_GRADIENT_H

#include "lib/nnls/classic.h"

typedef struct {
    double *multiplier, *previous, *ahead; /* m + n, signed by side */
    double *origin, *force, *size;         /* n */
    double step, momentum;
} gradient_guess;

void gradient_lay_out(gradient_guess *g, arena *memory, int n, int m);

/* Start from zero, just after nnls_begin on an empty working set. */
void gradient_begin(gradient_guess *g, nnls *e);

/* One iteration. It moves the engine's w and values. */
void gradient_iterate(gradient_guess *g, nnls *e);

/* Give the engine its w back. The guess is the constraints whose multiplier is not zero. */
void gradient_end(const gradient_guess *g, nnls *e);

#endif
