/* The factorisation L D L' = M M' of a set of rows M, kept up to date as rows come and go
 * (Bemporad 2016: Theorem 2, Corollary 3, Lemma 2). Only the last pivot may be zero.
 *
 * Beside the factor it keeps either M, or the mutually orthogonal rows Q = L^-1 M. Through Q a
 * pivot is the squared length of a computed vector, not a difference of squares, so rows at an
 * angle of 1e-14 are told apart instead of 1e-7; the price is that a removal updates Q as well. */
#ifndef LIB_NNLS_GRAM_H
#define LIB_NNLS_GRAM_H

#include "lib/arena.h"
#include "lib/kernels/kernels.h"

typedef struct {
    const kernels *k;
    int n, count;    /* the length and number of the rows; count <= n + 1 */
    bool orthogonal; /* `rows` is Q, not M */
    size_t ld;       /* of `rows` and `upper` */
    real *rows;
    real *upper; /* L', above the diagonal */
    real *pivot; /* D */
    real *column, *scratch;
} gram;

void gram_lay_out(gram *g, arena *memory, const kernels *k, int n, bool orthogonal);

static inline real *gram_row(const gram *g, int i)
{
    return g->rows + (size_t)i * g->ld;
}

/* Append the row that the caller has written to gram_row(g, g->count). Returns its pivot: the
 * squared distance of the row from the span of the others. */
real gram_append(gram *g);

/* Remove the rows at the `count` increasing positions. The rest keep their order. */
void gram_remove(gram *g, const int *positions, int count);

/* Take rows out of the factor but leave their places, with a negative pivot, until gram_remove
 * closes them up all at once. Meanwhile the two solves below give zero there. `h`, a result of
 * gram_forward, is kept up to date. */
void gram_mark_removed(gram *g, const int *positions, int count, real *h);

/* x = D^-1 L^-1 x, where x is zero before `first`; a zero pivot gives zero. */
void gram_forward(const gram *g, int first, real *x);

/* x = L^-T x. */
void gram_backward(const gram *g, real *x);

/* w += alpha M'x, given also h = L'x, which is zero before `first`. */
void gram_combine(const gram *g, real alpha, const real *x, const real *h, int first, real *w);

/* h = D^-1 L^-1 M w, on the first `count` rows: L^-T h is the x that minimises |M'x - w|. */
void gram_project(const gram *g, int count, const real *w, real *h);

#endif
