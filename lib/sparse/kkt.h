/* Systems with the matrix K + diag(shift) of a sparse_qp, however near to singular.
 *
 * A factorisation without pivoting is stable only if no shift is too near zero, so what is factored
 * has its shifts raised to a floor. That factor preconditions a Krylov method on the true system.
 * The floors are steered from one factorisation to the next: down when they cause most of a
 * solve's error, up when rounding does. */
#ifndef LIB_SPARSE_KKT_H
#define LIB_SPARSE_KKT_H

#include "lib/sparse/ldl.h"
#include "lib/sparse/qp.h"

/* The most directions that a solve searches. */
enum { KKT_DIRECTIONS = 16 };

typedef struct {
    const sparse_qp *qp;
    ldl factor;
    double *shift; /* the caller's to set: at least 0 for a variable, at most 0 for a row, infinite
                      with that sign for a node that is out */
    double *allowed; /* the caller's too: the residual that each equation may keep */
    pair floor;      /* for the variables and for the rows */
    bool echelon;    /* as the ordering is; clear it to keep the usual floors */
    pair least;      /* that the floors may fall to */
    pair advice;     /* the factors on the floors that the last solves ask for */
    double *floored, *residual, *weight;
    double *directions, *images; /* KKT_DIRECTIONS of each */
} kkt;

/* The symbolic set-up. Call ldl_load on the factor before use. */
void kkt_create(kkt *out, const sparse_qp *qp, const ordering *o, bundle *memory);

/* Put the floors where they begin for the problem's present units. */
void kkt_reset(kkt *k);

/* Call after setting the shifts. Costs little if none has changed. */
void kkt_factor(kkt *k);

/* Allow the rows' equations the residual allowed.primal, and the variables' allowed.dual. */
void kkt_allow(kkt *k, pair allowed);

/* Solve until every residual is within k->allowed, or progress ends. Returns the largest ratio of
 * a residual to what is allowed. */
double kkt_solve(kkt *k, const double *b, double *x);

/* An estimate, from above, of the least curvature along the directions that the factored system
 * leaves free. */
double kkt_least_curvature(kkt *k);

#endif
