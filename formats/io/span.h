/* Stretches of a text, and cutting it into lines and words. */
#ifndef FORMATS_IO_SPAN_H
#define FORMATS_IO_SPAN_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

#include <string.h>
#include <strings.h>

typedef struct {
    const char *at, *end;
} span;

/* For "%.*s" in a message, cut to a readable length. */
enum { SPAN_SHOWN_LENGTH = 60 };
#define SHOWN(s) \
    (int)(span_length(s) < SPAN_SHOWN_LENGTH ? span_length(s) : SPAN_SHOWN_LENGTH), (s).at

/* As FAIL_INVALID, after "line N: ". */
#define FAIL_AT(why, line, ...) \
    (failure_set((why), NNQP_INVALID, __VA_ARGS__), failure_at_line((why), (line)), NNQP_INVALID)

/* Put a place, and ": ", before the message. */
void failure_at(failure *why, const char *place);
void failure_at_line(failure *why, long line);

static inline span span_of(const char *string)
{
    return (span){string, string + strlen(string)};
}

static inline span span_of_buffer(const text_buffer *b)
{
    return (span){b->data, b->data + b->length};
}

static inline size_t span_length(span s)
{
    return (size_t)(s.end - s.at);
}

static inline bool span_equals(span a, span b)
{
    return span_length(a) == span_length(b) && memcmp(a.at, b.at, span_length(a)) == 0;
}

/* These two ignore case. */
static inline bool span_starts(span s, const char *word)
{
    return span_length(s) >= strlen(word) && strncasecmp(s.at, word, strlen(word)) == 0;
}

static inline bool span_is(span s, const char *word)
{
    return span_length(s) == strlen(word) && span_starts(s, word);
}

/* The same for any of `words`, which are separated by '|'. */
bool span_is_any(span s, const char *words);

static inline bool is_blank(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline span span_trim(span s)
{
    while (s.at < s.end && is_blank(*s.at))
        s.at++;
    while (s.at < s.end && is_blank(s.end[-1]))
        s.end--;
    return s;
}

/* Cut the first word off `rest`; it is empty if there is none. */
static inline span span_next_word(span *rest)
{
    const char *at = rest->at;
    while (at < rest->end && is_blank(*at))
        at++;
    const char *end = at;
    while (end < rest->end && !is_blank(*end))
        end++;
    rest->at = end;
    return (span){at, end};
}

/* Cut the first line off `rest`, and give it without its line feed. */
static inline span span_next_line(span *rest)
{
    const char *feed = memchr(rest->at, '\n', span_length(*rest));
    const span line = {rest->at, feed ? feed : rest->end};
    rest->at = feed ? feed + 1 : rest->end;
    return line;
}

/* The extension of a path, without its dot and ignoring a last .gz; empty if there is none. */
span path_extension(const char *path);

/* The name of the file, without folder and extensions. */
span path_stem(const char *path);

#endif
