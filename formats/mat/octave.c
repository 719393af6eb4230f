#include "formats/mat/octave.h"

#include "formats/io/grow.h"
#include "formats/io/number.h"
#include "formats/keys/triplets.h"
#include "formats/size_limits.h"

#include <float.h>
#include <math.h>

typedef struct {
    span text, rest;
    int depth;
    double expanded; /* entries made from ranges, which cost no text */
    failure *why;
} octave_reader;

static long line_number(const octave_reader *r)
{
    long line = 1;
    for (const char *c = r->text.at; c < r->rest.at; c++)
        line += *c == '\n';
    return line;
}

static nnqp_code expected(const octave_reader *r, const char *what)
{
    span rest = r->rest;
    const span found = span_next_word(&rest);
    const long line = line_number(&(octave_reader){.text = r->text, .rest = found});
    if (found.at == found.end)
        return FAIL_AT(r->why, line, "expected %s, but the file is cut short", what);
    return FAIL_AT(r->why, line, "expected %s, but found \"%.*s\"", what, SHOWN(found));
}

/* If the next line that is not blank is "# key: value", step past it. */
static bool take_header(octave_reader *r, const char *key, span *value)
{
    span rest = r->rest;
    while (rest.at < rest.end && is_blank(*rest.at))
        rest.at++;
    if (!span_starts(rest, "# ") || !span_starts((span){rest.at + 2, rest.end}, key))
        return false;
    const span line = span_next_line(&rest);
    *value = span_trim((span){line.at + 2 + strlen(key), line.end});
    r->rest = rest;
    return true;
}

static bool take_count(octave_reader *r, const char *key, int *count)
{
    span text;
    double value;
    const bool found = take_header(r, key, &text) && number_parse(text.at, text.end, &value) &&
                       is_index(value, INT_MAX);
    *count = found ? (int)value : 0;
    return found;
}

static bool take_number(octave_reader *r, double *value)
{
    span rest = r->rest;
    const span word = span_next_word(&rest);
    *value = NAN;
    /* Every line ends, so a number that touches the end of the file may have lost digits. */
    if (rest.at == rest.end || (!number_parse(word.at, word.end, value) && !span_is(word, "NA")))
        return false;
    r->rest = rest;
    return true;
}

typedef struct {
    int rows, cols;
    bool by_columns;
} octave_shape;

/* Either rows and columns, or a list of sizes whose further dimensions are folded into columns. */
static bool take_shape(octave_reader *r, octave_shape *shape, bool *deep)
{
    int rank;
    *deep = false;
    shape->by_columns = take_count(r, "ndims:", &rank);
    if (!shape->by_columns)
        return take_count(r, "rows:", &shape->rows) && take_count(r, "columns:", &shape->cols);
    double sizes[2] = {1, 1}, size;
    for (int k = 0; k < rank; k++) {
        if (!take_number(r, &size) || !is_index(size, INT_MAX) ||
            !is_index(sizes[k > 0] *= size, INT_MAX))
            return false;
        *deep = *deep || (k > 1 && size != 1);
    }
    shape->rows = (int)sizes[0];
    shape->cols = (int)sizes[1];
    return true;
}

static nnqp_code read_dense(octave_reader *r, octave_shape shape, field *f)
{
    matrix numbers;
    const size_t rows = (size_t)shape.rows, cols = (size_t)shape.cols;
    if (rows * cols > span_length(r->rest))
        return FAIL_AT(r->why, line_number(r), "%.100s is cut short", f->key);
    if (!matrix_create_dense(&numbers, shape.rows, shape.cols))
        return FAIL_MEMORY(r->why);
    double *values = numbers.values;
    field_set_matrix(f, &numbers);
    for (size_t k = 0; k < rows * cols; k++)
        if (!take_number(r, &values[shape.by_columns ? k % rows * cols + k / rows : k]))
            return expected(r, "a number");
    return NNQP_OK;
}

/* A sparse matrix lists row, column and value; a diagonal one, values alone. */
static nnqp_code read_entries(octave_reader *r, octave_shape shape, int count, bool diagonal,
                              field *f)
{
    triplet_list entries = {0};
    nnqp_code code = NNQP_OK;
    for (int k = 0; code == NNQP_OK && k < count; k++) {
        double i = k + 1, j = k + 1, value;
        if (!diagonal && !(take_number(r, &i) && take_number(r, &j) &&
                           is_index(i - 1, shape.rows) && is_index(j - 1, shape.cols)))
            code = expected(r, "a row and a column within the matrix");
        else if (!take_number(r, &value))
            code = expected(r, "a number");
        else if (!triplets_add(&entries, (int)i - 1, (int)j - 1, value))
            code = FAIL_MEMORY(r->why);
    }
    if (code == NNQP_OK)
        code = triplets_to_field(&entries, shape.rows, shape.cols, f, r->why);
    triplets_free(&entries);
    return code;
}

static nnqp_code read_range(octave_reader *r, field *f)
{
    span legend;
    double base, limit, step;
    if (!take_header(r, "base", &legend) || !take_number(r, &base) || !take_number(r, &limit) ||
        !take_number(r, &step))
        return expected(r, "a base, a limit and an increment");
    /* As Octave does: the limit counts if it is reached but for rounding. A step of 0 repeats. */
    const double count =
        fmax(0, step == 0 ? limit : floor((limit - base) / step * (1 + 3 * DBL_EPSILON)) + 1);
    r->expanded += count;
    if (r->expanded > MAX_DIMENSION || isnan(base + limit + step))
        return field_refuse(f, r->why, BEYOND_LIMITS);
    matrix numbers;
    if (!matrix_create_dense(&numbers, 1, (int)count))
        return FAIL_MEMORY(r->why);
    for (int k = 0; k < numbers.cols; k++) {
        const double value = base + k * step;
        numbers.values[k] = (value - limit) * step > 0 ? limit : value;
    }
    field_set_matrix(f, &numbers);
    return NNQP_OK;
}

/* The length is in bytes, and a text may hold line ends. */
static nnqp_code read_strings(octave_reader *r, int count, field *f)
{
    int length;
    nnqp_code code = NNQP_OK;
    for (int k = 0; code == NNQP_OK && k < count; k++) {
        if (!take_count(r, "length:", &length) || (size_t)length > span_length(r->rest))
            return expected(r, "a string");
        span text = {r->rest.at, r->rest.at + length};
        r->rest.at = text.end;
        span_next_line(&r->rest);
        while (count > 1 && text.at < text.end && text.end[-1] == ' ')
            text.end--;
        code = field_add_text(f, text.at, span_length(text), r->why);
    }
    return code;
}

static nnqp_code read_variables(octave_reader *r, long long count, field_list *out);

static nnqp_code read_cells(octave_reader *r, octave_shape shape, field *f)
{
    field_list cells = {0};
    nnqp_code code = read_variables(r, (long long)shape.rows * shape.cols, &cells);
    for (int k = 0; code == NNQP_OK && k < cells.count && f->kind != FIELD_UNUSABLE; k++) {
        const field *cell = &cells.items[k];
        const char *text = cell->kind == FIELD_TEXTS ? cell->texts.items[0] : "";
        code = cell->kind == FIELD_TEXTS || cell->kind == FIELD_EMPTY
                   ? field_add_text(f, text, strlen(text), r->why)
                   : field_refuse(f, r->why, "is a cell array of something other than text");
    }
    fields_free(&cells);
    return code;
}

static nnqp_code read_struct(octave_reader *r, field *f)
{
    int count;
    if (!take_count(r, "length:", &count))
        return expected(r, "the number of fields");
    f->kind = count > 0 ? FIELD_GROUP : FIELD_EMPTY;
    return read_variables(r, count, &f->members);
}

/* Step over a value of another type, and over the variables that it may hold. */
static nnqp_code skip_value(octave_reader *r, span type, field *f)
{
    int count = 0;
    for (span name; r->rest.at < r->rest.end && !take_count(r, "length:", &count);) {
        octave_reader ahead = *r;
        if (take_header(&ahead, "name:", &name))
            break;
        span_next_word(&r->rest);
        span_next_line(&r->rest);
    }
    const nnqp_code code = read_variables(r, count, &f->members);
    return code != NNQP_OK
               ? code
               : field_refuse(f, r->why, "has the type \"%.*s\", which is not supported",
                              SHOWN(type));
}

static nnqp_code read_shaped(octave_reader *r, span type, field *f)
{
    int nonzeros;
    octave_shape shape;
    bool deep;
    const bool sparse = take_count(r, "nnz:", &nonzeros),
               diagonal = span_is(type, "diagonal matrix");
    if (!take_shape(r, &shape, &deep))
        return expected(r, "the size of a matrix");
    if (!shape_within_limits(shape.rows, shape.cols, !sparse && !diagonal))
        return FAIL_AT(r->why, line_number(r), "%.100s %s", f->key, BEYOND_LIMITS);
    if (span_is(type, "scalar struct"))
        return read_struct(r, f);
    if (span_is(type, "cell"))
        return read_cells(r, shape, f);
    const int shorter = shape.rows < shape.cols ? shape.rows : shape.cols;
    const nnqp_code code = sparse || diagonal
                               ? read_entries(r, shape, sparse ? nonzeros : shorter, !sparse, f)
                               : read_dense(r, shape, f);
    return code == NNQP_OK && deep ? field_refuse(f, r->why, "has more than two dimensions") : code;
}

static nnqp_code read_value(octave_reader *r, span type, field *f)
{
    for (span rest = type; span_is_any(span_next_word(&rest), "global|float|int8|int16|int32|int64|"
                                                              "uint8|uint16|uint32|uint64");)
        type = span_trim(rest);
    if (span_is_any(type, "scalar|bool"))
        return read_dense(r, (octave_shape){1, 1, false}, f);
    if (span_is_any(type, "range|double_range"))
        return read_range(r, f);
    int count; /* text of more than two dimensions has none */
    if (span_is_any(type, "string|sq_string|null_string|null_sq_string") &&
        take_count(r, "elements:", &count))
        return read_strings(r, count, f);
    if (span_is_any(type, "matrix|null_matrix|bool matrix|diagonal matrix|sparse matrix|"
                          "sparse bool matrix|cell|scalar struct"))
        return read_shaped(r, type, f);
    return skip_value(r, type, f);
}

static nnqp_code read_variable(octave_reader *r, field_list *out)
{
    span name, type;
    if (!take_header(r, "name:", &name) || !take_header(r, "type:", &type))
        return expected(r, "the name and type of a variable");
    char *key = strndup(name.at, span_length(name));
    field *f = key ? fields_add(out, key) : NULL;
    free(key);
    return f ? read_value(r, type, f) : FAIL_MEMORY(r->why);
}

static nnqp_code read_variables(octave_reader *r, long long count, field_list *out)
{
    if (r->depth == MAX_NESTING)
        return FAIL_AT(r->why, line_number(r), "nested deeper than the limit of %d", MAX_NESTING);
    r->depth++;
    nnqp_code code = NNQP_OK;
    for (; code == NNQP_OK && count > 0; count--)
        code = read_variable(r, out);
    r->depth--;
    return code;
}

bool octave_recognise(span text)
{
    text = span_trim(text);
    if (span_starts(text, "# Created by Octave"))
        return true;
    return span_starts(span_next_line(&text), "# name: ") && span_starts(text, "# type: ");
}

nnqp_code octave_read(span text, field_list *out, failure *why)
{
    octave_reader r = {.text = text, .rest = text, .why = why};
    span banner;
    take_header(&r, "Created by", &banner);
    nnqp_code code = NNQP_OK;
    while (code == NNQP_OK && span_length(span_trim(r.rest)) > 0)
        code = read_variable(&r, out);
    return code;
}
