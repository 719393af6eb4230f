#include "formats/json/document.h"

#include "formats/io/number.h"
#include "formats/io/span.h"
#include "formats/keys/fields.h"
#include "formats/size_limits.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const char *at, *end;
    json_document *doc;
    text_buffer out;
    int depth;
    const char *fault;
} rewriter;

static const char *skip_space(const char *at, const char *end)
{
    while (at < end && is_blank(*at))
        at++;
    return at;
}

static const char *skip_word(const char *at, const char *end)
{
    while (at < end && !is_blank(*at) && !strchr(",:[]{}\"", *at))
        at++;
    return at;
}

static bool is_word(const char *at, const char *end, const char *word)
{
    return span_equals((span){at, end}, span_of(word));
}

/* `at` is on the opening quote. Returns the place after the closing one, or NULL. */
static const char *skip_string(const char *at, const char *end)
{
    for (at++; at < end; at++) {
        if (*at == '"')
            return at + 1;
        at += *at == '\\' && at + 1 < end;
    }
    return NULL;
}

static const char *scan_entry(const char *at, const char *end, double *value)
{
    const char *after = number_scan(at, end, value);
    if (after)
        return after;
    after = skip_word(at, end);
    *value = null_number();
    return is_word(at, after, "null") || number_parse(at, after, value) ? after : NULL;
}

static void add_marker(text_buffer *out, int first)
{
    char marker[NUMBER_LENGTH];
    char *const end = marker + sizeof marker, *start = end;
    *--start = '"';
    for (; first > 0; first /= 10)
        *--start = (char)('0' + first % 10);
    *--start = LIST_MARKER;
    *--start = '"';
    buffer_add_bytes(out, start, (size_t)(end - start));
}

/* False, with nothing changed, unless the list at r->at holds numbers alone. */
static bool lift_list(rewriter *r)
{
    number_list *numbers = &r->doc->numbers;
    const int first = numbers->count;
    const char *at = r->at;
    bool stored = numbers_add(numbers, 0);
    do {
        double value;
        at = scan_entry(skip_space(at + 1, r->end), r->end, &value);
        if (!at)
            break;
        stored = stored && numbers_add(numbers, value);
        at = skip_space(at, r->end);
    } while (at < r->end && *at == ',');
    r->out.failed |= !stored;
    if (!stored || !at || at == r->end || *at != ']') {
        numbers->count = first;
        return false;
    }
    numbers->items[first] = numbers->count - first - 1;
    add_marker(&r->out, first);
    r->at = at + 1;
    return true;
}

static void copy_until(rewriter *r, const char *until)
{
    buffer_add_bytes(&r->out, r->at, (size_t)(until - r->at));
    r->at = until;
}

static void rewrite_string(rewriter *r)
{
    const char *after = skip_string(r->at, r->end);
    if (!after) {
        r->fault = "this string is never closed: is the text cut short?";
        return;
    }
    for (const char *c = r->at; c < after; c += 1 + (*c == '\\'))
        if (*c == LIST_MARKER || *c == '\0' || (after - c > 6 && memcmp(c, "\\u0000", 6) == 0))
            r->fault = "this string holds a zero or a byte that is not text";
    if (!r->fault)
        copy_until(r, after);
}

static void rewrite_word(rewriter *r)
{
    const char *after = skip_word(r->at, r->end);
    double value;
    if (is_word(r->at, after, "null") || is_word(r->at, after, "true") ||
        is_word(r->at, after, "false")) {
        copy_until(r, after);
    } else if (number_parse(r->at, after, &value)) {
        const char *fence = isfinite(value) ? " " : "\"";
        buffer_add(&r->out, fence);
        buffer_add_number(&r->out, value);
        buffer_add(&r->out, fence);
        r->at = after;
    } else if (*r->at == '/' || *r->at == '#') {
        r->fault = "JSON has no comments";
    } else if (after == r->end && r->depth > 0) {
        r->fault = "the text is cut short";
    } else {
        r->fault = "expected a number, or text in double quotes";
    }
}

static void rewrite_mark(rewriter *r)
{
    const char mark = *r->at;
    const char *next = skip_space(r->at + 1, r->end);
    r->depth += (mark == '[' || mark == '{') - (mark == ']' || mark == '}');
    if (r->depth > MAX_NESTING)
        r->fault = "lists and objects are nested deeper than the limit of 32";
    else if (mark == ',' && next < r->end && (*next == ']' || *next == '}' || *next == ','))
        r->fault = "no value follows this comma";
    else
        copy_until(r, r->at + 1);
}

/* Stops at the first fault, or before the token that takes the output past `limit` bytes. */
static void rewrite(rewriter *r, size_t limit)
{
    while (!r->fault && !r->out.failed && (r->at = skip_space(r->at, r->end)) < r->end) {
        const char *token = r->at;
        if (*token == '"')
            rewrite_string(r);
        else if (*token == '\0' || !strchr(",:[]{}", *token))
            rewrite_word(r);
        else if (*token != '[' || !r->doc->lift || !lift_list(r))
            rewrite_mark(r);
        if (r->out.length > limit) {
            r->at = token;
            return;
        }
    }
    if (!r->fault && r->depth > 0)
        r->fault = "the text is cut short";
}

static nnqp_code refuse_at(const rewriter *r, const char *text, failure *why)
{
    long line = 1, column = 1;
    for (; text < r->at; text++) {
        const bool feed = *text == '\n' && !r->doc->one_line;
        line += feed;
        column = feed ? 1 : column + ((*text & 0xC0) != 0x80);
    }
    if (r->doc->one_line)
        return FAIL_INVALID(why, "column %ld: invalid JSON: %s", column, r->fault);
    return FAIL_INVALID(why, "line %ld, column %ld: invalid JSON: %s", line, column, r->fault);
}

nnqp_code document_parse(json_document *doc, const char *text, size_t length, failure *why)
{
    const rewriter start = {.at = text, .end = text + length, .doc = doc};
    rewriter r = start;
    rewrite(&r, SIZE_MAX);
    if (!buffer_reserve(&r.out, 0)) {
        buffer_free(&r.out);
        return FAIL_MEMORY(why);
    }
    if (!r.fault) {
        const char *stop = r.out.data;
        doc->root = cJSON_ParseWithLengthOpts(r.out.data, r.out.length + 1, &stop, false);
        const size_t reached = (size_t)(stop - r.out.data);
        if (!doc->root || reached < r.out.length) {
            buffer_free(&r.out);
            r = start;
            doc->numbers.count = 0;
            rewrite(&r, reached); /* again, to find that place in the user's text */
            r.fault = doc->root ? "more follows the first value; several problems go one to a line"
                      : r.at == r.end ? "a value is missing"
                                      : "a comma, a colon or a bracket is missing or out of place";
        }
    }
    buffer_free(&r.out);
    return r.fault ? refuse_at(&r, text, why) : NNQP_OK;
}

void document_free(json_document *doc)
{
    cJSON_Delete(doc->root);
    free(doc->numbers.items);
    *doc = (json_document){0};
}

const double *document_list(const json_document *doc, const cJSON *item, int *count)
{
    if (!cJSON_IsString(item) || item->valuestring[0] != LIST_MARKER)
        return NULL;
    const double *list = doc->numbers.items + strtol(item->valuestring + 1, NULL, 10);
    *count = (int)list[0];
    return list + 1;
}

bool json_is_whole_object(const char *text, size_t length)
{
    const char *const end = text + length, *at = skip_space(text, end);
    if (at == end || *at != '{')
        return false;
    for (long depth = 0; at && at < end; at = *at == '"' ? skip_string(at, end) : at + 1) {
        depth += (*at == '{') - (*at == '}');
        if (depth == 0)
            return skip_space(at + 1, end) == end;
    }
    return false;
}
