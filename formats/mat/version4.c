#include "formats/mat/version4.h"

#include "formats/dialects/dialects.h"
#include "formats/io/binary.h"
#include "formats/keys/triplets.h"
#include "formats/mat/values.h"
#include "formats/size_limits.h"

#include <stdlib.h>

enum { WORD = 4, LONGEST_NAME = 4096 };
typedef enum { DENSE, TEXT, SPARSE } variable_kind;

typedef struct {
    variable_kind kind;
    element_type type;
    size_t rows, cols, name_length;
    bool complex;
} header;

/* Five words: a type with the digits machine, 0, precision and kind; rows; columns; whether it is
 * complex; the length of the name. */
static bool read_header(span rest, bool big_endian, header *h)
{
    static const element_type types[] = {{'f', false, 8}, {'f', false, 4}, {'i', false, 4},
                                         {'i', false, 2}, {'u', false, 2}, {'u', false, 1}};
    if (span_length(rest) < VERSION4_HEADER)
        return false;
    size_t words[VERSION4_HEADER / WORD];
    for (size_t k = 0; k < VERSION4_HEADER / WORD; k++)
        words[k] = (size_t)binary_unsigned(rest.at + k * WORD, WORD, big_endian);
    const size_t precision = words[0] / 10 % 100, kind = words[0] % 10;
    if (words[0] / 1000 != big_endian || precision >= sizeof types / sizeof *types ||
        kind > SPARSE || words[3] > 1 || words[4] < 2 || words[4] > LONGEST_NAME)
        return false;
    *h = (header){(variable_kind)kind, types[precision], words[1], words[2], words[4], words[3]};
    h->type.big_endian = big_endian;
    return true;
}

double version4_size(span rest, bool big_endian)
{
    header h;
    if (!read_header(rest, big_endian, &h))
        return 0;
    const double count = (double)h.rows * (double)h.cols * (1 + h.complex);
    return VERSION4_HEADER + (double)h.name_length + count * h.type.width;
}

/* A line of row, column and value for each entry, counted from 1, then one with the shape. */
static nnqp_code read_sparse(const header *h, const char *data, field *f, failure *why)
{
    const size_t count = h->rows - 1;
    const double rows = binary_element(data, count, h->type),
                 cols = h->cols == 3 ? binary_element(data, h->rows + count, h->type) : -1;
    bool sound = is_index(rows, INT32_MAX) && is_index(cols, INT32_MAX), stored = true;
    if (sound && !shape_within_limits(rows, cols, false))
        return field_refuse(f, why, BEYOND_LIMITS);
    triplet_list entries = {0};
    for (size_t k = 0; sound && stored && k < count; k++) {
        const double i = binary_element(data, k, h->type) - 1,
                     j = binary_element(data, h->rows + k, h->type) - 1;
        sound = is_index(i, rows) && is_index(j, cols);
        stored = !sound || triplets_add(&entries, (int)i, (int)j,
                                        binary_element(data, 2 * h->rows + k, h->type));
    }
    if (sound && stored)
        return triplets_to_field(&entries, (int)rows, (int)cols, f, why);
    triplets_free(&entries);
    return stored ? field_refuse(f, why, "is a damaged sparse matrix") : FAIL_MEMORY(why);
}

/* Each number is one byte of the text. */
static nnqp_code read_text(const header *h, const char *data, field *f, failure *why)
{
    const size_t count = h->rows * h->cols;
    unsigned char *bytes = malloc(count);
    if (!bytes)
        return FAIL_MEMORY(why);
    for (size_t k = 0; k < count; k++) {
        const double code = binary_element(data, k, h->type);
        bytes[k] = is_index(code, UINT8_MAX + 1) ? (unsigned char)code : '?';
    }
    size_t dims[] = {h->rows, h->cols};
    const matvar_t text = {
        .nbytes = count, .rank = 2, .data_type = MAT_T_UINT8, .dims = dims, .data = bytes};
    const nnqp_code code = mat_take_text(&text, f, why);
    free(bytes);
    return code;
}

static nnqp_code read_value(const header *h, const char *data, field *f, failure *why)
{
    if (h->rows == 0 || h->cols == 0)
        return NNQP_OK;
    if (h->complex || (h->kind == SPARSE && h->cols == 4))
        return field_refuse(f, why, "is complex, which is not supported");
    if (h->kind == SPARSE)
        return read_sparse(h, data, f, why);
    if (!shape_within_limits((double)h->rows, (double)h->cols, true))
        return field_refuse(f, why, BEYOND_LIMITS);
    if (h->kind == TEXT)
        return read_text(h, data, f, why);
    matrix numbers;
    if (!binary_to_matrix(&numbers, (int)h->rows, (int)h->cols, data, h->type, true))
        return FAIL_MEMORY(why);
    field_set_matrix(f, &numbers);
    return NNQP_OK;
}

nnqp_code mat_read_version4(span file, field_list *out, failure *why)
{
    const bool big_endian = version4_size(file, true) > 0;
    const bool alone = version4_size(file, big_endian) == (double)span_length(file);
    nnqp_code code = NNQP_OK;
    for (header h; code == NNQP_OK && read_header(file, big_endian, &h);
         file.at += (size_t)version4_size(file, big_endian)) {
        char *name = strndup(file.at + VERSION4_HEADER, h.name_length);
        field *f = name ? fields_add(out, name) : NULL;
        free(name);
        if (!f)
            return FAIL_MEMORY(why);
        code = alone || workspace_wants(f->key, (double)h.rows * (double)h.cols)
                   ? read_value(&h, file.at + VERSION4_HEADER + h.name_length, f, why)
                   : field_refuse(f, why, WORKSPACE_UNWANTED);
    }
    return code;
}
