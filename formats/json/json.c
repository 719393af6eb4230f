#include "formats/json/json.h"

#include "formats/io/encoding.h"
#include "formats/io/number.h"
#include "formats/json/document.h"

#include <math.h>
#include <string.h>

nnqp_code json_parse(const char *text, size_t length, cJSON **out, failure *why)
{
    *out = NULL;
    text_buffer decoded = {0};
    json_document doc = {0};
    buffer_add_bytes(&decoded, text, length);
    nnqp_code code = decode_text(&decoded, why);
    if (code == NNQP_OK)
        code = document_parse(&doc, decoded.data, decoded.length, why);
    if (code == NNQP_OK) {
        *out = doc.root;
        doc.root = NULL;
    }
    document_free(&doc);
    buffer_free(&decoded);
    return code;
}

bool json_number(const cJSON *item, double *value)
{
    if (cJSON_IsNumber(item)) {
        *value = item->valuedouble;
        return true;
    }
    const char *text = cJSON_GetStringValue(item);
    return text && number_parse(text, text + strlen(text), value);
}

void json_add_string(text_buffer *out, const char *string)
{
    const char *const end = string + strlen(string);
    buffer_add_char(out, '"');
    while (string < end) {
        uint32_t c;
        const int length = utf8_read(string, end, &c);
        if (length == 0)
            buffer_add(out, "\uFFFD");
        else if (c == '"' || c == '\\')
            buffer_add(out, c == '"' ? "\\\"" : "\\\\");
        else if (c < ' ' || (c >= 0x7F && c < 0xA0)) /* the codes that a terminal would obey */
            buffer_printf(out, "\\u%04x", (unsigned)c);
        else
            buffer_add_bytes(out, string, (size_t)length);
        string += length ? length : 1;
    }
    buffer_add_char(out, '"');
}

void json_add_number(text_buffer *out, double value)
{
    if (isfinite(value))
        buffer_add_number(out, value);
    else
        buffer_add(out, "null");
}

void json_add_numbers(text_buffer *out, const double *values, size_t count)
{
    buffer_add_char(out, '[');
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_add_bytes(out, ", ", 2);
        json_add_number(out, values[i]);
    }
    buffer_add_char(out, ']');
}
