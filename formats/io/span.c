#include "formats/io/span.h"

#include <stdio.h>

void failure_at(failure *why, const char *place)
{
    if (!why)
        return;
    const failure cause = *why;
    failure_set(why, cause.code, "%s: %s", place, cause.message);
}

void failure_at_line(failure *why, long line)
{
    char place[sizeof "line -9223372036854775808"];
    snprintf(place, sizeof place, "line %ld", line);
    failure_at(why, place);
}

bool span_is_any(span s, const char *words)
{
    for (;; words++) {
        const size_t length = strcspn(words, "|");
        if (length == span_length(s) && strncasecmp(s.at, words, length) == 0)
            return true;
        words += length;
        if (!*words)
            return false;
    }
}

/* Cut the last extension off `name`. A leading dot starts none. */
static span cut_extension(span *name)
{
    for (const char *at = name->end; at > name->at + 1; at--) {
        if (at[-1] == '.') {
            const span extension = {at, name->end};
            name->end = at - 1;
            return extension;
        }
    }
    return (span){name->end, name->end};
}

static span split_path(const char *path, span *stem)
{
    const char *slash = strrchr(path, '/');
    *stem = span_of(slash ? slash + 1 : path);
    const span extension = cut_extension(stem);
    return span_is(extension, "gz") ? cut_extension(stem) : extension;
}

span path_extension(const char *path)
{
    span stem;
    return split_path(path, &stem);
}

span path_stem(const char *path)
{
    span stem;
    split_path(path, &stem);
    return stem;
}
