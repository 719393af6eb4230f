/* Doubles to text and back, exactly, and several times faster than printf and strtod. */
#ifndef FORMATS_IO_NUMBER_H
#define FORMATS_IO_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

enum { NUMBER_LENGTH = 32 };

/* Write the fewest digits that read back as `value`, and a zero byte; return the length.
 * A finite value is valid JSON; the others are "inf", "-inf" and "nan". */
size_t number_print(double value, char out[NUMBER_LENGTH]);

/* Read a decimal such as -1, .5, 10. or 2E+3 from the start of [at, end), correctly rounded.
 * Returns where it stops, or NULL if there is none. */
const char *number_scan(const char *at, const char *end, double *value);

/* Whether all of [at, end) is a number: a decimal, perhaps with Fortran's D for its exponent or a
 * typographic minus, or inf, infinity or nan in any case. */
bool number_parse(const char *at, const char *end, double *value);

#endif
