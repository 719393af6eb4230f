/* Identifiers of C, made from the names that users give. */
#ifndef FORMATS_CODE_NAMES_H
#define FORMATS_CODE_NAMES_H

#include "formats/io/buffer.h"

/* Append the ASCII letters and digits of `length` bytes, with one underscore for each run of other
 * bytes between them. */
void add_identifier(text_buffer *out, const char *text, size_t length);

/* Append an enumeration of PREFIX_KIND_name for each name. One that would repeat an earlier
 * identifier, or has no letter or digit, gains its position from 1. */
void add_enumeration(text_buffer *out, const char *prefix, const char *kind, char *const *names,
                     int count);

#endif
