#include "formats/io/encoding.h"

#include "formats/io/binary.h"

#include <string.h>

enum { REPLACEMENT = 0xFFFD, LAST_CHARACTER = 0x10FFFF, HIGH_HALF = 0xD800, LOW_HALF = 0xDC00 };

static bool is_surrogate(uint32_t c)
{
    return c >> 11 == HIGH_HALF >> 11;
}

int utf8_read(const char *at, const char *end, uint32_t *character)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char first = (unsigned char)*at;
    *character = first;
    if (first < 0x80)
        return 1;
    const int length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
    if (first < 0xC0 || first >= 0xF8 || end - at < length)
        return 0;
    uint32_t c = first & (0x7FU >> length);
    for (int i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        c = c << 6 | (at[i] & 0x3FU);
    }
    *character = c;
    return c >= least[length] && c <= LAST_CHARACTER && !is_surrogate(c) ? length : 0;
}

void utf8_add(text_buffer *out, uint32_t character)
{
    static const unsigned char lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
    uint32_t c = character > LAST_CHARACTER || is_surrogate(character) ? REPLACEMENT : character;
    const int length = c < 0x80 ? 1 : c < 0x800 ? 2 : c < 0x10000 ? 3 : 4;
    unsigned char bytes[4];
    for (int i = length - 1; i > 0; i--, c >>= 6)
        bytes[i] = 0x80 | (c & 0x3F);
    bytes[0] = (unsigned char)(lead[length] | c);
    buffer_add_bytes(out, bytes, (size_t)length);
}

static bool is_utf8(const char *at, const char *end)
{
    while (at < end) {
        uint64_t eight;
        if (end - at >= 8 && !(*(uint64_t *)memcpy(&eight, at, 8) & 0x8080808080808080U)) {
            at += 8;
            continue;
        }
        uint32_t character;
        const int length = utf8_read(at, end, &character);
        if (length == 0)
            return false;
        at += length;
    }
    return true;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t from_0x80[32] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

typedef struct {
    size_t width;
    bool big_endian;
} unit_layout;

static uint32_t unit_at(const unsigned char *bytes, size_t i, unit_layout layout)
{
    const uint32_t unit =
        (uint32_t)binary_unsigned(bytes + i * layout.width, layout.width, layout.big_endian);
    return layout.width == 1 ? from_windows_1252((unsigned char)unit) : unit;
}

static void add_units(text_buffer *out, const void *units, size_t count, unit_layout layout,
                      bool keep_zeros)
{
    for (size_t i = 0; i < count; i++) {
        uint32_t c = unit_at(units, i, layout);
        if (c >> 10 == HIGH_HALF >> 10 && i + 1 < count &&
            unit_at(units, i + 1, layout) >> 10 == LOW_HALF >> 10)
            c = 0x10000 + ((c - HIGH_HALF) << 10) + (unit_at(units, ++i, layout) - LOW_HALF);
        if (c != 0 || keep_zeros)
            utf8_add(out, c);
    }
}

void utf8_add_units(text_buffer *out, const void *units, size_t count, size_t width,
                    bool big_endian)
{
    const char *bytes = units;
    if (width == 1 && is_utf8(bytes, bytes + count)) {
        buffer_add_bytes(out, bytes, strnlen(bytes, count));
        return;
    }
    add_units(out, units, count, (unit_layout){width, big_endian}, false);
}

/* By the byte-order mark, or else by the zero bytes of a first two ASCII characters. */
static unit_layout find_layout(const char *b, size_t length)
{
    if (length < 4)
        return (unit_layout){1, false};
    if (memcmp(b, "\xFF\xFE\0\0", 4) == 0 || memcmp(b, "\0\0\xFE\xFF", 4) == 0)
        return (unit_layout){4, b[0] == 0};
    if (memcmp(b, "\xFF\xFE", 2) == 0 || (b[0] && !b[1] && b[2] && !b[3]))
        return (unit_layout){2, false};
    if (memcmp(b, "\xFE\xFF", 2) == 0 || (!b[0] && b[1] && !b[2] && b[3]))
        return (unit_layout){2, true};
    return (unit_layout){1, false};
}

bool is_wide_text(const char *bytes, size_t length)
{
    return find_layout(bytes, length).width > 1;
}

static void drop_mark(text_buffer *content)
{
    static const char mark[] = "\uFEFF";
    const size_t length = sizeof mark - 1;
    if (content->length >= length && memcmp(content->data, mark, length) == 0) {
        content->length -= length;
        memmove(content->data, content->data + length, content->length + 1);
    }
}

nnqp_code decode_text(text_buffer *content, failure *why)
{
    if (!buffer_reserve(content, 0))
        return FAIL_MEMORY(why);
    drop_mark(content);
    const unit_layout layout = find_layout(content->data, content->length);
    if (content->length % layout.width != 0)
        return FAIL_INVALID(why, "the UTF-%zu text is cut short", 8 * layout.width);
    if (layout.width > 1 || !is_utf8(content->data, content->data + content->length)) {
        text_buffer decoded = {0};
        add_units(&decoded, content->data, content->length / layout.width, layout, true);
        buffer_free(content);
        *content = decoded;
        if (!buffer_reserve(content, 0))
            return FAIL_MEMORY(why);
        drop_mark(content);
    }
    if (content->length > 0 && content->data[content->length - 1] == '\x1A') /* DOS's end mark */
        content->data[--content->length] = '\0';
    if (strlen(content->data) < content->length)
        return FAIL_INVALID(why, "byte %zu is zero: this is not text, nor a known binary format",
                            strlen(content->data) + 1);
    for (char *c = strchr(content->data, '\r'); c; c = strchr(c + 1, '\r'))
        if (c[1] != '\n')
            *c = '\n';
    return NNQP_OK;
}
