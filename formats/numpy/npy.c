#include "formats/io/binary.h"
#include "formats/io/encoding.h"
#include "formats/io/number.h"
#include "formats/keys/triplets.h"
#include "formats/numpy/numpy.h"
#include "formats/numpy/pickle.h"
#include "formats/size_limits.h"

enum { VERSION_AT = 6, LENGTH_AT = 8 };

typedef struct {
    element_type type; /* the kind is NumPy's letter, whichever it is */
    bool by_columns;
    int rank;
    double rows, cols; /* a scalar or a vector is one row; further dimensions count as columns */
    span data;
} npy_array;

/* What follows 'key': in the header, which is a Python dict; empty if the key is missing. */
static span header_value(span header, const char *key)
{
    for (span s = header; s.at < s.end; s.at++) {
        if (!span_starts(s, key))
            continue;
        const char *colon = memchr(s.at, ':', span_length(s));
        return span_trim((span){colon ? colon + 1 : s.end, s.end});
    }
    return (span){header.end, header.end};
}

static const char *scan_size(const char *at, const char *end, double *size)
{
    at = number_scan(at, end, size);
    return at && is_index(*size, (double)INT64_MAX) ? at : NULL;
}

/* As in '<f8'. A list, which describes records, gives the kind 'V'. */
static bool parse_type(span descr, element_type *type)
{
    *type = (element_type){.kind = 'V'};
    if (span_length(descr) < 4 || *descr.at == '[')
        return span_length(descr) >= 4;
    double width = 0;
    type->big_endian = descr.at[1] == '>' || (descr.at[1] == '=' && HOST_IS_BIG_ENDIAN);
    type->kind = descr.at[2];
    if (scan_size(descr.at + 3, descr.end, &width) && width <= (double)MAX_BYTES)
        type->width = (unsigned)width;
    return true;
}

static bool parse_shape(span shape, npy_array *a)
{
    if (!span_starts(shape, "("))
        return false;
    double first = 1, rest = 1, size;
    for (const char *at = shape.at + 1; at && at < shape.end && a->rank <= MAX_NESTING;) {
        if (*at == ')') {
            a->rows = a->rank > 1 ? first : 1;
            a->cols = a->rank > 1 ? rest : first;
            return true;
        }
        if (*at == ' ' || *at == ',' || *at == 'L')
            at++;
        else if ((at = scan_size(at, shape.end, &size), at))
            *(a->rank++ == 0 ? &first : &rest) *= size;
    }
    return false;
}

static bool parse_header(span file, npy_array *a)
{
    if (span_length(file) < LENGTH_AT + 4 || memcmp(file.at, NPY_MAGIC, VERSION_AT) != 0)
        return false;
    const size_t width = file.at[VERSION_AT] == 1 ? 2 : 4, start = LENGTH_AT + width;
    const size_t length = (size_t)binary_unsigned(file.at + LENGTH_AT, width, false);
    if (length > span_length(file) - start)
        return false;
    const span header = {file.at + start, file.at + start + length};
    const span order = header_value(header, "fortran_order");
    a->data = (span){header.end, file.end};
    a->by_columns = span_starts(order, "True");
    return (a->by_columns || span_starts(order, "False")) &&
           parse_type(header_value(header, "descr"), &a->type) &&
           parse_shape(header_value(header, "shape"), a);
}

static nnqp_code read_texts(const npy_array *a, size_t unit, field *out, failure *why)
{
    text_buffer text = {0};
    nnqp_code code = NNQP_OK;
    for (size_t i = 0; code == NNQP_OK && i < (size_t)(a->rows * a->cols); i++) {
        buffer_clear(&text);
        utf8_add_units(&text, a->data.at + i * unit * a->type.width, a->type.width, unit,
                       a->type.big_endian);
        code = text.failed ? FAIL_MEMORY(why) : field_add_text(out, text.data, text.length, why);
    }
    buffer_free(&text);
    return code;
}

static bool is_number_type(element_type type)
{
    const size_t width = type.width;
    return (type.kind == 'f' || type.kind == 'i' || type.kind == 'u') &&
           (width == 8 || width == 4 || width == 2 || (width == 1 && type.kind != 'f'));
}

static nnqp_code read_array(span file, bool keep_columns, field *out, failure *why)
{
    npy_array a = {0};
    if (!parse_header(file, &a))
        return field_refuse(out, why, "has a damaged .npy header");
    if (a.rows == 0 || a.cols == 0)
        return NNQP_OK;
    if (a.type.kind == 'O')
        return pickle_read(a.data, a.rank, a.rows, a.cols, out, why);
    if (a.type.kind == 'c')
        return field_refuse(out, why, "is complex, which is not supported");
    if (a.type.kind == 'b')
        a.type.kind = 'u';
    const bool text = (a.type.kind == 'U' || a.type.kind == 'S') && a.type.width > 0;
    if (!text && !is_number_type(a.type))
        return field_refuse(out, why, "has a NumPy type that is not supported: save it as float64");
    /* The blocks of a bsr matrix are kept as one row each. */
    if (a.rank > 2 && !(a.rank == 3 && !a.by_columns && strcmp(out->key, "data") == 0))
        return field_refuse(out, why, "has %d dimensions, not two", a.rank);
    if (!shape_within_limits(a.rows, a.cols, true))
        return field_refuse(out, why, BEYOND_LIMITS);
    const size_t unit = a.type.kind == 'U' ? sizeof(uint32_t) : 1;
    const double size = a.rows * a.cols * (double)a.type.width * (double)unit;
    if (size != (double)span_length(a.data))
        return field_refuse(out, why, "is cut short or damaged: it has %zu bytes of data, not %.0f",
                            span_length(a.data), size);
    if (text)
        return read_texts(&a, unit, out, why);
    matrix numbers;
    const int rows = (int)a.rows, cols = (int)a.cols;
    const bool by_columns = keep_columns && rows > 1 && cols > 1;
    if (!binary_to_matrix(&numbers, by_columns ? cols : rows, by_columns ? rows : cols, a.data.at,
                          a.type, a.by_columns != by_columns))
        return FAIL_MEMORY(why);
    field_set_matrix(out, &(matrix){.rows = rows, .cols = cols, .values = numbers.values});
    out->by_columns = by_columns;
    out->flat = a.rank < 2;
    return NNQP_OK;
}

nnqp_code npy_read(span file, field *out, failure *why)
{
    return read_array(file, false, out, why);
}

nnqp_code npy_read_columns(span file, field *out, failure *why)
{
    return read_array(file, true, out, why);
}

nnqp_code npy_take(text_buffer *file, field *out, failure *why)
{
    npy_array a = {0};
    const bool plain = parse_header(span_of_buffer(file), &a) && a.rank == 2 && !a.by_columns &&
                       binary_is_native(a.type) && shape_within_limits(a.rows, a.cols, true) &&
                       a.data.at < a.data.end &&
                       a.rows * a.cols * sizeof(double) == (double)span_length(a.data);
    if (!plain)
        return npy_read(span_of_buffer(file), out, why);
    double *values = memmove(file->data, a.data.at, span_length(a.data));
    *file = (text_buffer){0};
    field_set_matrix(out, &(matrix){.rows = (int)a.rows, .cols = (int)a.cols, .values = values});
    return NNQP_OK;
}
