/* Putting a field into its stretch of one of the problem's vectors. */
#ifndef FORMATS_KEYS_VECTORS_H
#define FORMATS_KEYS_VECTORS_H

#include "formats/keys/fields.h"
#include "formats/keys/roles.h"
#include "src/problem/problem.h"

typedef struct {
    nnqp_vector which;
    int first, count;
    bool equality;       /* the stretch is in u, and the same one of l gets the same values */
    double absent;       /* what it holds when nothing is given */
    const char *counted; /* "variables", for messages */
    char *const *names;  /* of its entries, or NULL */
} vector_span;

/* False if the role is not a vector's. The problem's sizes and names must be set. */
bool role_span(const nnqp_problem *problem, key_role role, vector_span *out);

/* Write the field to its stretch of `vector`, and of `lower` too for equalities. Entries given by
 * name leave the others as they were. After a failure the stretch holds nothing of use. */
nnqp_code field_to_span(field *f, const vector_span *stretch, double *vector, double *lower,
                        failure *why);

/* Between a maximised cost and the minimised one. Zero stays 0, not -0; `values` may be NULL. */
void negate_values(double *values, size_t count);

#endif
