#include "formats/table/table.h"

#include "formats/table/frame.h"

/* A first column of words, dates or row names labels the rows. Only a table to fit may have words
 * in other columns, and those need a name. */
static bool is_left_out(const frame *f, int j, const char *response)
{
    const frame_column *c = &f->columns[j];
    const column_kind kind = c->holds->kind;
    if (kind == COLUMN_INDEX || kind == COLUMN_BLANK)
        return true;
    if (response && (kind == COLUMN_ANSWERS || span_is(span_of(c->name), response)))
        return false;
    return kind != COLUMN_NUMBERS && kind != COLUMN_MIXED &&
           (j == 0 || (response && *c->name) ||
            (f->label_column == j - 1 && f->columns[j - 1].holds->kind == COLUMN_INDEX));
}

static void choose_columns(frame *f, const char *response)
{
    int left = f->count;
    for (int j = 0; j < f->count; j++) {
        const bool out = left > 1 && is_left_out(f, j, response);
        f->columns[j].use = out        ? USE_NOTHING
                            : response ? numeric_use(&f->columns[j])
                                       : USE_NUMBERS;
        if (out && !response && left == f->count - j && f->columns[j].holds->kind != COLUMN_BLANK)
            f->label_column = j;
        left -= out;
    }
}

static bool warn_of_columns(const frame *f, table_request request, field_list *warnings)
{
    bool ok = true;
    for (int j = 0; ok && j < f->count; j++) {
        const column_profile *holds = f->columns[j].holds;
        char title[COLUMN_TITLE_LENGTH];
        if (f->columns[j].use == USE_NOTHING && holds->kind != COLUMN_BLANK &&
            (request.response || (holds->kind != COLUMN_INDEX &&
                                  holds->counts[CELL_LIKE_NUMBER] > holds->counts[CELL_TEXT])))
            ok = fields_warn(warnings, "%s holds labels, not data, and is left out",
                             frame_column_title(f, j, title));
    }
    return ok;
}

/* Quantiles such as 5%, 50%, 95% head many a table. */
static bool only_first_row_has_percents(const frame *f)
{
    const record_reader *r = &f->records;
    return f->layout.header.count == 0 && r->rest.at < r->rest.end &&
           r->cells[r->count - 1].text.end[-1] == '%' &&
           !memchr(r->rest.at, '%', span_length(r->rest));
}

static bool warn_of_header(const frame *f, table_request request, field_list *warnings)
{
    const counting_row counting = f->layout.counting;
    if (counting == COUNTING_HEADER)
        return fields_warn(warnings,
                           "line %ld (0, 1, 2, ...) is taken for pandas' header; if it is data, "
                           "write it as 0.0, 1.0, ...",
                           f->layout.counting_line);
    /* A vector's length will settle it. */
    if (counting != COUNTING_NONE && f->values.rows > 1 &&
        (f->count > 1 || (counting == COUNTING_AMONG_FLOATS && !request.is_vector)))
        return fields_warn(warnings,
                           "line %ld (0, 1, 2, ...) is read as data; if it is pandas' header, save "
                           "with header=False",
                           f->layout.counting_line);
    const int first = f->layout.first + f->label_column + 1;
    const bool like_years =
        f->layout.header.count == 0 && f->values.cols > 2 && rises_evenly(&f->records, first);
    if ((like_years || only_first_row_has_percents(f)) && f->values.rows > 1)
        return fields_warn(
            warnings, "line %ld is read as data; if it is the header, give it names with letters",
            f->records.line);
    return true;
}

static nnqp_code deliver(frame *f, table_request request, field *out, field_list *warnings,
                         failure *why)
{
    bool ok = warn_of_header(f, request, warnings) && warn_of_columns(f, request, warnings);
    if (ok && request.is_vector && f->maybe_decimals && f->values.cols == 2 && f->values.rows > 1)
        ok = fields_warn(warnings, "read as two columns of whole numbers; if it is one column with "
                                   "decimal commas, save it with decimal points");
    for (int j = 0; ok && f->layout.header.count > 0 && j < f->count; j++)
        ok = f->columns[j].use == USE_NOTHING ||
             strings_add(&out->texts, f->columns[j].name, strlen(f->columns[j].name));
    if (ok && f->label_column >= 0) {
        out->label_header = strdup(f->columns[f->label_column].name);
        ok = out->label_header != NULL;
    }
    out->has_top_line = f->layout.has_top_line;
    out->zero_on_top = f->count == 1 && f->layout.counting != COUNTING_NONE &&
                       f->layout.counting != COUNTING_HEADER;
    out->labels = f->labels;
    f->labels = (string_list){0};
    field_set_matrix(out, &f->values);
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

nnqp_code table_read(span text, table_request request, field *out, field_list *warnings,
                     failure *why)
{
    frame f;
    nnqp_code code = frame_open(&f, text, request.response, why);
    if (code == NNQP_OK) {
        choose_columns(&f, request.response);
        f.allows_infinity = request.is_vector;
        code = frame_read(&f, warnings, why);
    }
    if (code == NNQP_OK)
        code = deliver(&f, request, out, warnings, why);
    frame_free(&f);
    return code;
}
