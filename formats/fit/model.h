/* The state that the steps of fit_read share: choose the columns, read them, make the keys of a
 * regression or of a curve, and then the rows that predict. */
#ifndef FORMATS_FIT_MODEL_H
#define FORMATS_FIT_MODEL_H

#include "formats/fit/fit.h"
#include "formats/table/frame.h"

/* A column that explains the response. */
typedef struct {
    int column;
    int first;       /* of its variables */
    name_set levels; /* of a category, in sorted order */
} fit_term;

typedef struct {
    const read_options *options;
    frame frame;
    int response, weights; /* columns; -1 for no weights */
    fit_term *terms;       /* a curve has one: its abscissa */
    int term_count;
    int n;
    field_list *fields; /* the keys, and the warnings */
    fit_table *table;
    failure *why;
} fit_model;

/* The one column with that name, or failing that with it in another case. */
nnqp_code find_column(const frame *f, span name, int *column, failure *why);

/* Set the response, the weights, the terms, and the use of each column. */
nnqp_code choose_columns(fit_model *m);

/* A new key with no value, or NULL. */
static inline field *model_key(fit_model *m, const char *key)
{
    return fields_add(m->fields, key);
}

/* Make a column of the frame a key, in the given order of rows or, for NULL, the table's. */
nnqp_code add_column_key(fit_model *m, const char *key, int column, const int *order);

/* C, with the names of the variables, and d. */
nnqp_code add_regression(fit_model *m);

/* The rows of C for any table; columns[t] is where it has term t. */
nnqp_code design_rows(const fit_model *m, const frame *f, const int *columns, matrix *out);

typedef struct {
    int slope, bend; /* the sign that each must have, or 0 */
} curve_shape;

nnqp_code shape_parse(const char *text, curve_shape *out, failure *why);

/* C, d, the knots, and the rows that give the curve its shape. */
nnqp_code add_curve(fit_model *m);

/* Rows that interpolate the curve at that column of a table; *outside counts those past its ends.
 */
nnqp_code curve_rows(const fit_model *m, const frame *f, int column, matrix *out, int *outside);

nnqp_code add_predictors(fit_model *m, span text);

#endif
