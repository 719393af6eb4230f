#include "formats/table/table.h"

#include "formats/io/grow.h"
#include "formats/size_limits.h"
#include "formats/table/decimals.h"
#include "formats/table/layout.h"

#include <math.h>

typedef struct {
    record_reader records;
    table_request request;
    table_layout layout;
    decimal_marks marks;
    bool maybe_decimals; /* each row so far reads as one number with a decimal comma, too */
    long pandas_line;    /* the first row, if it could be the header 0, 1, 2, ... */
    number_list numbers;
    string_list labels; /* of the first column */
    int rows;
    failure *why;
} table_reader;

static nnqp_code refuse_cell(const table_reader *t, int k)
{
    const record_reader *r = &t->records;
    const char *name = layout_name(&t->layout, k), *open = *name ? " (" : "",
               *close = *name ? ")" : "";
    if (kind_of_cell(r, k) == CELL_EMPTY)
        return FAIL_AT(t->why, r->line, "the cell in column %d%s%.60s%s is missing", k + 1, open,
                       name, close);
    return FAIL_AT(t->why, r->line, "column %d%s%.60s%s holds \"%.*s\", which is not a %snumber",
                   k + 1, open, name, close, SHOWN(r->cells[k].text),
                   kind_of_cell(r, k) == CELL_NUMBER ? "finite " : "");
}

/* 1,5 is two cells or one number. Rows such as 1,05, or 2 beside 1,5, suggest the number. */
static nnqp_code watch_for_decimals(table_reader *t)
{
    const record_reader *r = &t->records;
    t->maybe_decimals = t->maybe_decimals && r->count <= 2 &&
                        is_whole_number(r->cells[0].text, true) &&
                        (r->count == 1 || is_whole_number(r->cells[1].text, false));
    if (!t->maybe_decimals)
        return NNQP_OK;
    const bool padded =
        r->count == 2 && ((span_length(r->cells[1].text) > 1 && *r->cells[1].text.at == '0') ||
                          span_is(r->cells[0].text, "-0"));
    if (!padded && r->count == t->layout.width)
        return NNQP_OK;
    return FAIL_AT(t->why, r->line,
                   "%s, or this is one column with decimal commas: save that with decimal points",
                   padded ? "a number has a stray zero"
                          : "the rows are ragged, with a cell missing");
}

static nnqp_code read_row(table_reader *t)
{
    const record_reader *r = &t->records;
    const table_layout *layout = &t->layout;
    if (watch_for_decimals(t) != NNQP_OK)
        return NNQP_INVALID;
    if (r->count > layout->width)
        return FAIL_AT(t->why, r->line, "the row has %d cells, but the others have %d", r->count,
                       layout->width);
    for (int k = 0; k < layout->first; k++)
        if (kind_of_cell(r, k) != CELL_EMPTY)
            return FAIL_AT(t->why, r->line, "column %d is filled here, but missing above", k + 1);
    if (layout->is_label[layout->first] && !add_cell_text(&t->labels, r->cells[layout->first]))
        return FAIL_MEMORY(t->why);
    for (int k = layout->first; k < layout->width; k++) {
        if (layout->is_label[k])
            continue;
        double value;
        if (k >= r->count || !cell_number(r, k, &t->marks, &value) || isnan(value) ||
            (isinf(value) && !t->request.is_vector))
            return refuse_cell(t, k);
        if (!numbers_add(&t->numbers, value))
            return FAIL_MEMORY(t->why);
    }
    t->rows++;
    return NNQP_OK;
}

static nnqp_code read_rows(table_reader *t)
{
    record_reader *r = &t->records;
    nnqp_code code = layout_find(&t->layout, r, t->request.response, t->why);
    if (code != NNQP_OK)
        return code;
    t->maybe_decimals = r->separator == ',' && t->layout.width <= 2 && t->layout.header.count != 2;
    t->pandas_line =
        t->layout.header.count == 0 && r->count > 2 && counts_from_zero(r, 0) ? r->line : 0;
    while (code == NNQP_OK && r->count > 0) {
        code = r->comment ? NNQP_OK : read_row(t);
        if (code == NNQP_OK)
            code = records_next(r, t->why);
    }
    return code;
}

static bool add_warnings(const table_reader *t, int cols, field_list *warnings)
{
    bool ok = true;
    if (t->pandas_line && t->marks.point.line)
        ok = fields_warn(warnings,
                         "line %ld (0, 1, 2, ...) is read as data; if it is pandas' header, save "
                         "with header=False",
                         t->pandas_line);
    if (ok && t->request.is_vector && t->maybe_decimals && cols == 2 && t->rows > 1)
        ok = fields_warn(warnings, "read as two columns of whole numbers; if it is one column with "
                                   "decimal commas, save it with decimal points");
    for (int k = t->layout.first; ok && !t->request.is_vector && k < t->layout.width; k++) {
        const char *name = layout_name(&t->layout, k);
        ok = !t->layout.is_label[k] ||
             fields_warn(warnings, "column %d%s%.60s%s holds labels, not data, and is left out",
                         k + 1, *name ? " (" : "", name, *name ? ")" : "");
    }
    return ok;
}

/* A vector's labels name its entries, unless they are the index of a data frame. */
static bool name_numbers(table_reader *t, field *out)
{
    if (t->request.is_vector && t->labels.count > 0 && out->numbers.cols == 1 &&
        !is_whole_number(span_of(t->labels.items[0]), false)) {
        out->numbers = (matrix){.rows = 1, .cols = t->rows, .values = out->numbers.values};
        out->texts = t->labels;
        t->labels = (string_list){0};
        return true;
    }
    bool ok = true;
    for (int k = t->layout.first; ok && t->layout.header.count > 0 && k < t->layout.width; k++) {
        const char *name = layout_name(&t->layout, k);
        ok = t->layout.is_label[k] || strings_add(&out->texts, name, strlen(name));
    }
    return ok;
}

static nnqp_code deliver(table_reader *t, field *out, field_list *warnings)
{
    const int cols = t->rows ? t->numbers.count / t->rows : 0;
    if (!shape_within_limits(t->rows, cols, true))
        return FAIL_INVALID(t->why, "the table %s", BEYOND_LIMITS);
    const nnqp_code code = marks_check(&t->marks, t->records.separator, warnings, t->why);
    if (code != NNQP_OK)
        return code;
    field_set_matrix(out, &(matrix){.rows = t->rows, .cols = cols, .values = t->numbers.items});
    t->numbers = (number_list){0};
    return add_warnings(t, cols, warnings) && name_numbers(t, out) ? NNQP_OK : FAIL_MEMORY(t->why);
}

/* If *grouping is 0 and the table shows that a mark groups thousands, set it and read nothing. */
static nnqp_code read_once(span text, table_request request, char *grouping, field *out,
                           field_list *warnings, failure *why)
{
    table_reader t = {.records = records_start(text),
                      .request = request,
                      .marks.grouping = *grouping,
                      .why = why};
    nnqp_code code = read_rows(&t);
    if (code == NNQP_OK && !*grouping)
        *grouping = marks_grouping(&t.marks);
    if (code == NNQP_OK && *grouping == t.marks.grouping)
        code = deliver(&t, out, warnings);
    free(t.records.cells);
    free(t.numbers.items);
    layout_free(&t.layout);
    strings_free(&t.labels);
    return code;
}

nnqp_code table_read(span text, table_request request, field *out, field_list *warnings,
                     failure *why)
{
    char grouping = 0;
    const nnqp_code code = read_once(text, request, &grouping, out, warnings, why);
    return code == NNQP_OK && grouping ? read_once(text, request, &grouping, out, warnings, why)
                                       : code;
}
