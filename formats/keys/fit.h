/* What only a least-squares cost has: a response, an intercept, many targets, a weight matrix. */
#ifndef FORMATS_KEYS_FIT_H
#define FORMATS_KEYS_FIT_H

#include "formats/keys/fields.h"
#include "src/problem/problem.h"

/* Move the column of the table C that is headed `response` into a new field, d. */
nnqp_code split_response(field_list *fields, const char *response, failure *why);

/* Put a column of ones, named "intercept", before the others. `fit` may be NULL: an error. */
nnqp_code add_intercept(field *fit, failure *why);

/* Set d and d_columns from a matrix with a column for each problem. */
nnqp_code take_target_columns(field *target, nnqp_problem *problem, failure *why);

/* A diagonal W becomes the weights. Any other is factored as U'U, and C and d become UC and Ud,
 * which sets *whitened. */
nnqp_code apply_weight_matrix(field *weights, nnqp_problem *problem, bool *whitened, failure *why);

#endif
