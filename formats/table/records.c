#include "formats/table/records.h"

#include "formats/io/grow.h"

enum { LINES_SAMPLED = 200 };

bool is_missing_mark(span text)
{
    return span_is_any(text, "NA|N/A|null|None|missing|-|--|?|.|#N/A|#NV|#DIV/0!|#VALUE!|#REF!|"
                             "#NUM!|#NAME?|#NULL!") ||
           (span_length(text) > 1 && *text.at == '#' && text.end[-1] == '!');
}

static bool starts_comment(span line)
{
    if (line.at == line.end || (*line.at != '#' && *line.at != '%'))
        return false;
    span first = {line.at, line.at};
    while (first.end < line.end && !is_blank(*first.end) && !strchr(",;|", *first.end))
        first.end++;
    /* A spreadsheet shows a number that is too wide for its column as ####. */
    return !is_missing_mark(first) &&
           !(span_starts(first, "###") && span_starts((span){first.end, line.end}, ","));
}

static bool has_unquoted(span line, char wanted)
{
    bool quoted = false;
    for (const char *c = line.at; c < line.end; c++) {
        quoted = quoted != (*c == '"');
        if (!quoted && *c == wanted)
            return true;
    }
    return false;
}

/* The first of tab, semicolon, bar and comma that most lines with digits have. A comma in any line
 * of numbers counts too: blanks would turn the 1,2 of a ragged table into a decimal. */
static char find_separator(span text)
{
    static const char candidates[] = "\t;|,";
    enum { CANDIDATES = sizeof candidates - 1 };
    int votes[CANDIDATES] = {0}, lines = 0;
    bool comma_in_numbers = false;
    while (text.at < text.end && lines < LINES_SAMPLED) {
        const span line = span_trim(span_next_line(&text));
        const char *digit = line.at;
        while (digit < line.end && !is_digit(*digit))
            digit++;
        if (digit == line.end || starts_comment(line))
            continue;
        lines++;
        for (int k = 0; k < CANDIDATES; k++)
            votes[k] += has_unquoted(line, candidates[k]);
        comma_in_numbers |= digit - line.at <= 2 && has_unquoted(line, ',');
    }
    for (int k = 0; k < CANDIDATES; k++)
        if (votes[k] > 0 && 2 * votes[k] >= lines + (candidates[k] == ','))
            return candidates[k];
    return comma_in_numbers ? ',' : ' ';
}

record_reader records_start(span text)
{
    span rest = text;
    const span first = span_trim(span_next_line(&rest));
    if (span_starts(first, "sep=") && span_length(first) == strlen("sep=;")) /* Excel's hint */
        return (record_reader){.rest = rest, .separator = first.end[-1], .next_line = 2};
    return (record_reader){.rest = text, .separator = find_separator(text), .next_line = 1};
}

static bool ends_cell(const record_reader *r, char c)
{
    return c == r->separator || c == '\n' || (r->separator == ' ' && is_blank(c));
}

static void skip_padding(record_reader *r)
{
    while (r->rest.at < r->rest.end && is_blank(*r->rest.at) && *r->rest.at != '\n' &&
           (*r->rest.at != r->separator || r->separator == ' '))
        r->rest.at++;
}

/* No-break spaces are padding too. */
static span trim_cell(span s)
{
    static const char space[] = "\u00A0";
    const size_t width = sizeof space - 1;
    for (s = span_trim(s); span_length(s) >= width; s = span_trim(s)) {
        if (memcmp(s.at, space, width) == 0)
            s.at += width;
        else if (memcmp(s.end - width, space, width) == 0)
            s.end -= width;
        else
            break;
    }
    return s;
}

static nnqp_code read_quoted(record_reader *r, cell *out, failure *why)
{
    const char *const first = r->rest.at + 1, *at = first;
    for (; at < r->rest.end && (*at != '"' || (at + 1 < r->rest.end && at[1] == '"')); at++) {
        r->next_line += *at == '\n';
        at += *at == '"';
    }
    if (at == r->rest.end)
        return FAIL_AT(why, r->line, "a quote is never closed");
    *out = (cell){trim_cell((span){first, at}), true};
    r->rest.at = at + 1;
    if (r->separator != ' ')
        skip_padding(r);
    if (r->rest.at < r->rest.end && !ends_cell(r, *r->rest.at))
        return FAIL_AT(why, r->line, "text follows the closing quote of \"%.*s\"",
                       SHOWN(out->text));
    return NNQP_OK;
}

static nnqp_code read_cell(record_reader *r, cell *out, failure *why)
{
    skip_padding(r);
    if (r->rest.at < r->rest.end && *r->rest.at == '"' && !r->comment)
        return read_quoted(r, out, why);
    const char *const first = r->rest.at, *at = first;
    while (at < r->rest.end && !ends_cell(r, *at))
        at++;
    r->rest.at = at;
    *out = (cell){trim_cell((span){first, at}), false};
    return NNQP_OK;
}

static nnqp_code read_record(record_reader *r, failure *why)
{
    r->line = r->next_line++;
    skip_padding(r);
    r->comment = starts_comment(r->rest);
    r->rest.at += r->comment;
    for (int k = 0;; k++) {
        cell *cells = grow(r->cells, k, &r->capacity, sizeof *cells);
        if (!cells)
            return FAIL_MEMORY(why);
        r->cells = cells;
        if (read_cell(r, &cells[k], why) != NNQP_OK)
            return NNQP_INVALID;
        if (span_length(cells[k].text) > 0)
            r->count = k + 1;
        if (r->rest.at == r->rest.end || *r->rest.at++ == '\n')
            return NNQP_OK;
    }
}

nnqp_code records_next(record_reader *r, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (r->count = 0; code == NNQP_OK && r->count == 0 && r->rest.at < r->rest.end;)
        code = read_record(r, why);
    return code;
}
