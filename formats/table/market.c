/* Matrix Market: a banner, comments, a line of sizes, then triplets or the entries by column. */
#include "formats/io/number.h"
#include "formats/keys/triplets.h"
#include "formats/size_limits.h"
#include "formats/table/table.h"

#include <limits.h>

typedef struct {
    span rest;
    long line;
    bool coordinate, pattern;
    int mirror; /* the factor of the entry across the diagonal: 0, 1 or -1 */
    int rows, cols;
    long long count;
    failure *why;
} market_reader;

/* The next line that is neither blank nor a comment; empty at the end. */
static span next_line(market_reader *r)
{
    while (r->rest.at < r->rest.end) {
        const span line = span_trim(span_next_line(&r->rest));
        r->line++;
        if (line.at < line.end && *line.at != '%')
            return line;
    }
    return r->rest;
}

static nnqp_code read_numbers(market_reader *r, int count, double *values)
{
    span line = next_line(r);
    if (line.at == line.end)
        return FAIL_AT(r->why, r->line, "the file is cut short");
    bool ok = true;
    for (int k = 0; ok && k < count; k++) {
        const span word = span_next_word(&line);
        ok = number_parse(word.at, word.end, &values[k]);
    }
    if (!ok || line.at < line.end)
        return FAIL_AT(r->why, r->line, "expected %d number%s", count, count == 1 ? "" : "s");
    return NNQP_OK;
}

static nnqp_code read_head(market_reader *r)
{
    while (r->rest.at < r->rest.end && is_blank(*r->rest.at))
        r->line += *r->rest.at++ == '\n';
    span banner = span_next_line(&r->rest), words[5];
    for (int k = 0; k < 5; k++)
        words[k] = span_next_word(&banner);
    if (!span_is(words[1], "matrix") || !span_is_any(words[2], "coordinate|array") ||
        !span_is_any(words[3], "real|double|integer|unsigned-integer|pattern") ||
        !span_is_any(words[4], "general|symmetric|skew-symmetric"))
        return FAIL_AT(r->why, r->line, "a \"%.*s\" is not supported",
                       SHOWN(((span){words[1].at, words[4].end})));
    r->coordinate = span_is(words[2], "coordinate");
    r->pattern = r->coordinate && span_is(words[3], "pattern");
    r->mirror = span_is(words[4], "symmetric") - span_is(words[4], "skew-symmetric");
    double sizes[3] = {0};
    if (read_numbers(r, 2 + r->coordinate, sizes) != NNQP_OK)
        return NNQP_INVALID;
    if (!shape_within_limits(sizes[0], sizes[1], !r->coordinate))
        return FAIL_AT(r->why, r->line, "the matrix %s", BEYOND_LIMITS);
    if (!is_index(sizes[0], INT_MAX) || !is_index(sizes[1], INT_MAX) ||
        !is_index(sizes[2], INT_MAX) || (r->mirror && sizes[0] != sizes[1]))
        return FAIL_AT(r->why, r->line, "these are not the sizes of such a matrix");
    r->rows = (int)sizes[0];
    r->cols = (int)sizes[1];
    r->count = r->coordinate ? (long long)sizes[2]
               : r->mirror   ? (long long)r->rows * (r->rows + r->mirror) / 2
                             : (long long)r->rows * r->cols;
    return NNQP_OK;
}

static nnqp_code read_entries(market_reader *r, triplet_list *entries)
{
    int i = r->mirror < 0, j = 0, sides = 0;
    for (long long k = 0; k < r->count; k++) {
        double triplet[3] = {i + 1, j + 1, 1};
        if (read_numbers(r, r->coordinate ? 3 - r->pattern : 1,
                         triplet + (r->coordinate ? 0 : 2)) != NNQP_OK)
            return NNQP_INVALID;
        if (!is_index(triplet[0] - 1, r->rows) || !is_index(triplet[1] - 1, r->cols))
            return FAIL_AT(r->why, r->line,
                           "(%g, %g) is no place in a %d by %d matrix counted from 1", triplet[0],
                           triplet[1], r->rows, r->cols);
        i = (int)triplet[0] - 1;
        j = (int)triplet[1] - 1;
        sides |= (i > j) | (i < j) << 1;
        if (r->mirror && sides == 3)
            return FAIL_AT(r->why, r->line, "a symmetric matrix must list one triangle, not both");
        if (!triplets_add(entries, i, j, triplet[2]) ||
            (r->mirror && i != j && !triplets_add(entries, j, i, r->mirror * triplet[2])))
            return FAIL_MEMORY(r->why);
        if (++i == r->rows) {
            j++;
            i = r->mirror ? j + (r->mirror < 0) : 0;
        }
    }
    if (span_length(next_line(r)) > 0)
        return FAIL_AT(r->why, r->line, "there are more than the %lld entries stated", r->count);
    return NNQP_OK;
}

bool market_recognise(span text)
{
    text = span_trim(text);
    return span_starts(text, "%%MatrixMarket") || span_starts(text, "%MatrixMarket");
}

nnqp_code market_read(span text, field *out, failure *why)
{
    market_reader r = {.rest = text, .line = 1, .why = why};
    triplet_list entries = {0};
    nnqp_code code = read_head(&r);
    if (code == NNQP_OK)
        code = read_entries(&r, &entries);
    if (code == NNQP_OK)
        code = triplets_to_field(&entries, r.rows, r.cols, out, why);
    triplets_free(&entries);
    return code;
}
