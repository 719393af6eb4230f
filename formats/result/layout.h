/* Text for people: names made safe for a terminal, counts, times and aligned columns. */
#ifndef FORMATS_RESULT_LAYOUT_H
#define FORMATS_RESULT_LAYOUT_H

#include "formats/io/buffer.h"

#define PAINT_BOLD "\033[1m"
#define PAINT_FAINT "\033[2m"
#define PAINT_RED "\033[1;31m"
#define PAINT_GREEN "\033[1;32m"
#define PAINT_YELLOW "\033[1;33m"

/* Append text with U+FFFD for each control code, change of direction and byte that is not UTF-8. */
void add_plain(text_buffer *out, const char *text);
void add_plain_bytes(text_buffer *out, const char *text, size_t length);

/* The same in one of the PAINT codes, or plain if `paint` is NULL. */
void add_painted(text_buffer *out, const char *paint, const char *text);

/* Append spaces until what follows byte `from` is `width` columns wide. */
void pad_from(text_buffer *out, size_t from, int width);

/* "1 row", "2 rows". */
void add_count(text_buffer *out, long count, const char *noun);

/* "12 us", "3.4 ms", "5.6 s". */
void add_duration(text_buffer *out, double seconds);

/* The clock has no finer steps, and the digits beyond them would be noise. */
double whole_nanoseconds(double seconds);

/* Append the lines of `cells`, indented and with their tab-separated columns aligned, and free it.
 * `alignment` has an l or an r for each column. The first line is painted unless `paint` is NULL.
 */
enum { MOST_COLUMNS = 8 };
void add_aligned(text_buffer *out, text_buffer *cells, const char *alignment, const char *paint);

#endif
