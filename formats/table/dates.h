/* Dates and times as ISO 8601 spells them, counted in days from 1970-01-01. */
#ifndef FORMATS_TABLE_DATES_H
#define FORMATS_TABLE_DATES_H

#include "formats/io/number.h"
#include "formats/io/span.h"

/* Read 2024-01, 2024-01-31, or that with a time such as 12:30 or 12:30:05.5. */
bool date_parse(span text, double *days);

/* Write the date, and the time unless it is midnight, to the millisecond; return the length.
 * A count that is no date of the years 0 to 9999 is written as a number. */
size_t date_print(double days, char out[NUMBER_LENGTH]);

#endif
