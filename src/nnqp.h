/* nnqp: convex quadratic programs and constrained least squares.
 *
 *     minimise   1/2 x'Px + q'x + r     or     1/2 sum w_i (Cx - d)_i^2 + ridge/2 |x|^2
 *     such that  l <= Ax <= u,   lb <= x <= ub
 *
 * Build or read a problem, create a solver on it, then update, solve and read as often as needed.
 * Nothing here prints, exits or traps, and a NULL problem or solver is refused, not followed.
 * Separate solvers may run on separate threads, and may share a problem. Enumerations and
 * nnqp_progress only ever grow at their end. */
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
    NNQP_DIRECTION,  /* unbounded: a feasible ray of descent; nonconvex: v'Pv < 0 */
    NNQP_OBJECTIVE,  /* 1 */
    NNQP_RESIDUALS,  /* 3: primal, dual, gap */
    NNQP_ITERATIONS, /* 1 */
    NNQP_SECONDS     /* 1 */
} nnqp_output;

typedef enum { NNQP_NAME, NNQP_VARIABLE_NAMES, NNQP_ROW_NAMES, NNQP_WARNINGS } nnqp_text;

enum { NNQP_LOWER_SIDE = 1, NNQP_UPPER_SIDE = 2 };

/* A figure that the phase does not have is NaN. */
typedef struct {
    size_t size; /* of this struct in the running library: it has no later members */
    const char *phase;
    long iteration;
    double seconds, objective, primal_residual, dual_residual;
} nnqp_progress;

/* A callback that returns other than 0 stops the work. It must not call on the busy solver. */
typedef int (*nnqp_callback)(const nnqp_progress *now, void *context);
typedef int (*nnqp_path_callback)(double parameter, const nnqp_solver *point, void *context);

NNQP_API const char *nnqp_version(void);
NNQP_API const char *nnqp_status_name(nnqp_status status);

/* A problem of n free variables with no cost and no rows; NULL if n < 1 or memory is short. */
NNQP_API nnqp_problem *nnqp_problem_create(int n);
NNQP_API void nnqp_problem_free(nnqp_problem *problem);

/* Copy a matrix of n columns, given row after row, as 0-based triplets (repeats are summed), or
 * in compressed columns (n + 1 starts). P may be whole or one triangle. Setting a matrix resets the
 * vectors that go with it, so set it first. A problem has P and r, or C, d, weights and ridge.
 * A refused call changes nothing, and all are refused while the problem has a solver. */
NNQP_API nnqp_code nnqp_problem_set_dense(nnqp_problem *problem, nnqp_matrix which, int rows,
                                          const double *values);
NNQP_API nnqp_code nnqp_problem_set_sparse(nnqp_problem *problem, nnqp_matrix which, int rows,
                                           size_t count, const int *row, const int *column,
                                           const double *values);
NNQP_API nnqp_code nnqp_problem_set_columns(nnqp_problem *problem, nnqp_matrix which, int rows,
                                            const int *start, const int *row, const double *values);
NNQP_API nnqp_code nnqp_problem_set_vector(nnqp_problem *problem, nnqp_vector which,
                                           const double *values, int length);
NNQP_API nnqp_code nnqp_problem_set_text(nnqp_problem *problem, nnqp_text which,
                                         const char *const *texts, int count);

/* The cause of the last refusal of one of those. */
NNQP_API const char *nnqp_problem_message(const nnqp_problem *problem);

/* Valid until the problem changes; NULL if it has no such vector, or past the last text. lb and l
 * are always there, so their lengths give n and the rows of A. `length` may be NULL. */
NNQP_API const double *nnqp_problem_get(const nnqp_problem *problem, nnqp_vector which,
                                        int *length);
NNQP_API const char *nnqp_problem_text(const nnqp_problem *problem, nnqp_text which, int index);

/* Files in the formats of the command; writing goes by the extension. `message` has room for `size`
 * bytes, or is NULL. It gets the cause of a failure, or else what the format could not hold. */
NNQP_API nnqp_problem *nnqp_problem_read(const char *path, char *message, size_t size);
NNQP_API nnqp_code nnqp_problem_write(const nnqp_problem *problem, const char *path, char *message,
                                      size_t size);

/* NULL if memory is short. The problem and its solvers may be freed in any order. */
NNQP_API nnqp_solver *nnqp_solver_create(const nnqp_problem *problem);
NNQP_API void nnqp_solver_free(nnqp_solver *solver);

NNQP_API nnqp_code nnqp_set_option(nnqp_solver *solver, nnqp_option option, double value);

/* Called after each iteration, on the solving thread. A stopped solve ends as at a limit. */
NNQP_API nnqp_code nnqp_set_callback(nnqp_solver *solver, nnqp_callback callback, void *context);

/* Replace a vector or a matrix by one of its size, for this solver only. A refused update changes
 * nothing. For q, d, l, u, lb, ub and r nothing is factored again. */
NNQP_API nnqp_code nnqp_update(nnqp_solver *solver, nnqp_vector which, const double *values,
                               int length);
NNQP_API nnqp_code nnqp_update_dense(nnqp_solver *solver, nnqp_matrix which, int rows,
                                     const double *values);
NNQP_API nnqp_code nnqp_update_sparse(nnqp_solver *solver, nnqp_matrix which, int rows,
                                      size_t count, const int *row, const int *column,
                                      const double *values);
NNQP_API nnqp_code nnqp_update_columns(nnqp_solver *solver, nnqp_matrix which, int rows,
                                       const int *start, const int *row, const double *values);

/* Start the next solve from x (n), y (rows of A) and z (n); any may be NULL, and all three NULL
 * ask for a cold start. Without this call a solve starts from the one before it. */
NNQP_API nnqp_code nnqp_warm_start(nnqp_solver *solver, const double *x, const double *y,
                                   const double *z);

/* Setting up chooses a form and an engine, and factors. A solve does it if it has not been done. */
NNQP_API nnqp_code nnqp_setup(nnqp_solver *solver);
NNQP_API nnqp_code nnqp_solve(nnqp_solver *solver);

NNQP_API nnqp_status nnqp_get_status(const nnqp_solver *solver);

/* Part of the last result, valid until the next solve; NULL if the status has no such part.
 * `length` may be NULL. */
NNQP_API const double *nnqp_get(const nnqp_solver *solver, nnqp_output which, int *length);

/* The name of a phase of the last solve, counted from 0; NULL past the last. Either of the other
 * pointers may be NULL. */
NNQP_API const char *nnqp_get_phase(const nnqp_solver *solver, int index, long *iterations,
                                    double *seconds);

/* The cause of the solver's last failed call, or the test that an inaccurate result failed. */
NNQP_API const char *nnqp_message(const nnqp_solver *solver);

/* After an infeasible solve, find bounds that conflict. `sides` gets a sum of NNQP_LOWER_SIDE and
 * NNQP_UPPER_SIDE, or 0, for each row of A and then each variable. `irreducible`, unless NULL, gets
 * whether each of them was shown to be needed. */
NNQP_API nnqp_code nnqp_find_conflict(nnqp_solver *solver, int *sides, int *irreducible);

/* Move one entry of a vector, or all for index -1, from `from` to `to`, which may be infinite. The
 * sides of an equality move together. `visit` reads the result at each end and corner of x's path,
 * or at `steps` points if that is not 0. `outcome`, unless NULL, gets NNQP_OPTIMAL if the path is
 * whole and checked, or else why not: the status beyond an end at which it falls short. */
NNQP_API nnqp_code nnqp_trace_path(nnqp_solver *solver, nnqp_vector which, int index, double from,
                                   double to, int steps, nnqp_path_callback visit, void *context,
                                   nnqp_status *outcome);

#ifdef __cplusplus
}
#endif

#endif
