#include "formats/table/frame.h"

#include "formats/io/grow.h"
#include "formats/size_limits.h"
#include "formats/table/dates.h"
#include "formats/table/decimals.h"
#include "formats/table/xlsx.h"

#include <math.h>
#include <stdio.h>

/* One pass over the rows. */
typedef struct {
    frame *f;
    record_reader records;
    decimal_marks marks;
    number_list numbers;
    int rows, line_capacity;
    span last_label; /* the first cell of the last row */
    text_buffer scratch;
    failure *why;
} row_reader;

const char *frame_column_title(const frame *f, int column, char out[COLUMN_TITLE_LENGTH])
{
    const char *name = f->columns[column].name;
    snprintf(out, COLUMN_TITLE_LENGTH, *name ? "column %d (%.60s)" : "column %d",
             f->layout.first + column + 1, name);
    return out;
}

/* In a column of words, None and a dash are levels like any other. */
static bool is_gap(const record_reader *r, int k, column_use use)
{
    const cell_kind kind = kind_of_cell(r, k);
    if (kind != CELL_GAP)
        return kind == CELL_EMPTY;
    const span text = r->cells[k].text;
    return use != USE_LEVELS || !span_is_any(text, "None|missing|-|--");
}

static nnqp_code refuse_cell(const row_reader *t, int column)
{
    const record_reader *r = &t->records;
    const frame_column *c = &t->f->columns[column];
    const int k = t->f->layout.first + column;
    char title[COLUMN_TITLE_LENGTH];
    frame_column_title(t->f, column, title);
    const bool gap = is_gap(r, k, c->use), advises = t->f->advises;
    const char *advice = gap && advises ? "; --missing drop passes over such rows" : "";
    if (kind_of_cell(r, k) == CELL_EMPTY)
        return FAIL_AT(t->why, r->line, "the cell in %s is missing%s", title, advice);
    const span text = r->cells[k].text;
    if (span_is(text, UNCALCULATED_CELL))
        return FAIL_AT(t->why, r->line,
                       "%s holds a formula whose value was never calculated: open the workbook in "
                       "a spreadsheet, recalculate it and save it",
                       title);
    if (gap)
        return FAIL_AT(t->why, r->line, "%s holds \"%.*s\", which marks a missing value%s", title,
                       SHOWN(text), advice);
    if (c->holds->kind == COLUMN_MIXED)
        return FAIL_AT(t->why, c->holds->number_line,
                       "%s holds the number %.*s among words, such as \"%.*s\" in line %ld%s",
                       title, SHOWN(c->holds->number), SHOWN(text), r->line,
                       advises ? "; name it in --drop or --categories" : "");
    return FAIL_AT(t->why, r->line, "%s holds \"%.*s\", which is not a %s", title, SHOWN(text),
                   c->use == USE_DATES                 ? "date such as 2024-01-31"
                   : c->use == USE_ANSWERS             ? "yes or no"
                   : kind_of_cell(r, k) == CELL_NUMBER ? "finite number"
                                                       : "number");
}

/* 1,5 is two cells or one number. Rows such as 1,05, or 2 beside 1,5, suggest the number. */
static nnqp_code watch_for_decimals(row_reader *t)
{
    const record_reader *r = &t->records;
    frame *f = t->f;
    f->maybe_decimals = f->maybe_decimals && r->count <= 2 &&
                        is_whole_number(r->cells[0].text, true) &&
                        (r->count == 1 || is_whole_number(r->cells[1].text, false));
    if (!f->maybe_decimals)
        return NNQP_OK;
    const bool padded =
        r->count == 2 && ((span_length(r->cells[1].text) > 1 && *r->cells[1].text.at == '0') ||
                          span_is(r->cells[0].text, "-0"));
    if (!padded && r->count == f->layout.width)
        return NNQP_OK;
    return FAIL_AT(t->why, r->line,
                   "%s, or this is one column with decimal commas: save that with decimal points",
                   padded ? "a number has a stray zero"
                          : "the rows are ragged, with a cell missing");
}

/* NaN if the cell is not what its column is used for, or if memory is short. */
static double read_value(row_reader *t, frame_column *c, int k)
{
    const record_reader *r = &t->records;
    if (k >= r->count)
        return NAN;
    double value;
    if (c->use == USE_DATES)
        return date_parse(r->cells[k].text, &value) ? value : NAN;
    if (c->use == USE_NUMBERS && cell_number(r, k, &t->marks, &value))
        return isinf(value) && !t->f->allows_infinity ? NAN : value;
    if (c->use != USE_LEVELS) {
        const int truth = (c->use == USE_ANSWERS ? answer_value : truth_value)(r->cells[k].text);
        return truth >= 0 ? (double)truth : NAN;
    }
    const span text = cell_text(r->cells[k], &t->scratch);
    int level = names_find(&c->levels, text.at, span_length(text));
    if (level < 0 && !is_gap(r, k, c->use) && !span_is(text, UNCALCULATED_CELL)) {
        level = names_add(&c->levels, text.at, span_length(text));
        t->scratch.failed |= level < 0;
    }
    return level >= 0 ? (double)level : NAN;
}

static nnqp_code check_extent(row_reader *t)
{
    const record_reader *r = &t->records;
    const table_layout *layout = &t->f->layout;
    if (watch_for_decimals(t) != NNQP_OK)
        return NNQP_INVALID;
    if (r->count > layout->width)
        return FAIL_AT(t->why, r->line, "the row has %d cells, but the others have %d", r->count,
                       layout->width);
    for (int k = 0; k < layout->first; k++)
        if (kind_of_cell(r, k) != CELL_EMPTY)
            return FAIL_AT(t->why, r->line, "column %d is filled here, but missing above", k + 1);
    return NNQP_OK;
}

static nnqp_code keep_row(row_reader *t)
{
    frame *f = t->f;
    const record_reader *r = &t->records;
    long *lines = grow(f->lines, t->rows, &t->line_capacity, sizeof *lines);
    if (!lines)
        return FAIL_MEMORY(t->why);
    f->lines = lines;
    lines[t->rows++] = r->line;
    t->last_label = r->cells[f->layout.first].text;
    const int k = f->layout.first + f->label_column;
    if (f->label_column >= 0 &&
        !add_cell_text(&f->labels, k < r->count ? r->cells[k] : (cell){span_of(""), false}))
        return FAIL_MEMORY(t->why);
    return NNQP_OK;
}

static nnqp_code read_row(row_reader *t)
{
    frame *f = t->f;
    if (check_extent(t) != NNQP_OK)
        return NNQP_INVALID;
    const int before = t->numbers.count;
    bool gapped = false;
    for (int j = 0; j < f->count; j++) {
        frame_column *c = &f->columns[j];
        if (c->use == USE_NOTHING)
            continue;
        const int k = f->layout.first + j;
        const double value = read_value(t, c, k);
        if (t->scratch.failed || !numbers_add(&t->numbers, value))
            return FAIL_MEMORY(t->why);
        if (!isnan(value))
            continue;
        if (f->gaps == GAPS_REFUSED || !is_gap(&t->records, k, c->use))
            return refuse_cell(t, j);
        c->gaps++;
        gapped = true;
    }
    f->gapped_rows += gapped;
    if (!gapped || f->gaps == GAPS_KEPT)
        return keep_row(t);
    t->numbers.count = before;
    return NNQP_OK;
}

static nnqp_code read_rows(row_reader *t, char grouping)
{
    frame *f = t->f;
    free(t->records.cells);
    t->records = records_from(&f->records);
    t->marks = (decimal_marks){.grouping = grouping};
    t->numbers.count = t->rows = f->gapped_rows = f->values.cols = 0;
    strings_free(&f->labels);
    for (frame_column *c = f->columns; c < f->columns + f->count; c++) {
        c->place = c->use == USE_NOTHING ? -1 : f->values.cols++;
        c->gaps = 0;
    }
    f->maybe_decimals = t->records.separator == ',' && f->layout.width <= 2 &&
                        f->layout.header.count != 2 && f->layout.counting != COUNTING_HEADER;
    nnqp_code code = records_next(&t->records, t->why);
    while (code == NNQP_OK && t->records.count > 0) {
        note_comment(&f->layout, &t->records);
        code = t->records.comment ? NNQP_OK : read_row(t);
        if (code == NNQP_OK)
            code = records_next(&t->records, t->why);
    }
    return code;
}

static bool add_warnings(const row_reader *t, field_list *warnings)
{
    const frame *f = t->f;
    bool ok = !f->layout.doubtful_comment ||
              fields_warn(warnings,
                          "line %ld is skipped as a comment, though it has the cells of a row; if "
                          "it is one, put its first cell in quotes",
                          f->layout.doubtful_comment);
    if (ok && f->layout.doubtful_title && f->layout.header.count == 0)
        ok = fields_warn(warnings,
                         "line %ld is skipped as a title, and column 1 is read as data; if that "
                         "column only numbers the rows, put the line's first name in quotes",
                         f->layout.doubtful_title);
    char title[COLUMN_TITLE_LENGTH];
    for (int j = 0; ok && j < f->count; j++)
        ok = f->columns[j].use != USE_ANSWERS ||
             fields_warn(warnings, "%s is read as 1 for yes and 0 for no",
                         frame_column_title(f, j, title));
    if (ok && t->rows > 1 && !f->allows_infinity &&
        span_is_any(t->last_label, "total|totals|grand total|sum|average|mean"))
        ok = fields_warn(warnings, "line %ld (%.*s) is read as a row like the others",
                         f->lines[t->rows - 1], SHOWN(t->last_label));
    return ok;
}

nnqp_code frame_read(frame *f, field_list *warnings, failure *why)
{
    row_reader t = {.f = f, .why = why};
    nnqp_code code = read_rows(&t, 0);
    if (code == NNQP_OK && marks_grouping(&t.marks)) /* it took the whole table to show that */
        code = read_rows(&t, marks_grouping(&t.marks));
    if (code == NNQP_OK && !shape_within_limits(t.rows, f->values.cols, true))
        code = FAIL_INVALID(why, "the table %s", BEYOND_LIMITS);
    if (code == NNQP_OK)
        code = marks_check(&t.marks, t.records.separator, warnings, why);
    if (code == NNQP_OK && !add_warnings(&t, warnings))
        code = FAIL_MEMORY(why);
    f->values.rows = t.rows;
    f->values.values = t.numbers.items;
    free(t.records.cells);
    buffer_free(&t.scratch);
    return code;
}

/* Under the header, a line without numbers is a row of gaps unless it is a lone subheading or has
 * words over numbers, as a line of units does. */
static bool is_row_of_gaps(const frame *f, const record_reader *r)
{
    int filled = 0;
    for (int j = 0; j < f->count; j++) {
        const cell_kind kind = kind_of_cell(r, f->layout.first + j);
        if (kind == CELL_TEXT && f->profiles[j].kind == COLUMN_NUMBERS)
            return false;
        filled += kind != CELL_EMPTY;
    }
    return filled > 1 && !r->comment;
}

static nnqp_code take_back_rows_of_gaps(frame *f, failure *why)
{
    record_reader r = f->layout.below_header;
    nnqp_code code = records_next(&r, why);
    while (code == NNQP_OK && r.count > 0 && r.line < f->records.line && !is_row_of_gaps(f, &r))
        code = records_next(&r, why);
    free(f->records.cells);
    f->records = r;
    return code;
}

nnqp_code frame_open(frame *f, span text, const char *key, failure *why)
{
    *f = (frame){.records = records_start(text), .label_column = -1};
    nnqp_code code = layout_find(&f->layout, &f->records, key, why);
    if (code != NNQP_OK)
        return code;
    const int count = f->layout.width - f->layout.first;
    f->profiles = calloc((size_t)count + 1, sizeof *f->profiles);
    f->columns = calloc((size_t)count + 1, sizeof *f->columns);
    if (!f->profiles || !f->columns)
        return FAIL_MEMORY(why);
    f->count = count;
    for (int j = 0; j < count; j++)
        f->columns[j] = (frame_column){.name = layout_name(&f->layout, f->layout.first + j),
                                       .holds = &f->profiles[j]};
    code = columns_profile(&f->layout, &f->records, f->profiles, why);
    return code == NNQP_OK && key && f->layout.header.count > 0 ? take_back_rows_of_gaps(f, why)
                                                                : code;
}

void frame_free(frame *f)
{
    for (int j = 0; j < f->count; j++)
        names_free(&f->columns[j].levels);
    free(f->records.cells);
    layout_free(&f->layout);
    free(f->profiles);
    free(f->columns);
    matrix_free(&f->values);
    free(f->lines);
    strings_free(&f->labels);
}
