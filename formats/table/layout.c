#include "formats/table/layout.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>

enum {
    RECORDS_SAMPLED = 200,
    TELLING_COUNT = 3 /* 0, 1, 2 is seldom chance, but 0, 1 often is */
};

/* Of equally usual widths, the widest. */
static int most_usual(const int *widths, int count)
{
    int usual = 0, most = 0;
    for (int i = 0; i < count; i++) {
        int votes = 0;
        for (int k = 0; k < count; k++)
            votes += widths[k] == widths[i];
        if (votes > most || (votes == most && widths[i] > usual)) {
            most = votes;
            usual = widths[i];
        }
    }
    return usual;
}

/* What the first records that hold a cell of some kind have in common. */
typedef struct {
    int count, first, width;
    int led_by_number; /* how many begin with a number */
} sample;

static nnqp_code take_sample(const record_reader *start, cell_kind least, sample *out, failure *why)
{
    record_reader r = records_after(start);
    int widths[RECORDS_SAMPLED];
    nnqp_code code = NNQP_OK;
    *out = (sample){.first = INT_MAX};
    while (out->count < RECORDS_SAMPLED && (code = records_next(&r, why)) == NNQP_OK &&
           r.count > 0) {
        int first = 0, number = 0;
        while (kind_of_cell(&r, first) == CELL_EMPTY)
            first++;
        while (number < r.count && kind_of_cell(&r, number) < least)
            number++;
        if (r.comment || number == r.count)
            continue;
        out->first = first < out->first ? first : out->first;
        out->led_by_number += kind_of_cell(&r, 0) == CELL_NUMBER;
        widths[out->count++] = r.count;
    }
    free(r.cells);
    out->width = most_usual(widths, out->count);
    return code;
}

/* Set the margin, the width and the rule for comments from the first records that hold a number.
 * Failing those, the rows may all begin with #; and under a known header they need no number. */
static nnqp_code measure(table_layout *t, record_reader *r, const char *key, failure *why)
{
    sample s;
    nnqp_code code = take_sample(r, CELL_TRUTH, &s, why);
    if (2 * s.led_by_number < s.count || s.count == 0)
        r->comments = s.count ? COMMENTS_UNLESS_NUMBERED : COMMENTS_IF_SPACED;
    if (code == NNQP_OK && s.count == 0)
        code = take_sample(r, CELL_TRUTH, &s, why);
    if (code == NNQP_OK && s.count == 0 && key)
        code = take_sample(r, CELL_TEXT, &s, why);
    t->first = s.first;
    t->width = s.width;
    return code == NNQP_OK && s.count == 0 ? FAIL_INVALID(why, "the table has no numbers") : code;
}

static bool holds(const record_reader *r, const char *name)
{
    for (int k = 0; name && k < r->count; k++)
        if (span_is(r->cells[k].text, name))
            return true;
    return false;
}

/* As 1y, 2y, 10y or 400nm, 410nm. */
static bool names_amounts(const record_reader *r)
{
    for (int k = 0; k < r->count; k++)
        if (kind_of_cell(r, k) != CELL_LIKE_NUMBER || !is_digit(*r->cells[k].text.at) ||
            !isalpha((unsigned char)r->cells[k].text.end[-1]))
            return false;
    return r->count > 1;
}

static bool is_data(const table_layout *t, const record_reader *r)
{
    int kinds[CELL_KINDS] = {0};
    for (int k = 0; k < r->count; k++)
        kinds[kind_of_cell(r, k)]++;
    const bool headed = t->header.count > 0, full = r->count == t->width;
    if (r->comment ||
        (!headed && full && t->first == 0 && r->count > 1 && counts_from_zero(r, 1) &&
         (kind_of_cell(r, 0) == CELL_EMPTY || span_is(r->cells[0].text, "Unnamed: 0"))))
        return false;
    if (kinds[CELL_NUMBER] == 0)
        return full &&
               (headed ? kinds[CELL_TEXT] == 0 || kinds[CELL_TRUTH] > 0
                       : kinds[CELL_TEXT] == 0 && kinds[CELL_EMPTY] + kinds[CELL_DATE] < r->count &&
                             !names_amounts(r));
    /* Among blanks, a title such as "2024 in review" starts with a number too. */
    return full || headed || kinds[CELL_NUMBER] + kinds[CELL_EMPTY] == r->count ||
           (r->separator != ' ' && kind_of_cell(r, t->first) == CELL_NUMBER);
}

/* How many of the next rows, up to TELLING_COUNT, hold `from`, `from` + 1, ... in that cell. */
static int counting_rows(const record_reader *r, int column, int from)
{
    record_reader next = records_after(r);
    failure later; /* the rows are read again */
    int counted = 0;
    while (counted < TELLING_COUNT && records_next(&next, &later) == NNQP_OK &&
           next.count > column &&
           span_is(next.cells[column].text, (char[]){(char)('0' + from + counted), '\0'}))
        counted++;
    free(next.cells);
    return counted;
}

static bool is_above_row_numbers(const record_reader *r)
{
    return counting_rows(r, 0, 0) == TELLING_COUNT || counting_rows(r, 0, 1) == TELLING_COUNT;
}

/* How many characters of its line come before the end of cell k. */
static int right_edge(const record_reader *r, int k)
{
    int count = 0;
    for (const char *at = r->begin; at < r->cells[k].text.end; at++)
        count += (*at & 0xC0) != 0x80;
    return count;
}

/* As a data frame is printed: each name ends where its column does, and the first has none. */
static bool is_aligned_beside_first(const record_reader *r)
{
    record_reader next = records_after(r);
    failure later;
    bool aligned = r->separator == ' ' && records_next(&next, &later) == NNQP_OK &&
                   next.count == r->count + 1 &&
                   r->cells[0].text.at - r->begin > right_edge(&next, 0);
    for (int k = 0; aligned && k < r->count; k++)
        aligned = right_edge(r, k) == right_edge(&next, k + 1);
    free(next.cells);
    return aligned;
}

static bool lacks_one_name(const table_layout *t, const record_reader *r)
{
    return r->count == t->width - 1 && t->first == 0 && r->separator != SHEET_SEPARATOR;
}

/* R and pandas put no name over their row names. Unless `is_header`, the line may be a title. */
static bool heads_row_names(const table_layout *t, const record_reader *r, bool is_header)
{
    return lacks_one_name(t, r) &&
           (r->cells[0].quoted || (!r->comment && (is_aligned_beside_first(r) ||
                                                   (is_header && is_above_row_numbers(r)))));
}

static bool take_header(table_layout *t, const record_reader *r)
{
    const bool shifted = r->count < t->width;
    t->width = r->count + shifted;
    for (int k = t->first; k-- > 0;) /* a named column is no margin, even if it is empty */
        t->first = kind_of_cell(r, k) == CELL_EMPTY ? t->first : k;
    t->below_header = records_after(r);
    strings_free(&t->header);
    bool ok = !shifted || strings_add(&t->header, "", 0);
    for (int k = t->first; ok && k < r->count; k++)
        ok = add_cell_text(&t->header, r->cells[k]);
    return ok;
}

void note_comment(table_layout *t, const record_reader *r)
{
    if (r->comment && !t->doubtful_comment && r->count == t->width && r->count > 1 &&
        r->cells[0].text.at == r->begin + 1 && kind_of_cell(r, r->count - 1) == CELL_NUMBER)
        t->doubtful_comment = r->line;
}

/* Of several lines that could be the header, the one with the key wins, or else the last. */
static nnqp_code skip_to_data(table_layout *t, record_reader *r, const char *key, failure *why)
{
    bool settled = false;
    long misfit = 0; /* the line of what looks like a header, but has another width */
    nnqp_code code;
    while ((code = records_next(r, why)) == NNQP_OK && r->count > 0) {
        const bool wanted = !settled && holds(r, key), delimited = r->separator != ' ';
        if (!wanted && is_data(t, r))
            break;
        t->has_top_line = true;
        note_comment(t, r);
        if (settled || (r->comment && !wanted && (!delimited || r->count == 1)))
            continue;
        if (r->count == t->width || heads_row_names(t, r, wanted || (delimited && r->count > 1)) ||
            (wanted && delimited && r->count > t->width)) {
            if (!take_header(t, r))
                return FAIL_MEMORY(why);
            settled = wanted;
        } else if (wanted || (r->count > 1 && delimited && !r->comment)) {
            misfit = r->line;
        } else if (!r->comment && !delimited && lacks_one_name(t, r) && is_above_row_numbers(r)) {
            t->doubtful_title = r->line;
        }
    }
    if (code == NNQP_OK && r->count == 0 && settled) {
        free(r->cells);
        *r = t->below_header;
        code = records_next(r, why);
    }
    if (code == NNQP_OK && r->count == 0)
        return FAIL_INVALID(why, "the table has no numbers%s",
                            t->header.count ? " below its header" : "");
    if (code == NNQP_OK && misfit && t->header.count == 0)
        return FAIL_AT(why, misfit, "the header does not match the %d cells of the rows below",
                       t->width);
    return code;
}

/* Whether every cell of the next rows has a decimal mark or an exponent, as pandas writes floats;
 * and whether one ends in .0, which a program that wrote 0 for a number would not have written. */
static nnqp_code look_for_floats(const record_reader *first_row, bool *floats, bool *padded,
                                 failure *why)
{
    record_reader r = records_after(first_row);
    nnqp_code code = NNQP_OK;
    int rows = 0;
    *floats = true;
    *padded = false;
    for (; *floats && rows < RECORDS_SAMPLED && (code = records_next(&r, why)) == NNQP_OK &&
           r.count > 0;
         rows++)
        for (int k = 0; k < r.count; k++) {
            const span text = r.cells[k].text;
            *floats &= !is_whole_number(text, true);
            *padded |= span_length(text) > 2 && text.end[-1] == '0' && strchr(".,", text.end[-2]);
        }
    *floats &= rows > 0;
    free(r.cells);
    return code;
}

/* Only pandas' floats tell its header 0, 1, 2 from a row of data. Few columns tell little. */
static nnqp_code judge_counting_row(table_layout *t, record_reader *r, failure *why)
{
    if (t->header.count > 0 || r->count != t->width || !counts_from_zero(r, 0))
        return NNQP_OK;
    bool floats, padded;
    const nnqp_code code = look_for_floats(r, &floats, &padded, why);
    t->counting_line = r->line;
    t->counting = !floats                               ? COUNTING_AMONG_WHOLE
                  : padded || t->width >= TELLING_COUNT ? COUNTING_HEADER
                                                        : COUNTING_AMONG_FLOATS;
    t->has_top_line |= t->counting == COUNTING_HEADER;
    return code == NNQP_OK && t->counting == COUNTING_HEADER ? records_next(r, why) : code;
}

/* A data frame leaves the corner above its row names empty, whatever heads its columns. */
static nnqp_code judge_empty_corner(table_layout *t, record_reader *r, failure *why)
{
    if (t->header.count > 0 || r->count != t->width || kind_of_cell(r, t->first) != CELL_EMPTY)
        return NNQP_OK;
    record_reader next = records_after(r);
    const nnqp_code code = records_next(&next, why);
    const cell_kind below = code == NNQP_OK ? kind_of_cell(&next, t->first) : CELL_EMPTY;
    const int counted = counting_rows(r, t->first, 0);
    const bool names_rows =
        code == NNQP_OK && (below == CELL_TEXT || below == CELL_DATE || counted == TELLING_COUNT ||
                            (counted > 0 && rises_evenly(r, t->first + 1)));
    free(next.cells);
    if (!names_rows)
        return code;
    t->has_top_line = true;
    return take_header(t, r) ? records_next(r, why) : FAIL_MEMORY(why);
}

nnqp_code layout_find(table_layout *layout, record_reader *records, const char *key, failure *why)
{
    nnqp_code code = measure(layout, records, key, why);
    if (code == NNQP_OK)
        code = skip_to_data(layout, records, key, why);
    if (code == NNQP_OK)
        code = judge_empty_corner(layout, records, why);
    return code == NNQP_OK ? judge_counting_row(layout, records, why) : code;
}

void layout_free(table_layout *layout)
{
    strings_free(&layout->header);
}

const char *layout_name(const table_layout *layout, int k)
{
    return k - layout->first < layout->header.count ? layout->header.items[k - layout->first] : "";
}
