/* What `fit` keeps of a table beside the problem that it makes of it. It owns all it points to. */
#ifndef FORMATS_FIT_FIT_TABLE_H
#define FORMATS_FIT_FIT_TABLE_H

#include "formats/io/number.h"
#include "formats/io/strings.h"
#include "lib/matrix.h"

typedef struct {
    char *response;   /* the header of the column that is fitted */
    char *against;    /* the header of a curve's abscissa; NULL if the fit is no curve */
    double *abscissa; /* of each row of a curve's C, in increasing order; else NULL */
    bool dated;       /* the abscissa counts the days from 1970 to a date */

    /* Of --predict; no rows without it. Prediction i is row i times x, and NaN where
     * --missing drop let a gap pass. */
    matrix predictors;
    char *label_header; /* of the column that tells those rows apart, or NULL if none does */
    string_list labels; /* its cells, one for each row */
} fit_table;

/* Write a value of the abscissa as a number or as a date; return the length. */
size_t fit_table_print_abscissa(const fit_table *table, double value, char out[NUMBER_LENGTH]);

void fit_table_free(fit_table *table);

#endif
