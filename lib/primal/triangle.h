/* An upper triangular factor R = diag(scale) U, with ones on U's diagonal, that gains and loses
 * columns. Each change takes time in proportion to its entries. */
#ifndef LIB_PRIMAL_TRIANGLE_H
#define LIB_PRIMAL_TRIANGLE_H

#include "lib/kernels/kernels.h"

/* Room for a square matrix, stored by rows. A zeroed struct has none. */
typedef struct {
    double *values;
    size_t ld;
} square;

/* Make room for `order` rows, and no more than `most`, keeping the first `kept`. */
bool square_reserve(square *a, int kept, int order, int most);

static inline double *square_row(const square *a, int i)
{
    return a->values + (size_t)i * a->ld;
}

typedef struct {
    square u;
    double *scale; /* only the last may be 0 */
} triangle;

/* x = diag(scale)^-2 U^-T x, and x = U^-1 x: together they solve with R'R, of order n. */
void triangle_forward(const kernels *k, const triangle *t, int n, double *x);
void triangle_back(const kernels *k, const triangle *t, int n, double *x);

/* Set column n: n entries of U, and R's diagonal entry. */
void triangle_append(triangle *t, int n, const double *column, double diagonal);

/* Take ratio[j] times column `gone` from each other column j, unless `ratio` is NULL; then delete
 * that column, and rotate what is left of the n into a triangle again. */
void triangle_delete(const kernels *k, triangle *t, int n, int gone, const double *ratio);

#endif
