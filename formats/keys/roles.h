/* The parts of a problem, whatever a file calls them. */
#ifndef FORMATS_KEYS_ROLES_H
#define FORMATS_KEYS_ROLES_H

#include <stdbool.h>

typedef enum {
    ROLE_NONE,
    ROLE_HESSIAN,
    ROLE_LINEAR,
    ROLE_CONSTANT,
    ROLE_FIT,
    ROLE_TARGET,
    ROLE_WEIGHTS,
    ROLE_WEIGHT_MATRIX,
    ROLE_RIDGE,
    ROLE_ROWS,
    ROLE_ROWS_LOWER,
    ROLE_ROWS_UPPER,
    ROLE_INEQUALITIES,
    ROLE_INEQUALITIES_LOWER,
    ROLE_INEQUALITIES_UPPER,
    ROLE_EQUALITIES,
    ROLE_EQUALITIES_VALUE,
    ROLE_LOWER,
    ROLE_UPPER,
    ROLE_SOFT,
    ROLE_LASSO,
    ROLE_SMOOTH,
    ROLE_KNOTS,
    ROLE_NAME,
    ROLE_VARIABLE_NAMES,
    ROLE_ROW_NAMES,
    ROLE_MAXIMISE,
    ROLE_INTERCEPT,
    ROLE_FORMAT,
    ROLE_SOLVER,
    ROLE_DISCRETE, /* marks integer variables: refused */
    ROLE_EXTRA,    /* often saved beside a problem, and no part of it */
    ROLE_COUNT
} key_role;

/* The roles that hold the problem's numbers: each is a matrix or a vector. */
static inline bool is_data_role(key_role role)
{
    return role >= ROLE_HESSIAN && role <= ROLE_KNOTS;
}

static inline bool is_matrix_role(key_role role)
{
    return role == ROLE_HESSIAN || role == ROLE_FIT || role == ROLE_WEIGHT_MATRIX ||
           role == ROLE_ROWS || role == ROLE_INEQUALITIES || role == ROLE_EQUALITIES;
}

static inline bool is_vector_role(key_role role)
{
    return is_data_role(role) && !is_matrix_role(role);
}

enum { MEANING_LENGTH = 160 };

/* How the keys of a file were read. */
typedef struct {
    const char *convention;       /* as --convention spells it; static text */
    char meaning[MEANING_LENGTH]; /* in the file's keys: "1/2 x'Hx + f'x, A x <= b, lb <= x" */
    bool whitened;                /* a full weight matrix was multiplied into C and d */
    int block_rows[3];            /* of each block, before --subject-to adds any */
} key_layout;

#endif
