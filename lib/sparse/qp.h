/* The problem as the sparse methods see it. Variables and rows are both called nodes: nodes 0 to
 * n - 1 are the variables, and the rest are the rows. A point w holds x and then y, and
 *
 *     f = (K + diag(diagonal)) w + q,     K = [H A'; A 0].
 *
 * A variable has the value x_j and the multiplier -f_j; a row has the value f_i and the multiplier
 * y_i. The point is optimal when every value is within its bounds and every multiplier is zero, or
 * positive at an upper bound, or negative at a lower one. A row with diagonal -1/p may be missed by
 * v at the cost p v^2 / 2, which is how a least-squares row enters the slack form. */
#ifndef LIB_SPARSE_QP_H
#define LIB_SPARSE_QP_H

#include "lib/kernels/kernels.h"
#include "lib/sizes.h"
#include "lib/sparse/bundle.h"

/* The relative error that a few roundings leave in a point, and that of a point called exact. */
#define POINT_ROUNDING 1e-15
#define EXACT (10 * POINT_ROUNDING)

/* A bound this many times further out than those that exclude zero, or than one if none does, is
 * taken to stand for no bound. A start that is too small costs steps; one too large, digits. */
#define DISTANT 1e5

/* A figure for the values and one for the multipliers. */
typedef struct {
    double primal, dual;
} pair;

/* H = P + C' diag(weights) C is rounded when formed. Residuals are taken from these parts instead,
 * as the gradient of x'Px / 2 + sum weights (Cx - d)^2 / 2. */
typedef struct {
    matrix P, C; /* compressed; P may have no rows */
    double *weights, *d;
    wide_vector misfit; /* scratch */
} cost_parts;

typedef struct {
    int n, size;
    matrix K;              /* compressed, both triangles */
    int *rows_from;        /* where in K each node's entries of A begin */
    double *curvature;     /* the diagonal of H */
    bool separable;        /* H is no more than that */
    double *diagonal;      /* at least 0 for a variable, at most 0 for a row */
    double *q;             /* 0 for a row */
    double *lower, *upper; /* never crossed */
    cost_parts parts;      /* unused unless it has weights */
    wide_vector sum;       /* scratch */
    const kernels *kernels;

    /* Set by qp_prepare. */
    double *linear;  /* f at w = 0 */
    double constant; /* the parts' cost at zero */
    double furthest; /* the largest finite bound, or the unit if that is more */
    bool curved;     /* there is a curvature for each variable, so x may well be unique */
    pair unit;       /* the sizes to expect of values and multipliers */

    bundle memory;
} sparse_qp;

/* Every node is free and the vectors are zero. H is compressed and of order A->cols, or has no
 * rows. These two return false when memory is short; call qp_free either way. */
bool qp_create(sparse_qp *out, const matrix *H, const matrix *A);

/* Say that H is P + C' diag(weights) C. The parts are copied; NULL weights are ones, and d starts
 * as zero. */
bool qp_set_parts(sparse_qp *qp, const matrix *P, const matrix *C, const double *weights);
void qp_free(sparse_qp *qp);

/* Copy rows `first` to `end - 1` of [H; A]. */
bool qp_copy_rows(const sparse_qp *qp, int first, int end, matrix *out);

/* Call after changing any vector. */
void qp_prepare(sparse_qp *qp);

/* The part of that which sets unit, furthest and curved. */
void qp_estimate_units(sparse_qp *qp);

/* out = (K + diag(diagonal)) x */
void qp_multiply(const sparse_qp *qp, const double *diagonal, const double *x, double *out);

/* f - offset, and the sum of the sizes of its terms. `offset` and `sizes` may be NULL. In extended
 * precision the cost's parts stand in for H. */
void qp_evaluate(const sparse_qp *qp, const double *w, const double *offset, bool extended,
                 double *f, double *sizes);

/* The cost at w, given f - offset there. */
double qp_cost(const sparse_qp *qp, const double *w, const double *offset, const double *f);

/* Diagonal weights, for the variables and for the rows, of this size in the problem's units. The
 * units are rounded to a power of 16, so that like problems can share a factor. */
pair qp_weights(const sparse_qp *qp, double relative);

/* Errors are measured against the point's own size, but no less than this share of the units. */
static inline pair qp_least_scale(const sparse_qp *qp)
{
    const double share = 1e-3;
    return (pair){share * qp->unit.primal, share * qp->unit.dual};
}

static inline double qp_clamp(const sparse_qp *qp, int node, double value)
{
    return clamp(value, qp->lower[node], qp->upper[node]);
}

static inline bool qp_is_fixed(const sparse_qp *qp, int node)
{
    return qp->lower[node] == qp->upper[node];
}

#endif
