#include "formats/table/cells.h"

#include "formats/table/decimals.h"
#include "formats/table/xlsx.h"

#include <math.h>

/* As 2024-01-31, 31.1.2024, 1/31/24 or 12:30. */
static bool is_date(span text)
{
    int marks = 0;
    for (const char *c = text.at + 1; c + 1 < text.end; c++)
        if (is_digit(c[-1]) && is_digit(c[1]))
            marks += *c == ':' ? 2 : *c == '-' || *c == '/' || *c == '.';
    return marks >= 2;
}

/* A whole number, something else and more digits, as in 2020Q1, 2020-01, 18-24 or 5 Jan 2020; but
 * not 1/2, 5 m2 or a number with marks in the wrong places. */
static bool is_code(span text)
{
    const char *between = text.at;
    while (between < text.end && is_digit(*between))
        between++;
    const char *second = between;
    while (second < text.end && !is_digit(*second))
        second++;
    if (second == text.end || strchr(".,'", *between))
        return false;
    if (*between == '/' || *between == ' ')
        return between - text.at >= 4 ||
               (second - between > 1 ? text.end - second > 1 : text.end - second >= 4);
    return second - between == 1 || (unsigned char)*between < 0x80;
}

/* (0, 10], as pandas and R name their bins; or 1990s. */
static bool is_range(span text)
{
    const size_t length = span_length(text);
    if (length == strlen("1990s") && is_whole_number((span){text.at, text.end - 1}, false))
        return span_is((span){text.end - 2, text.end}, "0s");
    return *text.at == '(' && text.end[-1] == ']';
}

int truth_value(span text)
{
    if (span_is_any(text, "true|.true.|wahr|vrai|verdadero|verdadeiro|vero|waar"))
        return 1;
    return span_is_any(text, "false|.false.|falsch|faux|falso|onwaar") ? 0 : -1;
}

int answer_value(span text)
{
    return span_is_any(text, "yes|y|t") ? 1 : span_is_any(text, "no|n|f") ? 0 : truth_value(text);
}

cell_kind kind_of_cell(const record_reader *r, int k)
{
    if (k >= r->count || span_length(r->cells[k].text) == 0)
        return CELL_EMPTY;
    double value;
    if (cell_number(r, k, NULL, &value))
        return isnan(value) ? CELL_GAP : CELL_NUMBER;
    span text = r->cells[k].text;
    if (span_is(text, UNCALCULATED_CELL))
        return CELL_LIKE_NUMBER;
    if (is_missing_mark(text))
        return CELL_GAP;
    if (truth_value(text) >= 0)
        return CELL_TRUTH;
    if (is_range(text))
        return CELL_DATE;
    /* Past signs and brackets, and the bytes of symbols such as the euro's. */
    while (text.at < text.end && strchr("+-.,($<>~'\u20AC\u00A3\u2212", *text.at))
        text.at++;
    if (text.at == text.end || !is_digit(*text.at))
        return CELL_TEXT;
    return is_date(text) || (text.at == r->cells[k].text.at && is_code(text)) ? CELL_DATE
                                                                              : CELL_LIKE_NUMBER;
}

bool is_whole_number(span text, bool may_have_sign)
{
    text.at += may_have_sign && span_starts(text, "-");
    while (text.at < text.end && is_digit(*text.at))
        text.at++;
    return text.at == text.end;
}

bool counts_from_zero(const record_reader *r, int first)
{
    for (int k = first; k < r->count; k++) {
        double value;
        if (!is_whole_number(r->cells[k].text, false) || !cell_number(r, k, NULL, &value) ||
            value != k - first)
            return false;
    }
    return true;
}

bool rises_evenly(const record_reader *r, int first)
{
    double before = 0, step = 0;
    for (int k = first; k < r->count; k++) {
        double value;
        if (span_length(r->cells[k].text) < 3 || !is_whole_number(r->cells[k].text, false) ||
            !cell_number(r, k, NULL, &value) || value <= before ||
            (k > first + 1 && value - before != step))
            return false;
        step = value - before;
        before = value;
    }
    return r->count - first >= 2;
}

span cell_text(cell c, text_buffer *scratch)
{
    if (!c.quoted || !memchr(c.text.at, '"', span_length(c.text)))
        return c.text;
    buffer_clear(scratch);
    for (const char *from = c.text.at; from < c.text.end; from += 1 + (*from == '"'))
        buffer_add_char(scratch, *from);
    return scratch->failed ? c.text : span_of_buffer(scratch);
}

bool add_cell_text(string_list *list, cell c)
{
    text_buffer scratch = {0};
    const span text = cell_text(c, &scratch);
    const bool ok = !scratch.failed && strings_add(list, text.at, span_length(text));
    buffer_free(&scratch);
    return ok;
}
