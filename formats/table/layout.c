#include "formats/table/layout.h"

#include <limits.h>
#include <stdlib.h>

enum { RECORDS_SAMPLED = 200 };

/* Another reader from the same place, with cells of its own. */
static record_reader look_ahead(const record_reader *r)
{
    return (record_reader){.rest = r->rest, .separator = r->separator, .next_line = r->next_line};
}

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

/* Set the margin and the width from the first records that hold a number. */
static nnqp_code measure(table_layout *t, const record_reader *start, failure *why)
{
    record_reader r = look_ahead(start);
    int widths[RECORDS_SAMPLED], count = 0;
    nnqp_code code = NNQP_OK;
    t->first = INT_MAX;
    while (count < RECORDS_SAMPLED && (code = records_next(&r, why)) == NNQP_OK && r.count > 0) {
        int first = 0, number = 0;
        while (kind_of_cell(&r, first) == CELL_EMPTY)
            first++;
        while (number < r.count && kind_of_cell(&r, number) < CELL_LIKE_NUMBER)
            number++;
        if (r.comment || number == r.count)
            continue;
        t->first = first < t->first ? first : t->first;
        widths[count++] = r.count;
    }
    free(r.cells);
    t->width = most_usual(widths, count);
    return code == NNQP_OK && count == 0 ? FAIL_INVALID(why, "the table has no numbers") : code;
}

static bool holds(const record_reader *r, const char *name)
{
    for (int k = 0; name && k < r->count; k++)
        if (span_is(r->cells[k].text, name))
            return true;
    return false;
}

static bool is_data(const table_layout *t, const record_reader *r)
{
    int kinds[CELL_NUMBER + 1] = {0};
    for (int k = 0; k < r->count; k++)
        kinds[kind_of_cell(r, k)]++;
    const bool headed = t->header.count > 0, full = r->count == t->width;
    if (r->comment || (!headed && full && t->first == 0 && kinds[CELL_EMPTY] == 1 &&
                       counts_from_zero(r, 1) && kind_of_cell(r, 0) == CELL_EMPTY))
        return false;
    if (kinds[CELL_NUMBER] == 0)
        return full && kinds[CELL_TEXT] == 0 && (headed || kinds[CELL_LIKE_NUMBER] > 0);
    /* Among blanks, a title such as "2024 in review" starts with a number too. */
    return full || headed || kinds[CELL_NUMBER] + kinds[CELL_EMPTY] == r->count ||
           (r->separator != ' ' && kind_of_cell(r, t->first) == CELL_NUMBER);
}

/* R's write.table puts no name over its row names. */
static bool heads_row_names(const table_layout *t, const record_reader *r)
{
    return r->count == t->width - 1 && r->cells[0].quoted && t->first == 0;
}

static bool take_header(table_layout *t, const record_reader *r)
{
    const bool shifted = heads_row_names(t, r);
    t->width = r->count + shifted;
    for (int k = t->first; k-- > 0;) /* a named column is no margin, even if it is empty */
        t->first = kind_of_cell(r, k) == CELL_EMPTY ? t->first : k;
    strings_free(&t->header);
    bool ok = !shifted || strings_add(&t->header, "", 0);
    for (int k = t->first; ok && k < r->count; k++)
        ok = add_cell_text(&t->header, r->cells[k]);
    return ok;
}

/* Of several lines that could be the header, the one with the response wins, or else the last. */
static nnqp_code skip_to_data(table_layout *t, record_reader *r, const char *response, failure *why)
{
    bool settled = false;
    long misfit = 0; /* the line of what looks like a header, but has another width */
    nnqp_code code;
    while ((code = records_next(r, why)) == NNQP_OK && r->count > 0) {
        const bool wanted = !settled && holds(r, response), delimited = r->separator != ' ';
        if (!wanted && is_data(t, r))
            break;
        if (settled || (r->comment && !wanted && (!delimited || r->count == 1)))
            continue;
        if (r->count == t->width || heads_row_names(t, r) ||
            (wanted && delimited && r->count > t->width)) {
            if (!take_header(t, r))
                return FAIL_MEMORY(why);
            settled = wanted;
        } else if (wanted || (r->count > 1 && delimited && !r->comment)) {
            misfit = r->line;
        }
    }
    if (code == NNQP_OK && r->count == 0)
        return FAIL_INVALID(why, "the table has no row of numbers");
    if (code == NNQP_OK && misfit && t->header.count == 0)
        return FAIL_AT(why, misfit, "the header does not match the %d cells of the rows below",
                       t->width);
    return code;
}

enum { HAS_WORDS = 1, HAS_NUMBERS = 2 };

/* Returns how many columns have shown no number so far. */
static int note_kinds(const table_layout *t, const record_reader *r, unsigned char *seen)
{
    int open = 0;
    for (int k = t->first; k < t->width; k++) {
        const cell_kind kind =
            r->comment || seen[k] & HAS_NUMBERS ? CELL_EMPTY : kind_of_cell(r, k);
        seen[k] |= kind >= CELL_LIKE_NUMBER ? HAS_NUMBERS : kind == CELL_EMPTY ? 0 : HAS_WORDS;
        open += !(seen[k] & HAS_NUMBERS);
    }
    return open;
}

/* A column of labels has words or dates, and nothing like a number; or it is the first and has a
 * blank header, as the index of a data frame does. Only a table to fit has any beyond the first. */
static nnqp_code find_labels(table_layout *t, const record_reader *first_row, const char *response,
                             failure *why)
{
    unsigned char *seen = calloc((size_t)t->width + 1, 1);
    t->is_label = calloc((size_t)t->width + 1, sizeof *t->is_label);
    nnqp_code code = seen && t->is_label ? NNQP_OK : FAIL_MEMORY(why);
    record_reader r = look_ahead(first_row);
    for (const record_reader *row = first_row;
         code == NNQP_OK && row->count > 0 && note_kinds(t, row, seen) > 0; row = &r)
        code = records_next(&r, why);
    for (int k = t->first, left = t->width - t->first; code == NNQP_OK && k < t->width && left > 1;
         k++) {
        const char *name = layout_name(t, k);
        const bool wordy = seen[k] == HAS_WORDS && !(response && span_is(span_of(name), response));
        t->is_label[k] =
            k == t->first ? wordy || (t->header.count > 0 && !*name) : wordy && response && *name;
        left -= t->is_label[k];
    }
    free(r.cells);
    free(seen);
    return code;
}

nnqp_code layout_find(table_layout *layout, record_reader *records, const char *response,
                      failure *why)
{
    nnqp_code code = measure(layout, records, why);
    if (code == NNQP_OK)
        code = skip_to_data(layout, records, response, why);
    return code == NNQP_OK ? find_labels(layout, records, response, why) : code;
}

void layout_free(table_layout *layout)
{
    strings_free(&layout->header);
    free(layout->is_label);
}

const char *layout_name(const table_layout *layout, int k)
{
    return k - layout->first < layout->header.count ? layout->header.items[k - layout->first] : "";
}
