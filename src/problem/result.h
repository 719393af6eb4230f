/* The one result. Everything in it refers to the problem as the user stated it. */
#ifndef SRC_PROBLEM_RESULT_H
#define SRC_PROBLEM_RESULT_H

#include "src/nnqp.h"

#include <stdbool.h>

typedef struct {
    double primal, dual, gap;
} residuals;

typedef struct {
    long nnls, proximal, guess;
} iteration_counts;

/* One stretch of a solve: "setup", or a method such as "interior". Its name is static text. */
typedef struct {
    const char *name;
    long iterations;
    double seconds;
} phase_record;

typedef enum { CROSSED_NONE, CROSSED_ROW, CROSSED_VARIABLE } crossed_kind;

/* What the status makes meaningful:
 *   optimal, limit, inaccurate   x, y, z, objective, residuals
 *   infeasible                   crossed and crossed_index, or else certificate_y and certificate_z
 *   unbounded                    x (feasible) and direction
 *   nonconvex                    direction */
typedef struct {
    int n, m;
    nnqp_status status;
    double objective; /* with the constant, in the file's own sense */
    double *x, *y, *z;
    residuals residuals;
    double excess;  /* the largest ratio of a residual to its tolerance: at most 1 when optimal */
    double doubt;   /* how far the residuals allow the objective to be from the optimal one */
    bool confirmed; /* a solve for the correction to x has shown the objective to be right */

    double *certificate_y, *certificate_z, *direction;
    crossed_kind crossed;
    int crossed_index;

    nnqp_form form;
    nnqp_engine engine; /* the one that produced the answer */
    bool from_guess;    /* only the guess phase's point passed the check */
    bool unsettled;     /* x is not determined along directions that the cost hardly sees */
    bool tied;          /* and no engine could determine it: other x have the very same cost */
    iteration_counts iterations;
    const phase_record *phases; /* all that ran, in order; the solver owns them */
    int phase_count;
    double seconds;
    const char *message; /* with inaccurate, the test that failed; static text */
    const char *reason;  /* why this form and engine; static text */
    const char *warning; /* static text, or NULL */
} result;

/* A zeroed result for n variables and m rows; false when memory is short. */
bool result_create(result *out, int n, int m);
void result_free(result *r);

/* Set x, y and z to zero. */
void result_clear_point(result *r);

/* Copy everything between results of one size. */
void result_copy(result *to, const result *from);

/* Between the results of a problem and of one that extends it: copy all but the vectors, and of
 * those the entries that both have. The other entries become zero. */
void result_copy_head(result *to, const result *from);

const char *form_name(nnqp_form form);
const char *engine_name(nnqp_engine engine);
const char *guess_name(nnqp_guess guess);

#endif
