/* A table is any titles, then perhaps a header, then rows of numbers, perhaps each behind a label.
 * A line that could be data is never skipped: if it is not all numbers, that is an error. */
#include "formats/table/table.h"

#include "formats/io/grow.h"
#include "formats/size_limits.h"
#include "formats/table/decimals.h"

#include <math.h>

enum { RECORDS_SAMPLED = 200 };

typedef struct {
    record_reader records;
    table_request request;
    int first, width; /* cells before `first` are always empty; the usual count is `width` */
    string_list header, labels;
    long header_line, misfit_line; /* a misfit looks like a header, but has another width */
    bool header_holds_response, labelled;
    bool maybe_decimals; /* each row so far reads as one number with a decimal comma, too */
    number_list numbers;
    decimal_marks marks;
    field_list *warnings;
    failure *why;
} table_reader;

static bool is_empty(const record_reader *r, int k)
{
    return span_length(r->cells[k].text) == 0;
}

static bool is_number(const record_reader *r, int k)
{
    double value;
    return cell_number(r, k, NULL, &value);
}

/* Numbers, and what is meant for one: 12%, $5, 1.2.3, NA. */
static bool is_like_number(const record_reader *r, int k)
{
    span text = r->cells[k].text;
    if (is_number(r, k) || is_missing_mark(text))
        return true;
    while (text.at < text.end && (strchr("+-.,($<>~'", *text.at) || span_starts(text, "\u20AC") ||
                                  span_starts(text, "\u00A3")))
        text.at += span_starts(text, "\u20AC") ? 3 : span_starts(text, "\u00A3") ? 2 : 1;
    return text.at < text.end && is_digit(*text.at);
}

/* The most usual width among the first records that hold a number; of equals, the widest. */
static nnqp_code measure(table_reader *t)
{
    record_reader r = t->records;
    int widths[RECORDS_SAMPLED], count = 0, best = 0;
    nnqp_code code = NNQP_OK;
    t->first = INT_MAX;
    while (count < RECORDS_SAMPLED && (code = records_next(&r, t->why)) == NNQP_OK && r.count > 0) {
        int first = 0, number = 0;
        while (is_empty(&r, first))
            first++;
        while (number < r.count && !is_like_number(&r, number))
            number++;
        if (r.comment || number == r.count)
            continue;
        t->first = first < t->first ? first : t->first;
        widths[count++] = r.count;
    }
    free(r.cells);
    for (int i = 0; i < count; i++) {
        int votes = 0;
        for (int k = 0; k < count; k++)
            votes += widths[k] == widths[i];
        if (votes > best || (votes == best && widths[i] > t->width)) {
            best = votes;
            t->width = widths[i];
        }
    }
    return code == NNQP_OK && count == 0 ? FAIL_INVALID(t->why, "the table has no numbers") : code;
}

static bool add_name(string_list *names, cell c)
{
    if (!strings_add(names, c.text.at, span_length(c.text)))
        return false;
    char *to = names->items[names->count - 1];
    for (const char *from = to; *from; from++) {
        from += c.quoted && from[0] == '"' && from[1] == '"';
        *to++ = *from;
    }
    *to = '\0';
    return true;
}

static bool holds_response(const table_reader *t)
{
    for (int k = 0; t->request.response && k < t->records.count; k++)
        if (span_equals(t->records.cells[k].text, span_of(t->request.response)))
            return true;
    return false;
}

/* pandas heads unnamed columns 0, 1, 2, ... */
static bool counts_from_zero(const record_reader *r, int first)
{
    for (int k = first; k < r->count; k++) {
        const span text = r->cells[k].text;
        double value;
        if (memchr(text.at, '.', span_length(text)) || !cell_number(r, k, NULL, &value) ||
            value != k - first)
            return false;
    }
    return true;
}

static bool is_data(const table_reader *t)
{
    const record_reader *r = &t->records;
    int filled = 0, numbers = 0, like_numbers = 0;
    for (int k = 0; k < r->count; k++) {
        filled += !is_empty(r, k);
        numbers += is_number(r, k);
        like_numbers += is_like_number(r, k);
    }
    if (r->comment || (holds_response(t) && !t->header_holds_response))
        return false;
    if (t->first == 0 && is_empty(r, 0) && r->count == t->width && counts_from_zero(r, 1) &&
        !t->header_line)
        return false;
    if (numbers == filled || (numbers > 0 && t->header_line) ||
        (numbers > 0 && t->first < r->count && is_number(r, t->first) && r->separator != ' '))
        return true;
    return r->count == t->width && (numbers > 0 || like_numbers == filled);
}

/* Of several lines that could be the header, the one with the response wins, or else the last. */
static nnqp_code consider_header(table_reader *t)
{
    const record_reader *r = &t->records;
    const bool wanted = holds_response(t);
    if (t->header_holds_response ||
        (r->comment && !wanted && (r->separator == ' ' || r->count == 1)))
        return NNQP_OK;
    const bool over_labels = r->count == t->width - 1 && r->cells[0].quoted; /* R's write.table */
    if (r->count != t->width && !over_labels) {
        const bool header_like = wanted || (r->count > 1 && r->separator != ' ' && !r->comment);
        t->misfit_line = header_like ? r->line : t->misfit_line;
        return NNQP_OK;
    }
    strings_free(&t->header);
    for (int k = t->first;
         k-- > 0 && k < r->count;) /* a named column is not margin, even if empty */
        t->first = is_empty(r, k) ? t->first : k;
    bool ok = !over_labels || strings_add(&t->header, "", 0);
    for (int k = t->first; ok && k < r->count; k++)
        ok = add_name(&t->header, r->cells[k]);
    t->header_line = r->line;
    t->header_holds_response = wanted;
    return ok ? NNQP_OK : FAIL_MEMORY(t->why);
}

static nnqp_code refuse_cell(const table_reader *t, int k)
{
    const record_reader *r = &t->records;
    const char *name = k - t->first < t->header.count ? t->header.items[k - t->first] : "";
    if (k >= r->count || is_empty(r, k))
        return FAIL_AT(t->why, r->line, "the cell in column %d%s%.60s%s is missing", k + 1,
                       *name ? " (" : "", name, *name ? ")" : "");
    return FAIL_AT(t->why, r->line, "column %d%s%.60s%s holds \"%.*s\", which is not a number",
                   k + 1, *name ? " (" : "", name, *name ? ")" : "", SHOWN(r->cells[k].text));
}

static bool is_whole(span text, bool may_have_sign)
{
    text.at += may_have_sign && span_starts(text, "-");
    while (text.at < text.end && is_digit(*text.at))
        text.at++;
    return text.at == text.end;
}

/* 1,5 is two cells or one number. Rows such as 1,05, or 2 beside 1,5, suggest the number. */
static nnqp_code watch_for_decimals(table_reader *t)
{
    const record_reader *r = &t->records;
    t->maybe_decimals = t->maybe_decimals && r->count <= 2 && is_whole(r->cells[0].text, true) &&
                        (r->count == 1 || is_whole(r->cells[1].text, false));
    const bool padded =
        r->count == 2 && ((span_length(r->cells[1].text) > 1 && *r->cells[1].text.at == '0') ||
                          span_is(r->cells[0].text, "-0"));
    if (!t->maybe_decimals || (!padded && r->count == t->width))
        return NNQP_OK;
    return FAIL_AT(t->why, r->line,
                   "%s, or this is one column with decimal commas: save that with decimal points",
                   padded ? "a number has a stray zero"
                          : "the rows are ragged, with a cell missing");
}

static nnqp_code read_row(table_reader *t)
{
    const record_reader *r = &t->records;
    if (watch_for_decimals(t) != NNQP_OK)
        return NNQP_INVALID;
    if (r->count > t->width)
        return FAIL_AT(t->why, r->line, "the row has %d cells, but the others have %d", r->count,
                       t->width);
    for (int k = 0; k < t->first && k < r->count; k++)
        if (!is_empty(r, k))
            return FAIL_AT(t->why, r->line, "column %d is filled here, but missing above", k + 1);
    if (t->labelled && t->first < r->count && !add_name(&t->labels, r->cells[t->first]))
        return FAIL_MEMORY(t->why);
    for (int k = t->first + t->labelled; k < t->width; k++) {
        double value;
        if (k >= r->count || !cell_number(r, k, &t->marks, &value) || isnan(value))
            return refuse_cell(t, k);
        if (!numbers_add(&t->numbers, value))
            return FAIL_MEMORY(t->why);
    }
    return NNQP_OK;
}

/* The first column holds labels if its header is blank, as for the index of a data frame, or if
 * no cell of it is like a number. */
static nnqp_code find_labels(table_reader *t)
{
    if (t->width - t->first < 2)
        return NNQP_OK;
    t->labelled = t->header.count > 0 && !t->header.items[0][0];
    record_reader r = t->records;
    if (t->labelled || t->first >= r.count || is_empty(&r, t->first) ||
        is_like_number(&r, t->first))
        return NNQP_OK;
    r.cells = NULL;
    r.capacity = 0;
    nnqp_code code;
    do
        code = records_next(&r, t->why);
    while (code == NNQP_OK && r.count > 0 &&
           (r.comment || t->first >= r.count || !is_like_number(&r, t->first)));
    t->labelled = r.count == 0;
    free(r.cells);
    return code;
}

static nnqp_code read_rows(table_reader *t)
{
    record_reader *r = &t->records;
    nnqp_code code;
    while ((code = records_next(r, t->why)) == NNQP_OK && r->count > 0 && !is_data(t))
        if (consider_header(t) != NNQP_OK)
            return NNQP_NO_MEMORY;
    if (code != NNQP_OK || r->count == 0)
        return code != NNQP_OK ? code : FAIL_INVALID(t->why, "the table has no row of numbers");
    if (t->misfit_line && !t->header_line)
        return FAIL_AT(t->why, t->misfit_line,
                       "the header does not match the %d cells of the rows below", t->width);
    t->maybe_decimals = r->separator == ',' && t->width <= 2 && t->header.count != 2;
    const long pandas_line =
        !t->header_line && r->count > 2 && counts_from_zero(r, 0) ? r->line : 0;
    for (code = find_labels(t); code == NNQP_OK && r->count > 0;) {
        code = r->comment ? NNQP_OK : read_row(t);
        if (code == NNQP_OK)
            code = records_next(r, t->why);
    }
    if (code == NNQP_OK && pandas_line && t->marks.point.line &&
        !fields_warn(t->warnings,
                     "line %ld (0, 1, 2, ...) is read as data; if it is pandas' header, save with "
                     "header=False",
                     pandas_line))
        return FAIL_MEMORY(t->why);
    return code == NNQP_OK ? marks_check(&t->marks, r->separator, t->warnings, t->why) : code;
}

static nnqp_code name_entries(table_reader *t, field *out)
{
    const bool index =
        t->header.count > 0 && t->labels.count > 0 && is_whole(span_of(t->labels.items[0]), false);
    if (t->request.is_vector && t->labelled && !index && out->numbers.cols == 1) {
        out->numbers =
            (matrix){.rows = 1, .cols = out->numbers.rows, .values = out->numbers.values};
        out->texts = t->labels;
        t->labels = (string_list){0};
        return NNQP_OK;
    }
    bool ok = !t->labelled || t->request.is_vector ||
              fields_warn(t->warnings,
                          "the first column (\"%.60s\", ...) is taken as labels, not as data",
                          t->labels.items[0]);
    for (int k = t->labelled; ok && k < t->header.count; k++)
        ok = strings_add(&out->texts, t->header.items[k], strlen(t->header.items[k]));
    return ok ? NNQP_OK : FAIL_MEMORY(t->why);
}

static nnqp_code deliver(table_reader *t, field *out)
{
    const int cols = t->width - t->first - t->labelled, rows = t->numbers.count / cols;
    if (!shape_within_limits(rows, cols, true))
        return FAIL_INVALID(t->why, "the table %s", BEYOND_LIMITS);
    if (t->request.is_vector && t->maybe_decimals && cols == 2 && rows > 1 &&
        !fields_warn(t->warnings, "read as two columns of whole numbers; if it is one column with "
                                  "decimal commas, save it with decimal points"))
        return FAIL_MEMORY(t->why);
    field_set_matrix(out, &(matrix){.rows = rows, .cols = cols, .values = t->numbers.items});
    t->numbers = (number_list){0};
    return name_entries(t, out);
}

nnqp_code table_read(span text, table_request request, field *out, field_list *warnings,
                     failure *why)
{
    table_reader t = {
        .records = records_start(text), .request = request, .warnings = warnings, .why = why};
    nnqp_code code = measure(&t);
    if (code == NNQP_OK)
        code = read_rows(&t);
    if (code == NNQP_OK)
        code = deliver(&t, out);
    free(t.records.cells);
    free(t.numbers.items);
    strings_free(&t.header);
    strings_free(&t.labels);
    return code;
}
