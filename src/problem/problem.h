/* The one problem model. Readers fill it and call problem_finish; everything after that only
 * reads it. Every pointer is owned, from malloc, and released by nnqp_problem_free. */
#ifndef SRC_PROBLEM_PROBLEM_H
#define SRC_PROBLEM_PROBLEM_H

#include "lib/matrix.h"
#include "src/nnqp.h"
#include "src/problem/failure.h"

/* Some public files store their infinity, 1e20, a few digits short. */
#define INFINITE_BOUND 9e19

struct nnqp_problem {
    int n;

    /* The cost, always as minimised: a reader negates one that its file maximises. */
    bool least_squares;
    bool maximise; /* only turns the sign of the reported objective */
    matrix P;      /* n by n, both triangles; no rows in a least-squares problem */
    double *q;     /* n; a least-squares cost may have one too */
    double r;
    matrix C;
    double *d;       /* C.rows for each of d_columns, column after column */
    int d_columns;   /* a solver starts on the first; nnqp_update gives it another */
    double *weights; /* C.rows, or NULL for ones */
    double ridge;

    /* Penalties on either kind of cost. Forms remove them, and soft rows, before an engine runs. */
    double *lasso; /* n, or NULL */
    double smooth;
    double *knots;  /* n increasing positions of the variables, for `smooth`; NULL if even */
    bool intercept; /* the first variable is a constant term, which neither penalty touches */

    /* The two-sided rows, then the inequalities, then the equalities. */
    matrix A;
    int inequality_rows, equality_rows; /* the sizes of the last two blocks as the file has them */
    double *l, *u;                      /* A.rows; absent bounds are -INFINITY and INFINITY */
    double *soft;                       /* A.rows penalties, 0 for a hard row; or NULL */
    double *lb, *ub;                    /* n */

    /* Labels, in UTF-8. Each may be NULL. */
    char *name;
    char **variable_names; /* n */
    char **row_names;      /* A.rows */
    char **column_names;   /* d_columns, when d has several */

    char **warnings;
    int warning_count;

    const void *self; /* its own address if a caller of nnqp.h made it; so never in a copy */
};

/* What nnqp_problem_free does, for the stages below the public interface. */
void problem_destroy(nnqp_problem *problem);

/* Complete and validate a problem whose n, matrices and vector lengths agree: fill absent vectors
 * and an absent P or A, turn huge bounds into infinities, make P symmetric (with a warning), refuse
 * NaN and the like, and store each matrix dense or sparse by its share of zeros.
 * Start from calloc or nnqp_problem_create. Calling it again is harmless. */
nnqp_code problem_finish(nnqp_problem *problem, failure *why);

/* Returns false when memory is short. */
__attribute__((format(printf, 2, 3))) bool problem_warn(nnqp_problem *problem, const char *format,
                                                        ...);

int problem_vector_length(const nnqp_problem *problem, nnqp_vector which);

enum { VECTOR_COUNT = NNQP_SMOOTH + 1 };

/* Where the problem keeps that vector. The first is NULL for r, ridge and smooth, and the second
 * for all others. */
double **problem_array(nnqp_problem *problem, nnqp_vector which);
double *problem_scalar(nnqp_problem *problem, nnqp_vector which);

/* Whether the problem has that vector, and these values may replace it. */
nnqp_code problem_accepts(const nnqp_problem *problem, nnqp_vector which, const double *values,
                          int length, failure *why);

/* What is wrong with `value` as an entry of that vector, as in "is negative"; NULL if nothing. */
const char *vector_entry_fault(nnqp_vector which, double value);

/* Whether `values` may stand in that vector. */
nnqp_code vector_validate(nnqp_vector which, const double *values, size_t length, failure *why);

/* Whether every entry is finite; `name` is for the message. */
nnqp_code matrix_validate(const matrix *a, const char *name, failure *why);

/* Turn the entries of a bound vector that stand for infinity into it; other vectors stay. */
void vector_normalise(nnqp_vector which, double *values, size_t length);

/* A new array of `length` copies of `value`, or NULL. */
double *vector_filled(size_t length, double value);

/* Whether it is a fit whose cost is singular by its shape alone. */
static inline bool problem_is_wide(const nnqp_problem *problem)
{
    return problem->least_squares && problem->C.rows < problem->n && problem->ridge == 0;
}

/* Whether two matrices have one shape and storage, and their entries in the same places. */
bool same_pattern(const matrix *a, const matrix *b);

/* Whether the cost is a sum of squares with no q, and so cannot be unbounded. */
bool problem_is_pure_fit(const nnqp_problem *problem);

int problem_equalities(const nnqp_problem *problem);

/* The diagonal of P, or of C'WC + ridge I. */
void problem_curvature(const nnqp_problem *problem, double *diagonal);

static inline bool row_is_soft(const nnqp_problem *problem, int i)
{
    return problem->soft && problem->soft[i] > 0;
}

static inline double problem_lasso(const nnqp_problem *problem, int j)
{
    return problem->lasso && !(problem->intercept && j == 0) ? problem->lasso[j] : 0;
}

static inline double problem_weight(const nnqp_problem *problem, int row)
{
    return problem->weights ? problem->weights[row] : 1;
}

#endif
