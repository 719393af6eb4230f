/* Text in the encodings that editors and spreadsheets write, turned into UTF-8. */
#ifndef FORMATS_IO_ENCODING_H
#define FORMATS_IO_ENCODING_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

#include <stdint.h>

/* The length of the valid UTF-8 character at the start of [at, end), or 0 if there is none. */
int utf8_read(const char *at, const char *end, uint32_t *character);
void utf8_add(text_buffer *out, uint32_t character);

/* Append code units of 1, 2 or 4 bytes: UTF-8 (or else Windows-1252),
 * UTF-16 or UTF-32. Zero units are dropped. */
void utf8_add_units(text_buffer *out, const void *units, size_t count, size_t width,
                    bool big_endian);

/* Whether these first bytes of a file are UTF-16 or UTF-32. */
bool is_wide_text(const char *bytes, size_t length);

/* Make `content` UTF-8 with no byte-order mark, no zero byte and no lone carriage return. */
nnqp_code decode_text(text_buffer *content, failure *why);

#endif
