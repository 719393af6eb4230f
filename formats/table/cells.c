#include "formats/table/cells.h"

#include "formats/table/decimals.h"

/* As 2024-01-31, 31.1.2024, 1/31/24 or 12:30. */
static bool is_date(span text)
{
    int marks = 0;
    for (const char *c = text.at + 1; c + 1 < text.end; c++)
        if (is_digit(c[-1]) && is_digit(c[1]))
            marks += *c == ':' ? 2 : *c == '-' || *c == '/' || *c == '.';
    return marks >= 2;
}

cell_kind kind_of_cell(const record_reader *r, int k)
{
    if (k >= r->count || span_length(r->cells[k].text) == 0)
        return CELL_EMPTY;
    double value;
    if (cell_number(r, k, NULL, &value))
        return CELL_NUMBER;
    span text = r->cells[k].text;
    if (is_missing_mark(text))
        return CELL_LIKE_NUMBER;
    /* Past signs and brackets, and the bytes of symbols such as the euro's. */
    while (text.at < text.end && strchr("+-.,($<>~'\u20AC\u00A3\u2212", *text.at))
        text.at++;
    if (text.at == text.end || !is_digit(*text.at))
        return CELL_TEXT;
    return is_date(text) ? CELL_DATE : CELL_LIKE_NUMBER;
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

bool add_cell_text(string_list *list, cell c)
{
    if (!strings_add(list, c.text.at, span_length(c.text)))
        return false;
    char *to = list->items[list->count - 1];
    for (const char *from = to; *from; from++) {
        from += c.quoted && from[0] == '"' && from[1] == '"';
        *to++ = *from;
    }
    *to = '\0';
    return true;
}
