#include "formats/table/records.h"

#include "formats/io/grow.h"
#include "formats/table/decimals.h"

enum { LINES_SAMPLED = 200 };

bool is_missing_mark(span text)
{
    return span_is_any(
               text, "NA|N/A|n.a.|<NA>|nan|NaT|null|None|missing|\\N|-|--|\u2013|\u2014|?|.|..|#N/"
                     "A|#NV|#NAME?") ||
           (span_length(text) > 1 && *text.at == '#' && text.end[-1] == '!');
}

static bool starts_comment(span line, comment_rule rule)
{
    if (line.at == line.end || (*line.at != '#' && *line.at != '%'))
        return false;
    span first = {line.at, line.at};
    while (first.end < line.end && !is_blank(*first.end) && !strchr(",;|", *first.end))
        first.end++;
    const char *digits_end = first.at + 1;
    while (digits_end < first.end && is_digit(*digits_end))
        digits_end++;
    if (*line.at == '#' && span_length(first) > 1 &&
        (rule == COMMENTS_IF_SPACED ||
         (rule == COMMENTS_UNLESS_NUMBERED && digits_end == first.end)))
        return false;
    /* A spreadsheet shows a number that is too wide for its column as ####. */
    return !is_missing_mark(first) &&
           !(span_starts(first, "###") && span_starts((span){first.end, line.end}, ","));
}

/* Of the lines with digits: how many have the separator, and in how many it cuts out a number. */
typedef struct {
    int lines, numbers;
} separator_votes;

static bool vote(span line, char separator, separator_votes *votes)
{
    bool quoted = false, present = false, number = false;
    const char *start = line.at;
    for (const char *c = line.at; c <= line.end && !(present && number); c++) {
        quoted = quoted != (c < line.end && *c == '"');
        if (c < line.end && (quoted || *c != separator))
            continue;
        present |= c < line.end;
        cell piece = {span_trim((span){start, c}), false};
        if (span_length(piece.text) > 2 && *piece.text.at == '"')
            piece = (cell){{piece.text.at + 1, piece.text.end - 1}, true};
        double value;
        number |= present && cell_number(&(record_reader){.separator = separator, .cells = &piece},
                                         0, NULL, &value);
        start = c + 1;
    }
    votes->lines += present;
    votes->numbers += number;
    return present;
}

/* The first of tab, semicolon, bar and comma that most lines with digits have, unless it stands
 * only inside the labels of a table with commas. A comma in any line of numbers counts too: blanks
 * would turn the 1,2 of a ragged table into a decimal. */
static char find_separator(span text, bool any_line)
{
    static const char candidates[] = "\t;|,";
    enum { CANDIDATES = sizeof candidates - 1, COMMA = CANDIDATES - 1 };
    separator_votes votes[CANDIDATES] = {{0}};
    int lines = 0;
    bool comma_in_numbers = false;
    for (span rest = text; rest.at < rest.end && lines < LINES_SAMPLED;) {
        const span line = span_trim(span_next_line(&rest));
        const char *digit = line.at;
        while (digit < line.end && !is_digit(*digit))
            digit++;
        if (any_line ? line.at == line.end
                     : digit == line.end || starts_comment(line, COMMENTS_UNLESS_NUMBERED))
            continue;
        lines++;
        for (int k = 0; k < CANDIDATES; k++)
            comma_in_numbers |=
                vote(line, candidates[k], &votes[k]) && k == COMMA && digit - line.at <= 2;
    }
    for (int k = 0; k < CANDIDATES; k++)
        if (votes[k].lines > 0 && 2 * votes[k].lines >= lines + (k == COMMA) &&
            2 * votes[k].numbers >= votes[COMMA].numbers)
            return candidates[k];
    if (lines == 0 && !any_line) /* a table of True and False, say */
        return find_separator(text, true);
    return comma_in_numbers ? ',' : ' ';
}

record_reader records_start(span text)
{
    if (span_length(text) > 0 && *text.at == SHEET_SEPARATOR)
        return (record_reader){
            .rest = {text.at + 1, text.end}, .separator = SHEET_SEPARATOR, .next_line = 1};
    span rest = text;
    const span first = span_trim(span_next_line(&rest));
    if (span_starts(first, "sep=") && span_length(first) == strlen("sep=;")) /* Excel's hint */
        return (record_reader){.rest = rest, .separator = first.end[-1], .next_line = 2};
    return (record_reader){.rest = text, .separator = find_separator(text, false), .next_line = 1};
}

record_reader records_after(const record_reader *r)
{
    return (record_reader){.rest = r->rest,
                           .separator = r->separator,
                           .comments = r->comments,
                           .next_line = r->next_line};
}

record_reader records_from(const record_reader *r)
{
    record_reader again = records_after(r);
    again.rest.at = r->begin;
    again.next_line = r->line;
    return again;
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
    r->begin = r->rest.at;
    r->line = r->next_line++;
    skip_padding(r);
    r->comment = r->separator != SHEET_SEPARATOR && starts_comment(r->rest, r->comments);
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
