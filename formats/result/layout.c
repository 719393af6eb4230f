#include "formats/result/layout.h"

#include "formats/io/encoding.h"

#include <math.h>
#include <string.h>

#define PAINT_END "\033[0m"
#define REPLACEMENT "\xEF\xBF\xBD"

/* One long name may not push every other line's figures off the screen. */
enum { WIDEST_COLUMN = 48 };

static bool is_control(uint32_t c)
{
    const bool turns_direction = (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    return c < 0x20 || (c >= 0x7F && c < 0xA0) || turns_direction;
}

void add_plain_bytes(text_buffer *out, const char *text, size_t length)
{
    const char *end = text + length, *kept = text;
    while (text < end) {
        uint32_t character = 0;
        const int size = utf8_read(text, end, &character);
        if (size > 0 && !is_control(character)) {
            text += size;
            continue;
        }
        buffer_add_bytes(out, kept, (size_t)(text - kept));
        buffer_add(out, REPLACEMENT);
        kept = text += size > 0 ? size : 1;
    }
    buffer_add_bytes(out, kept, (size_t)(end - kept));
}

void add_plain(text_buffer *out, const char *text)
{
    add_plain_bytes(out, text, strlen(text));
}

void add_painted(text_buffer *out, const char *paint, const char *text)
{
    buffer_add(out, paint ? paint : "");
    add_plain(out, text);
    buffer_add(out, paint ? PAINT_END : "");
}

/* Combining accents take no column, and the scripts of East Asia and pictures take two. */
static int character_width(uint32_t c)
{
    if (c >= 0x300 && c < 0x370)
        return 0;
    const bool wide = (c >= 0x2E80 && c < 0xA4D0) || (c >= 0xAC00 && c < 0xD7A4) ||
                      (c >= 0xFF01 && c < 0xFF61) || c >= 0x1F300;
    return wide ? 2 : 1;
}

static int text_width(const char *text, size_t length)
{
    int width = 0;
    for (const char *end = text + length; text < end && width <= WIDEST_COLUMN;) {
        uint32_t character = 0;
        const int size = utf8_read(text, end, &character);
        text += size > 0 ? size : 1;
        width += character_width(character);
    }
    return width;
}

static void add_spaces(text_buffer *out, int count)
{
    for (int i = 0; i < count; i++)
        buffer_add_char(out, ' ');
}

void pad_from(text_buffer *out, size_t from, int width)
{
    add_spaces(out, width - (out->data ? text_width(out->data + from, out->length - from) : 0));
}

void add_count(text_buffer *out, long count, const char *noun)
{
    buffer_printf(out, "%ld %s%s", count, noun, count == 1 ? "" : "s");
}

void add_duration(text_buffer *out, double seconds)
{
    if (seconds < 0.9995e-3)
        buffer_printf(out, "%.3g us", seconds * 1e6);
    else if (seconds < 0.9995)
        buffer_printf(out, "%.3g ms", seconds * 1e3);
    else
        buffer_printf(out, "%.*f s", seconds < 100 ? 1 : 0, seconds);
}

double whole_nanoseconds(double seconds)
{
    return rint(seconds * 1e9) / 1e9;
}

static void measure_columns(const char *cell, int widths[MOST_COLUMNS])
{
    for (int column = 0; *cell; cell++) {
        const size_t length = strcspn(cell, "\t\n");
        const int width = text_width(cell, length);
        if (width > widths[column] && width <= WIDEST_COLUMN)
            widths[column] = width;
        cell += length;
        column = *cell == '\t' ? column + 1 : 0;
    }
}

/* Returns where the next line starts. */
static const char *add_line(text_buffer *out, const char *cell, const char *alignment,
                            const int widths[MOST_COLUMNS])
{
    int owed = 0; /* spaces are added only before text, so that none trail */
    for (int column = 0;; column++) {
        const size_t length = strcspn(cell, "\t\n");
        const int width = text_width(cell, length);
        const int spare = width < widths[column] ? widths[column] - width : 0;
        const bool right = alignment[column] == 'r';
        owed += 2 + (right ? spare : 0);
        if (length > 0) {
            add_spaces(out, owed);
            buffer_add_bytes(out, cell, length);
            owed = 0;
        }
        owed += right ? 0 : spare;
        cell += length;
        if (*cell++ == '\n')
            return cell;
    }
}

void add_aligned(text_buffer *out, text_buffer *cells, const char *alignment, const char *paint)
{
    out->failed = out->failed || cells->failed;
    const char *line = cells->data && !cells->failed ? cells->data : "";
    int widths[MOST_COLUMNS] = {0};
    measure_columns(line, widths);
    for (; *line; paint = NULL) {
        buffer_add(out, paint ? paint : "");
        line = add_line(out, line, alignment, widths);
        buffer_add(out, paint ? PAINT_END "\n" : "\n");
    }
    buffer_free(cells);
}
