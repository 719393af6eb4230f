#include "formats/mat/values.h"

#include "formats/io/encoding.h"
#include "formats/io/span.h"
#include "formats/keys/triplets.h"
#include "formats/mat/verify.h"

#include <stdlib.h>

double mat_element_count(const matvar_t *v)
{
    double count = v->rank > 0 && v->dims;
    for (int k = 0; count > 0 && k < v->rank; k++)
        count *= (double)v->dims[k];
    return count;
}

static nnqp_code read_sparse(const matvar_t *v, field *f, failure *why)
{
    const mat_sparse_t *s = v->data;
    const size_t rows = v->dims[0], cols = v->dims[1];
    const element_type type = mat_element_type(v->data_type);
    bool sound = s->jc && s->njc == cols + 1 && s->jc[0] == 0;
    const size_t count = sound ? s->jc[cols] : 0;
    sound = sound && count <= s->nir && count <= s->ndata &&
            (count == 0 || (type.width && s->ir && s->data));
    triplet_list entries = {0};
    bool stored = true;
    for (size_t j = 0; sound && stored && j < cols; j++) {
        sound = s->jc[j] <= s->jc[j + 1] && s->jc[j + 1] <= count;
        for (size_t k = s->jc[j]; sound && stored && k < s->jc[j + 1]; k++) {
            sound = s->ir[k] < rows;
            stored =
                triplets_add(&entries, (int)s->ir[k], (int)j, binary_element(s->data, k, type));
        }
    }
    if (sound && stored)
        return triplets_to_field(&entries, (int)rows, (int)cols, f, why);
    triplets_free(&entries);
    return stored ? field_refuse(f, why, "is a damaged sparse matrix") : FAIL_MEMORY(why);
}

/* Deal the characters, which are stored column after column, to their rows. */
static void deal_characters(const matvar_t *v, size_t width, text_buffer *rows)
{
    const char *at = v->data, *const end = at + v->nbytes;
    const bool multibyte = v->data_type == MAT_T_UTF8 && (double)v->nbytes > mat_element_count(v);
    for (size_t k = 0; (size_t)(end - at) >= width; k++) {
        uint32_t character;
        const size_t length = multibyte ? (size_t)utf8_read(at, end, &character) : width;
        buffer_add_bytes(&rows[k % v->dims[0]], at, length);
        at += length ? length : 1;
    }
}

/* One text a row; the rows of a matrix lose the blanks that pad them. */
nnqp_code mat_take_text(const matvar_t *v, field *f, failure *why)
{
    const size_t width = mat_element_type(v->data_type).width;
    if (mat_element_count(v) == 0 || !v->data || width == 0 || width > sizeof(uint32_t))
        return field_add_text(f, "", 0, why);
    const size_t count = v->dims[0];
    text_buffer *rows = calloc(count, sizeof *rows), text = {0};
    if (!rows)
        return FAIL_MEMORY(why);
    deal_characters(v, width, rows);
    nnqp_code code = NNQP_OK;
    for (size_t i = 0; i < count; i++) {
        buffer_clear(&text);
        if (rows[i].data)
            utf8_add_units(&text, rows[i].data, rows[i].length / width, width, HOST_IS_BIG_ENDIAN);
        while (count > 1 && text.length > 0 && text.data[text.length - 1] == ' ')
            text.length--;
        if (code == NNQP_OK)
            code = text.failed || rows[i].failed ? FAIL_MEMORY(why)
                                                 : field_add_text(f, text.data, text.length, why);
        buffer_free(&rows[i]);
    }
    buffer_free(&text);
    free(rows);
    return code;
}

nnqp_code mat_take_array(const matvar_t *v, field *f, failure *why)
{
    const enum matio_classes class = v->class_type;
    const double count = mat_element_count(v);
    if (count == 0)
        return NNQP_OK;
    if (v->isComplex)
        return field_refuse(f, why, "is complex, which is not supported");
    if (v->rank < 2 || count != (double)v->dims[0] * (double)v->dims[1])
        return field_refuse(f, why, "has %d dimensions, not two", v->rank);
    if (class == MAT_C_CHAR)
        return mat_take_text(v, f, why);
    if (class == MAT_C_SPARSE && v->data)
        return read_sparse(v, f, why);
    const element_type type = mat_element_type(v->data_type);
    if (!v->data || type.width == 0 || (double)v->nbytes < count * (double)type.width)
        return field_refuse(f, why, "cannot be read");
    matrix numbers;
    if (!binary_to_matrix(&numbers, (int)v->dims[0], (int)v->dims[1], v->data, type, true))
        return FAIL_MEMORY(why);
    field_set_matrix(f, &numbers);
    return NNQP_OK;
}
