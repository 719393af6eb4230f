/* The factor of a symmetric matrix K that gains and loses a row and column at a time, and may be
 * singular between two updates. If K is semidefinite it is Cholesky's, which takes a fifth of the
 * work; else it is that of bordered_qr.h, whose functions these follow. */
#ifndef SRC_ANALYSIS_PATH_FACTOR_H
#define SRC_ANALYSIS_PATH_FACTOR_H

#include "lib/primal/triangle.h"
#include "src/analysis/path/bordered_qr.h"

typedef struct {
    const kernels *k;
    int count, most;
    bool semidefinite;
    triangle cholesky;
    bordered_qr qr;
} path_factor;

/* For up to `most` rows. False when memory is short; free it whatever happens. */
bool path_factor_create(path_factor *f, const kernels *k, int most, bool semidefinite);
void path_factor_free(path_factor *f);
void path_factor_clear(path_factor *f);

/* `turned` is what a solve with the column, less its last entry, left there; or NULL. The column
 * may be overwritten. */
bool path_factor_append(path_factor *f, double *column, const double *turned);
void path_factor_remove(path_factor *f, int position);
void path_factor_solve(const path_factor *f, const double *b, double *turned, double *x);

/* About how far row i of K is from depending on those before it. */
double path_factor_pivot(const path_factor *f, int i);

#endif
