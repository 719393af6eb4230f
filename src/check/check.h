/* The final check, on the user's own data. The certify functions are the only code that gives a
 * result the status optimal, infeasible, unbounded or nonconvex. Each returns whether its claim
 * holds, and otherwise leaves the status inaccurate. None allocates. */
#ifndef SRC_CHECK_CHECK_H
#define SRC_CHECK_CHECK_H

#include "src/check/evaluate.h"
#include "src/check/tolerances.h"
#include "src/problem/result.h"

/* Scratch for problems of one size, which also holds what the last certify_optimal computed. */
typedef struct checker {
    evaluation at;
    /* The largest residual as a share of its own size, with no absolute tolerance: what is left
     * when units are taken out. */
    double backward_error;
    double constraint_doubt; /* the constraints' part of the result's doubt */
    double *scratch;         /* n */
} checker;

checker *checker_create(const nnqp_problem *problem); /* NULL when memory is short */
void checker_free(checker *c);

/* Test x, y and z against the tolerances, as they are in exact arithmetic, and fill in the
 * objective, the residuals and the excess. A multiplier may not push on an infinite bound.
 * Convexity is the caller's to establish. */
bool certify_optimal(checker *c, const nnqp_problem *problem, tolerances eps, result *r);

/* The same without the first try in doubles, for a point that is known to need more. */
bool certify_optimal_extended(checker *c, const nnqp_problem *problem, tolerances eps, result *r);

/* The residuals' tolerances grow with the sizes of their terms, which on ill-posed data excuses a
 * wrong objective. So at the default tolerances, or tighter ones, a result that has passed
 * certify_optimal must pass this too before it reaches the user; src/plan/confirm.h sees to that.
 */
bool objective_is_shown(tolerances eps, const result *r);
double objective_tolerance(double objective);

/* A result's doubt, in extended precision, if each x_j is within span_j of an optimum. */
double objective_doubt(checker *c, const nnqp_problem *problem, result *r, const double *span);

/* Lower the doubt of a fit with no penalty by way of a multiplier for each row of C, if that is the
 * better bound. Call it straight after a certify_optimal that left the objective in doubt. */
void bound_doubt_by_multipliers(checker *c, const nnqp_problem *problem, result *r,
                                const double *u);

/* The message of a result whose residuals pass, while its objective is in doubt. */
extern const char OBJECTIVE_NOT_SHOWN[];

/* Of the optimal objective. */
#define OBJECTIVE_ACCURACY 1e-6

/* Test `crossed`, or else certificate_y and certificate_z. With s the sum of each multiplier times
 * the bound it pushes on, s must be negative beyond the data's rounding, and each entry of A'y + z
 * at most CERTIFICATE_ZERO times the sizes of its products and CERTIFICATE_MARGIN times -s.
 * Or else it is what rounding in place of a zero of A leaves, and CERTIFICATE_ZERO times -s. */
bool certify_infeasible(checker *c, const nnqp_problem *problem, result *r);

/* Test that x is feasible and that `direction` is a ray of descent. Each entry of Pv, and each
 * row's escape, is held to the same two bounds, with -q'v for -s; bounds are kept exactly. */
bool certify_unbounded(checker *c, const nnqp_problem *problem, tolerances eps, result *r);

/* Test that v'Pv < -DATA_ROUNDING |v|'|P||v| for v = `direction`. */
bool certify_nonconvex(checker *c, const nnqp_problem *problem, result *r);

/* The same with ROUNDING_NOISE: for a problem that cannot be solved as if it were convex. */
bool certify_indefinite(checker *c, const nnqp_problem *problem, result *r);

/* Whichever of the four tests that claim. */
bool certify_claim(checker *c, const nnqp_problem *problem, tolerances eps, nnqp_status claim,
                   result *r);

/* The two parts of certify_unbounded: the point, and the direction of a QP. */
bool is_feasible(checker *c, const nnqp_problem *problem, tolerances eps, const result *r);
bool is_descent_ray(checker *c, const nnqp_problem *p, const double *v);

/* What is left of a sum that should vanish is also this small beside the proof's own margin, so
 * that nothing within a million units of the origin escapes the proof. A variable's unit is 1, or
 * the value at which its terms are as large as those of the margin, if that is less. */
#define CERTIFICATE_MARGIN 1e-6

/* For result.warning, when P has negative curvature that certify_nonconvex does not accept. */
#define SLIGHTLY_INDEFINITE \
    "the Hessian has negative curvature at the level of the data's rounding; taken as convex"

#endif
