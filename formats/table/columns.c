#include "formats/table/columns.h"

#include "formats/table/decimals.h"

#include <stdlib.h>

enum { WORDS_SAMPLED = 200 };

static int words_in(const column_profile *c)
{
    return c->counts[CELL_TEXT] + c->counts[CELL_DATE];
}

/* Such as 3M and 1COV, which in a first column are names, not amounts. */
static int codes_in(const column_profile *c)
{
    return c->units_differ ? c->counts[CELL_LIKE_NUMBER] : 0;
}

static int cells_in(const column_profile *c)
{
    return words_in(c) + c->counts[CELL_TRUTH] + c->counts[CELL_LIKE_NUMBER] +
           c->counts[CELL_NUMBER];
}

static bool only_answers(const column_profile *c)
{
    return c->answers[0] + c->answers[1] == cells_in(c);
}

/* Only its values tell pandas' reset index from a column of an index's returns. */
static bool may_be_reset_index(const char *name)
{
    return span_is_any(span_of(name), "index|level_0");
}

static bool is_settled(const column_profile *c, const char *name)
{
    if (may_be_reset_index(name) && !c->miscounts)
        return false;
    return c->counts[CELL_NUMBER] > words_in(c) + codes_in(c) ||
           (cells_in(c) >= WORDS_SAMPLED && !only_answers(c));
}

static span unit_of(span text)
{
    const char *at = text.end;
    while (at > text.at && !is_digit(at[-1]))
        at--;
    return span_trim((span){at, text.end});
}

static void note_cell(column_profile *c, const record_reader *r, int k)
{
    const cell_kind kind = kind_of_cell(r, k);
    double value;
    c->miscounts |=
        kind != CELL_NUMBER || !cell_number(r, k, NULL, &value) || value != c->counts[CELL_NUMBER];
    c->counts[kind]++;
    if (kind == CELL_EMPTY || kind == CELL_GAP)
        return;
    const span text = r->cells[k].text;
    c->repeats |= c->first_cell.at && span_equals(text, c->first_cell);
    c->first_cell = c->first_cell.at ? c->first_cell : text;
    c->units_differ |= kind == CELL_LIKE_NUMBER && is_digit(*text.at) &&
                       !span_equals(unit_of(text), unit_of(c->first_cell));
    if (kind == CELL_NUMBER && !c->number_line) {
        c->number = text;
        c->number_line = r->line;
    }
    if (kind != CELL_NUMBER && answer_value(text) >= 0)
        c->answers[answer_value(text)]++;
}

/* How pandas and R head the row names that they wrote, or read back as a column. */
static bool heads_index(const char *name)
{
    return span_starts(span_of(name), "Unnamed: 0") || span_is_any(span_of(name), "...1|rownames");
}

static column_kind judge(const column_profile *c, const char *name, bool first, bool headed,
                         bool in_corner)
{
    const int words = words_in(c), numbers = c->counts[CELL_NUMBER];
    if (headed && c->counts[CELL_GAP] + cells_in(c) == 0 &&
        (!*name || span_starts(span_of(name), "Unnamed: ")))
        return COLUMN_BLANK;
    if (heads_index(name) || in_corner ||
        (may_be_reset_index(name) && !c->miscounts && numbers > 1))
        return COLUMN_INDEX;
    if (words > 0 && only_answers(c) && c->answers[0] > 0 && c->answers[1] > 0)
        return COLUMN_ANSWERS;
    if (numbers >= words + (first ? codes_in(c) : 0))
        return COLUMN_NUMBERS;
    if (numbers > 0 && !first)
        return COLUMN_MIXED;
    return c->counts[CELL_DATE] > c->counts[CELL_TEXT] ? COLUMN_DATES : COLUMN_WORDS;
}

nnqp_code columns_profile(const table_layout *layout, const record_reader *first_row,
                          column_profile *profiles, failure *why)
{
    record_reader r = records_from(first_row);
    nnqp_code code = NNQP_OK;
    for (bool open = true; open && (code = records_next(&r, why)) == NNQP_OK && r.count > 0;) {
        open = r.comment;
        for (int k = layout->first; !r.comment && k < layout->width; k++) {
            column_profile *c = &profiles[k - layout->first];
            if (is_settled(c, layout_name(layout, k)))
                continue;
            note_cell(c, &r, k);
            open = true;
        }
    }
    free(r.cells);
    bool in_corner = layout->header.count > 0; /* no column so far has a name */
    for (int k = layout->first; k < layout->width; k++) {
        column_profile *c = &profiles[k - layout->first];
        in_corner = in_corner && !*layout_name(layout, k);
        c->kind = judge(c, layout_name(layout, k), k == layout->first, layout->header.count > 0,
                        in_corner);
    }
    return code;
}
