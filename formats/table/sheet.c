#include "formats/table/sheet.h"

#include "formats/keys/triplets.h"
#include "formats/size_limits.h"
#include "formats/table/dates.h"
#include "formats/table/records.h"
#include "formats/table/xlsx.h"
#include "formats/table/xml.h"

#include <math.h>

enum {
    SHEET_ROWS = 1 << 20, /* the most that a sheet has */
    SHEET_COLUMNS = 1 << 14,
    DAYS_1900_TO_1970 = 25569, /* as Excel counts them */
    DAYS_1904_TO_1970 = 24107
};

/* A text that is put together from runs. Those in a phonetic reading are no part of it. */
typedef struct {
    text_buffer text;
    bool phonetic;
} rich_text;

/* Control characters are written as _x000D_. No control character stays: a row is one line. */
static void add_run(text_buffer *out, span run)
{
    for (const char *c = run.at; c < run.end; c++) {
        const bool escape =
            run.end - c >= 7 && (!strncmp(c, "_x000", 5) || !strncmp(c, "_x001", 5)) && c[6] == '_';
        buffer_add_char(out, (char)(escape || (unsigned char)*c < ' ' ? ' ' : *c));
        c += escape ? 6 : 0;
    }
}

static void close_in_text(rich_text *rich, const char *name, span text)
{
    if (strcmp(name, "rPh") == 0)
        rich->phonetic = false;
    else if (strcmp(name, "t") == 0 && !rich->phonetic)
        add_run(&rich->text, text);
}

typedef struct {
    workbook_context *book;
    rich_text rich;
    name_set date_formats; /* the numbers of the workbook's own formats that show dates */
    bool in_cell_styles, in_formats;
    failure *why;
} context_reader;

static nnqp_code open_string(void *context, const char *name, const char **attributes)
{
    (void)attributes;
    context_reader *r = context;
    r->rich.phonetic |= strcmp(name, "rPh") == 0;
    return NNQP_OK;
}

static nnqp_code close_string(void *context, const char *name, span text)
{
    context_reader *r = context;
    close_in_text(&r->rich, name, text);
    if (strcmp(name, "si") != 0)
        return NNQP_OK;
    const bool ok = !r->rich.text.failed &&
                    strings_add(&r->book->strings, r->rich.text.data, r->rich.text.length);
    buffer_clear(&r->rich.text);
    return ok ? NNQP_OK : FAIL_MEMORY(r->why);
}

nnqp_code read_shared_strings(span xml, workbook_context *out, failure *why)
{
    context_reader r = {.book = out, .why = why};
    const nnqp_code code = xml_parse(xml, (xml_handlers){open_string, close_string}, &r, why);
    buffer_free(&r.rich.text);
    return code;
}

/* Whether a format has a field of a date or a time, outside its literal text and its brackets.
 * A duration, [h]:mm, stays a number of days. */
static bool shows_date(const char *format)
{
    for (const char *c = format; c && *c; c = c ? c + 1 : NULL) {
        if (strchr("0#?", *c) || (*c == '[' && c[1] && strchr("hms", c[1])))
            return false;
        if (*c == '"' || *c == '[')
            c = strchr(c + 1, *c == '[' ? ']' : '"');
        else if (strchr("\\_*", *c))
            c += c[1] != '\0';
        else if (strchr("dmyhsDMYHS", *c))
            return true;
    }
    return false;
}

/* The numbers of the built-in formats are those of ECMA-376, part 1, 18.8.30. */
static bool is_builtin_date(long format)
{
    return (format >= 14 && format <= 22) || (format >= 27 && format <= 36) || format == 45 ||
           format == 47 || (format >= 50 && format <= 58);
}

static nnqp_code open_style(void *context, const char *name, const char **attributes)
{
    context_reader *r = context;
    const char *format = xml_attribute(attributes, "numFmtId");
    const bool known = names_find(&r->date_formats, format, strlen(format)) >= 0;
    bool ok = true;
    r->in_cell_styles |= strcmp(name, "cellXfs") == 0;
    r->in_formats |= strcmp(name, "numFmts") == 0;
    if (r->in_formats && !known && shows_date(xml_attribute(attributes, "formatCode")))
        ok = names_add(&r->date_formats, format, strlen(format)) >= 0;
    else if (r->in_cell_styles && strcmp(name, "xf") == 0)
        ok = numbers_add(&r->book->date_styles, known || is_builtin_date(strtol(format, NULL, 10)));
    return ok ? NNQP_OK : FAIL_MEMORY(r->why);
}

static nnqp_code close_style(void *context, const char *name, span text)
{
    (void)text;
    context_reader *r = context;
    r->in_cell_styles &= strcmp(name, "cellXfs") != 0;
    r->in_formats &= strcmp(name, "numFmts") != 0;
    return NNQP_OK;
}

nnqp_code read_styles(span xml, workbook_context *out, failure *why)
{
    context_reader r = {.book = out, .why = why};
    const nnqp_code code = xml_parse(xml, (xml_handlers){open_style, close_style}, &r, why);
    names_free(&r.date_formats);
    return code;
}

typedef enum { TYPE_NUMBER, TYPE_DATE, TYPE_SHARED, TYPE_TRUTH, TYPE_TEXT } cell_type;

typedef struct {
    const workbook_context *book;
    text_buffer *out;
    long row, column;                 /* of the cell being read, from 1 */
    long written_row, written_column; /* where `out` ends */
    bool in_data, has_formula;
    cell_type type;
    rich_text value;
    bool zeros_are_stale, saw_stale_zero, saw_calculated;
    failure *why;
} sheet_reader;

static nnqp_code open_row(sheet_reader *s, const char *stated)
{
    const long row = *stated ? strtol(stated, NULL, 10) : s->row + 1;
    if (row <= s->row || row > SHEET_ROWS)
        return FAIL_INVALID(s->why, "row %ld is out of place", row);
    s->row = row;
    s->column = 0;
    return NNQP_OK;
}

static nnqp_code open_cell(sheet_reader *s, const char **attributes)
{
    const char *place = xml_attribute(attributes, "r"), *type = xml_attribute(attributes, "t");
    long column = *place ? 0 : s->column + 1;
    for (; *place >= 'A' && *place <= 'Z' && column <= SHEET_COLUMNS; place++)
        column = 26 * column + (*place - 'A' + 1);
    if (s->row == 0 || column <= s->column || column > SHEET_COLUMNS ||
        (*place && strtol(place, NULL, 10) != s->row))
        return FAIL_INVALID(s->why, "a cell of row %ld is out of place", s->row);
    s->column = column;
    const number_list *styles = &s->book->date_styles;
    const long style = strtol(xml_attribute(attributes, "s"), NULL, 10);
    const bool dated = style >= 0 && style < styles->count && styles->items[style] != 0;
    s->type = !*type || !strcmp(type, "n") ? (dated ? TYPE_DATE : TYPE_NUMBER)
              : !strcmp(type, "s")         ? TYPE_SHARED
              : !strcmp(type, "b")         ? TYPE_TRUTH
                                           : TYPE_TEXT;
    s->has_formula = false;
    buffer_clear(&s->value.text);
    return NNQP_OK;
}

static nnqp_code open_in_sheet(void *context, const char *name, const char **attributes)
{
    sheet_reader *s = context;
    s->in_data = s->in_data || strcmp(name, "sheetData") == 0;
    if (!s->in_data)
        return NNQP_OK;
    s->has_formula |= strcmp(name, "f") == 0;
    s->value.phonetic |= strcmp(name, "rPh") == 0;
    if (strcmp(name, "c") == 0)
        return open_cell(s, attributes);
    return strcmp(name, "row") == 0 ? open_row(s, xml_attribute(attributes, "r")) : NNQP_OK;
}

static void add_quoted(text_buffer *out, span text)
{
    buffer_add_char(out, '"');
    for (const char *c = text.at; c < text.end; c++)
        buffer_add_bytes(out, *c == '"' ? "\"\"" : c, *c == '"' ? 2 : 1);
    buffer_add_char(out, '"');
}

static nnqp_code add_value(sheet_reader *s, span value)
{
    double number;
    char date[NUMBER_LENGTH];
    const bool numeric = s->type != TYPE_TEXT && number_parse(value.at, value.end, &number);
    if (s->type == TYPE_SHARED && !(numeric && is_index(number, s->book->strings.count)))
        return FAIL_INVALID(s->why, "a cell of row %ld refers to a text that is not there", s->row);
    if (!numeric)
        add_quoted(s->out, value);
    else if (s->type == TYPE_SHARED)
        add_quoted(s->out, span_of(s->book->strings.items[(int)number]));
    else if (s->type == TYPE_TRUTH)
        buffer_add(s->out, number != 0 ? "TRUE" : "FALSE");
    else if (s->type == TYPE_DATE && fabs(number) < 3e6) /* up to the year 9999 */
        buffer_add_bytes(
            s->out, date,
            date_print(number - (s->book->from_1904 ? DAYS_1904_TO_1970 : DAYS_1900_TO_1970),
                       date));
    else
        buffer_add_bytes(s->out, value.at, span_length(value));
    return NNQP_OK;
}

/* A library that cannot calculate saves a formula with no value, or with 0. */
static nnqp_code close_cell(sheet_reader *s)
{
    span value = s->value.text.data ? span_trim(span_of_buffer(&s->value.text)) : span_of("");
    if (s->has_formula && s->type != TYPE_TEXT) {
        const bool zero = span_is(value, "0");
        s->saw_stale_zero |= zero && s->book->stale;
        s->saw_calculated |= !zero && value.at < value.end;
        if (value.at == value.end || (zero && s->zeros_are_stale)) {
            value = span_of(UNCALCULATED_CELL);
            s->type = TYPE_TEXT;
        }
    }
    if (value.at == value.end)
        return NNQP_OK;
    for (; s->written_row < s->row; s->written_row++, s->written_column = 1)
        buffer_add_char(s->out, '\n');
    for (; s->written_column < s->column; s->written_column++)
        buffer_add_char(s->out, SHEET_SEPARATOR);
    const nnqp_code code = add_value(s, value);
    if (s->out->length > MAX_BYTES)
        return FAIL_INVALID(s->why, "the sheet %s", BEYOND_LIMITS);
    return s->out->failed || s->value.text.failed ? FAIL_MEMORY(s->why) : code;
}

static nnqp_code close_in_sheet(void *context, const char *name, span text)
{
    sheet_reader *s = context;
    s->in_data = s->in_data && strcmp(name, "sheetData") != 0;
    if (!s->in_data)
        return NNQP_OK;
    if (strcmp(name, "c") == 0)
        return close_cell(s);
    close_in_text(&s->value, strcmp(name, "v") == 0 ? "t" : name, text);
    return NNQP_OK;
}

static nnqp_code write_cells(span xml, sheet_reader *s)
{
    s->row = s->column = 0;
    s->written_row = s->written_column = 1;
    buffer_clear(s->out);
    buffer_add_char(s->out, SHEET_SEPARATOR);
    return xml_parse(xml, (xml_handlers){open_in_sheet, close_in_sheet}, s, s->why);
}

nnqp_code sheet_to_table(span xml, const workbook_context *book, text_buffer *out, failure *why)
{
    sheet_reader s = {.book = book, .out = out, .why = why};
    nnqp_code code = write_cells(xml, &s);
    s.zeros_are_stale = s.saw_stale_zero && !s.saw_calculated;
    if (code == NNQP_OK && s.zeros_are_stale)
        code = write_cells(xml, &s);
    buffer_free(&s.value.text);
    return code == NNQP_OK && out->failed ? FAIL_MEMORY(why) : code;
}
