/* The members of the JSON objects that the commands write. A `lead` is all the text before the
 * value, as in ", \"gap\": ". */
#ifndef FORMATS_RESULT_MEMBERS_H
#define FORMATS_RESULT_MEMBERS_H

#include "formats/io/buffer.h"
#include "src/problem/result.h"

/* Open an object with its "format" and "name". */
void members_open(text_buffer *out, const char *name);

void member_add_number(text_buffer *out, const char *lead, double value);
void member_add_string(text_buffer *out, const char *lead, const char *value);
void member_add_boolean(text_buffer *out, const char *lead, bool value);

/* These two write null for NULL. */
void member_add_vector(text_buffer *out, const char *lead, const double *values, int count);
void member_add_residuals(text_buffer *out, const result *solution);

#endif
