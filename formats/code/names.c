#include "formats/code/names.h"

#include <string.h>

/* Only so much of a name is used: a line of C need not hold more than 4095 characters. */
enum { LONGEST_NAME = 200 };

static bool is_letter_or_digit(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
}

void add_identifier(text_buffer *out, const char *text, size_t length)
{
    const size_t start = out->length;
    for (size_t i = 0; i < length && i < LONGEST_NAME; i++) {
        if (!is_letter_or_digit(text[i]))
            continue;
        if (out->length > start && !is_letter_or_digit(text[i - 1]))
            buffer_add_char(out, '_');
        buffer_add_char(out, text[i]);
    }
}

/* add_identifier never writes two underscores together, so these names are no one else's. */
static void add_enumerator(text_buffer *out, size_t list, const char *prefix, const char *kind,
                           const char *name, int position)
{
    text_buffer line = {0};
    buffer_printf(&line, "    %s_%s_", prefix, kind);
    const size_t bare = line.length;
    add_identifier(&line, name, strlen(name));
    const size_t length = line.length;
    buffer_add(&line, ",\n");
    if (line.failed || out->failed) {
        out->failed = true;
    } else if (length == bare || strstr(out->data + list, line.data)) {
        buffer_add_bytes(out, line.data, length - (length == bare));
        buffer_printf(out, "__%d,\n", position + 1);
    } else {
        buffer_add(out, line.data);
    }
    buffer_free(&line);
}

void add_enumeration(text_buffer *out, const char *prefix, const char *kind, char *const *names,
                     int count)
{
    if (!names || count == 0)
        return;
    buffer_add(out, "\nenum {\n");
    const size_t list = out->length;
    for (int i = 0; i < count; i++)
        add_enumerator(out, list, prefix, kind, names[i], i);
    buffer_add(out, "};\n");
}
