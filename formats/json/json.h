/* JSON as other programs write it, on top of cJSON. Look keys up with the CaseSensitive calls. */
#ifndef FORMATS_JSON_JSON_H
#define FORMATS_JSON_JSON_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

#include <cJSON.h>

/* Parse exactly one value; free it with cJSON_Delete. Bare Infinity and NaN arrive as strings.
 * A message gives the line, the column and the cause. */
nnqp_code json_parse(const char *text, size_t length, cJSON **out, failure *why);

/* Whether `item` is a number, or a string that spells one, such as "-Inf". */
bool json_number(const cJSON *item, double *value);

/* Quoted and escaped. A byte that is not UTF-8 becomes U+FFFD. */
void json_add_string(text_buffer *out, const char *string);

/* Exact; a value that is not finite is written as null. */
void json_add_number(text_buffer *out, double value);
void json_add_numbers(text_buffer *out, const double *values, size_t count);

#endif
