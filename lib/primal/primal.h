/* A primal active-set method for the problem of problem.h.
 *
 * With bounds alone it is Lawson and Hanson's NNLS; rows are handled as in Murtagh and Saunders'
 * reduced-gradient method. Variables and rows' values are both *nodes*, the variables first. A node
 * is *held* at its value, *superbasic* and free to move, or *basic* and determined by the others.
 * The columns of Z are the moves of x that raise one superbasic by 1, and the one factor is
 * R'R = Z'HZ, for the Hessian H. A node is released only if the cost falls, and if that makes Z'HZ
 * singular the step goes on to a bound, which makes it definite again. So H may be singular, and
 * the work follows the number of free variables, not the number of active constraints.
 *
 * For a fit, R is that of the QR factorisation of CZ: Gram-Schmidt extends it, with
 * Q = CZ R^-1 left implicit, and C'C is never formed. */
#ifndef LIB_PRIMAL_PRIMAL_H
#define LIB_PRIMAL_PRIMAL_H

#include "lib/kernels/kernels.h"
#include "lib/primal/problem.h"

typedef struct primal primal;

typedef struct {
    int free_variables, active_constraints;
    double objective; /* NAN until the point is feasible */
} primal_progress;

/* Called after each step; false stops the method. */
typedef bool (*primal_observer)(const primal_progress *now, void *context);

typedef enum {
    PRIMAL_OPTIMAL,    /* to working precision, as are the next two */
    PRIMAL_INFEASIBLE, /* the multipliers are a Farkas certificate */
    PRIMAL_RAY,        /* the cost seems to fall for ever along primal_ray */
    PRIMAL_STOPPED,    /* by the observer */
    PRIMAL_STALLED,
    PRIMAL_NO_MEMORY
} primal_outcome;

/* NULL when memory is short. */
primal *primal_create(const kernels *k, int n, int rows, int samples);
void primal_free(primal *s);

/* Take new matrices of the same sizes; false when memory is short. A start must follow. */
bool primal_set_matrices(primal *s, const qp_matrices *data);

/* Start at the point of the box nearest to x, or to 0 if x is NULL, with the rows active that x
 * meets or that y, which may be NULL, pushes on. False when memory is short. */
bool primal_start(primal *s, const qp_vectors *data, const double *x, const double *y);

/* Start from the last working set and its factors. */
void primal_resume(primal *s, const qp_vectors *data);

/* Iterate, and if `refine` go on with residuals in extended precision until x stops changing. It
 * may be called again. Allocates only when the factors outgrow their room. */
primal_outcome primal_solve(primal *s, bool refine, primal_observer observe, void *context);

/* Remedies for an outcome that a check has refused, to be followed by primal_solve. */
void primal_sharpen(primal *s);           /* factor afresh, and take less for rounding noise */
void primal_rule_out_rays(primal *s);     /* trust a step however long it is */
void primal_accept_violations(primal *s); /* move the violated bounds to the present point */

/* The point, within its bounds, and multipliers with g + A'y + z = 0. */
void primal_point(const primal *s, double *x);
void primal_multipliers(primal *s, double *y, double *z);

/* After PRIMAL_INFEASIBLE: y with A'y zero wherever no bound takes it up. */
void primal_farkas(primal *s, double *y);

/* After PRIMAL_RAY. */
void primal_ray(const primal *s, double *direction);

/* After PRIMAL_OPTIMAL: whether x can move without changing the cost. */
bool primal_has_ties(primal *s);

#endif
