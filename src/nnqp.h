/* nnqp: convex quadratic programs and constrained least squares.
 *
 *     minimise   1/2 x'Px + q'x + r     or     1/2 sum w_i (Cx - d)_i^2 + ridge/2 |x|^2
 *     such that  l <= Ax <= u,   lb <= x <= ub
 *
 * Build a problem, create a solver on it, then update vectors, solve and read as often as needed.
 * Nothing here prints or exits. Separate solvers may run on separate threads, and may share a
 * problem. Enumerations only ever gain values at their end. */
#ifndef NNQP_H
#define NNQP_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define NNQP_API __attribute__((visibility("default")))
#else
#define NNQP_API
#endif

typedef struct nnqp_problem nnqp_problem;
typedef struct nnqp_solver nnqp_solver;

/* Why a call failed. How a solve ended is an nnqp_status. */
typedef enum { NNQP_OK, NNQP_INVALID, NNQP_NO_MEMORY } nnqp_code;

/* The first four are stated only after a check on the problem's own data. */
typedef enum {
    NNQP_OPTIMAL,
    NNQP_INFEASIBLE,
    NNQP_UNBOUNDED,
    NNQP_NONCONVEX,
    NNQP_LIMIT,      /* stopped early; x is the best point so far */
    NNQP_INACCURATE, /* x is the best point found, and it misses the tolerances */
    NNQP_UNSOLVED    /* no solve has finished */
} nnqp_status;

typedef enum { NNQP_P, NNQP_C, NNQP_A } nnqp_matrix;

typedef enum {
    NNQP_Q,       /* n */
    NNQP_D,       /* one a row of C */
    NNQP_L,       /* one a row of A; a bound of size 9e19 or more is infinite */
    NNQP_U,       /* one a row of A */
    NNQP_LB,      /* n */
    NNQP_UB,      /* n */
    NNQP_R,       /* 1 */
    NNQP_WEIGHTS, /* one a row of C, at least 0 */
    NNQP_RIDGE,   /* 1, at least 0 */
    NNQP_SOFT,    /* one a row of A: a row with penalty p > 0 may be missed by v at cost p v^2/2 */
    NNQP_LASSO,   /* n, at least 0: adds sum lasso_j |x_j|, whose subgradient is part of z */
    NNQP_SMOOTH   /* 1, at least 0: adds smooth/2 times the squared second differences of x */
} nnqp_vector;

typedef enum {
    NNQP_FORM_AUTO,
    NNQP_FORM_DIRECT,
    NNQP_FORM_SLACK,
    NNQP_FORM_QR,
    NNQP_FORM_NULLSPACE
} nnqp_form;

typedef enum {
    NNQP_ENGINE_AUTO,
    NNQP_ENGINE_CLASSIC,
    NNQP_ENGINE_BLOCK,
    NNQP_ENGINE_SPARSE,
    NNQP_ENGINE_PRIMAL
} nnqp_engine;

typedef enum {
    NNQP_GUESS_AUTO,
    NNQP_GUESS_NONE,
    NNQP_GUESS_GRADIENT,
    NNQP_GUESS_INTERIOR
} nnqp_guess;

typedef enum {
    NNQP_EPS_ABS,        /* 1e-8 */
    NNQP_EPS_REL,        /* 1e-9 */
    NNQP_TIME_LIMIT,     /* seconds for one solve; infinite */
    NNQP_MAX_ITERATIONS, /* for one solve; infinite */
    NNQP_THREADS,        /* 0: as many as the problem's size repays */
    NNQP_FORM,           /* an nnqp_form */
    NNQP_ENGINE,         /* an nnqp_engine */
    NNQP_GUESS           /* an nnqp_guess */
} nnqp_option;

/* With g the cost's gradient, g + A'y + z = 0: a multiplier is positive at an upper bound. */
typedef enum {
    NNQP_X,
    NNQP_Y,
    NNQP_Z,
    NNQP_CERTIFICATE_Y, /* infeasible: A'y + z = 0, and the bounds pushed on sum to less than 0 */
    NNQP_CERTIFICATE_Z,
    NNQP_DIRECTION, /* unbounded: a feasible ray of descent; nonconvex: v'Pv < 0 */
    NNQP_OBJECTIVE, /* 1 */
    NNQP_RESIDUALS  /* 3: primal, dual, gap */
} nnqp_output;

NNQP_API const char *nnqp_version(void);
NNQP_API const char *nnqp_status_name(nnqp_status status);

/* A problem of n free variables with no cost and no rows; NULL if n < 1 or memory is short. */
NNQP_API nnqp_problem *nnqp_problem_create(int n);
NNQP_API void nnqp_problem_free(nnqp_problem *problem);

/* Copy a matrix of n columns, given row after row or as 0-based triplets (repeats are summed).
 * P may be whole or one triangle. Setting a matrix resets the vectors that go with its rows, so
 * set it first. A problem has P, q and r, or C, d, weights and ridge. */
NNQP_API nnqp_code nnqp_problem_set_dense(nnqp_problem *problem, nnqp_matrix which, int rows,
                                          const double *values);
NNQP_API nnqp_code nnqp_problem_set_sparse(nnqp_problem *problem, nnqp_matrix which, int rows,
                                           size_t count, const int *row, const int *column,
                                           const double *values);
NNQP_API nnqp_code nnqp_problem_set_vector(nnqp_problem *problem, nnqp_vector which,
                                           const double *values, int length);

/* The problem must outlive the solver and stay unchanged. NULL if memory is short. */
NNQP_API nnqp_solver *nnqp_solver_create(const nnqp_problem *problem);
NNQP_API void nnqp_solver_free(nnqp_solver *solver);

NNQP_API nnqp_code nnqp_set_option(nnqp_solver *solver, nnqp_option option, double value);

/* Replace q, d, l, u, lb, ub or r, for this solver only. Nothing is factored again. A refused
 * update changes nothing. */
NNQP_API nnqp_code nnqp_update(nnqp_solver *solver, nnqp_vector which, const double *values,
                               int length);

/* Start the next solve from x (n), y (rows of A) and z (n); any may be NULL, and all three NULL
 * ask for a cold start. Without this call a solve starts from the one before it. */
NNQP_API nnqp_code nnqp_warm_start(nnqp_solver *solver, const double *x, const double *y,
                                   const double *z);

/* The first call sets the solver up: it chooses a form and an engine, and factors. */
NNQP_API nnqp_code nnqp_solve(nnqp_solver *solver);

NNQP_API nnqp_status nnqp_get_status(const nnqp_solver *solver);

/* Part of the last result, valid until the next solve; NULL if the status has no such part.
 * `length` may be NULL. */
NNQP_API const double *nnqp_get(const nnqp_solver *solver, nnqp_output which, int *length);

/* The cause of the solver's last failed call. */
NNQP_API const char *nnqp_message(const nnqp_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
