/* The BLAS and LAPACK routines that large problems use, loaded when first needed. They take
 * matrices by columns, so each sees the transpose of ours. The trailing size_t arguments are the
 * lengths of the character arguments, as Fortran passes them. */
#ifndef LIB_DENSE_LAPACK_H
#define LIB_DENSE_LAPACK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    void (*dgemm)(const char *trans_a, const char *trans_b, const int *m, const int *n,
                  const int *k, const double *alpha, const double *a, const int *lda,
                  const double *b, const int *ldb, const double *beta, double *c, const int *ldc,
                  size_t, size_t);
    void (*dtplqt)(const int *m, const int *n, const int *l, const int *mb, double *a,
                   const int *lda, double *b, const int *ldb, double *t, const int *ldt,
                   double *work, int *info);
    void (*dgeqp3)(const int *m, const int *n, double *a, const int *lda, int *pivots, double *tau,
                   double *work, const int *work_length, int *info);
    void (*dorgqr)(const int *m, const int *n, const int *k, double *a, const int *lda,
                   const double *tau, double *work, const int *work_length, int *info);
    bool tuned; /* OpenBLAS, not the reference code, which is slower than our own kernels */
} lapack;

/* Returns false, with every routine NULL, if no library has them. */
bool lapack_load(lapack *out);

#endif
