#include "formats/io/encoding.h"
#include "formats/io/span.h"
#include "formats/keys/triplets.h"
#include "formats/mat/library.h"
#include "formats/mat/mat.h"
#include "formats/mat/scratch.h"
#include "formats/mat/verify.h"
#include "formats/size_limits.h"

#include <stdlib.h>

static double element_count(const matvar_t *v)
{
    double count = v->rank > 0 && v->dims;
    for (int k = 0; count > 0 && k < v->rank; k++)
        count *= (double)v->dims[k];
    return count;
}

/* The members of a struct or the cells of a cell array; some may be NULL. */
static size_t child_count(const matvar_t *v)
{
    const bool nested = v->class_type == MAT_C_STRUCT || v->class_type == MAT_C_CELL;
    return nested && v->data ? v->nbytes / sizeof(matvar_t *) : 0;
}

static matvar_t *child(const matvar_t *v, size_t k)
{
    return ((matvar_t **)v->data)[k];
}

static bool within_limits(const matvar_t *v, int depth)
{
    const double count = element_count(v);
    bool fits = depth <= MAX_NESTING &&
                (count == 0 || shape_within_limits((double)v->dims[0], count / (double)v->dims[0],
                                                   v->class_type != MAT_C_SPARSE));
    for (size_t k = 0; fits && k < child_count(v); k++)
        fits = !child(v, k) || within_limits(child(v, k), depth + 1);
    return fits;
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
    const bool multibyte = v->data_type == MAT_T_UTF8 && (double)v->nbytes > element_count(v);
    for (size_t k = 0; (size_t)(end - at) >= width; k++) {
        uint32_t character;
        const size_t length = multibyte ? (size_t)utf8_read(at, end, &character) : width;
        buffer_add_bytes(&rows[k % v->dims[0]], at, length);
        at += length ? length : 1;
    }
}

/* One text a row; the rows of a matrix lose the blanks that pad them. */
static nnqp_code read_characters(const matvar_t *v, field *f, failure *why)
{
    const size_t width = mat_element_type(v->data_type).width;
    if (element_count(v) == 0 || !v->data || width == 0 || width > sizeof(uint32_t))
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

static nnqp_code read_cells(const matvar_t *v, field *f, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (size_t k = 0; code == NNQP_OK && k < child_count(v); k++) {
        const matvar_t *cell = child(v, k);
        if (!cell || (cell->class_type != MAT_C_CHAR && element_count(cell) > 0))
            return field_refuse(f, why, "is a cell array of something other than text");
        code = read_characters(cell, f, why);
    }
    return code;
}

static nnqp_code read_value(matio_library *matio, matvar_t *v, field *f, failure *why);

/* Each member is freed once it is read, so that a problem is never held twice. */
static nnqp_code read_struct(matio_library *matio, matvar_t *v, field *f, failure *why)
{
    if (element_count(v) > 1)
        return field_refuse(f, why, "is an array of structs");
    char *const *names = matio->Mat_VarGetStructFieldnames(v);
    const size_t count = matio->Mat_VarGetNumberOfFields(v);
    if (count > 0 && (!names || count != child_count(v)))
        return field_refuse(f, why, "is a damaged struct");
    f->kind = count > 0 ? FIELD_GROUP : FIELD_EMPTY;
    nnqp_code code = NNQP_OK;
    for (size_t k = 0; code == NNQP_OK && k < count; k++) {
        field *member = fields_add(&f->members, names[k] ? names[k] : "");
        if (!member)
            return FAIL_MEMORY(why);
        code = child(v, k) ? read_value(matio, child(v, k), member, why)
                           : field_refuse(member, why, "cannot be read");
        matio->Mat_VarFree(child(v, k));
        ((matvar_t **)v->data)[k] = NULL;
    }
    return code;
}

static nnqp_code read_value(matio_library *matio, matvar_t *v, field *f, failure *why)
{
    const enum matio_classes class = v->class_type;
    if (class == MAT_C_OBJECT || class >= MAT_C_FUNCTION)
        return field_refuse(f, why, "is an object or a function, not numbers");
    const double count = element_count(v);
    if (count == 0)
        return NNQP_OK;
    if (class == MAT_C_EMPTY)
        return field_refuse(
            f, why,
            "has an unknown class (h5py must write MATLAB_class as a null-terminated string)");
    if (class == MAT_C_STRUCT)
        return read_struct(matio, v, f, why);
    if (class == MAT_C_CELL)
        return read_cells(v, f, why);
    if (v->isComplex)
        return field_refuse(f, why, "is complex, which is not supported");
    if (v->rank < 2 || count != (double)v->dims[0] * (double)v->dims[1])
        return field_refuse(f, why, "has %d dimensions, not two", v->rank);
    if (class == MAT_C_CHAR)
        return read_characters(v, f, why);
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

static nnqp_code read_variable(matio_library *matio, mat_t *file, matvar_t *v, field_list *out,
                               failure *why)
{
    if (!v->name || !v->name[0]) /* an object, or the workspace of a function handle */
        return NNQP_OK;
    field *f = fields_add(out, v->name);
    if (!f)
        return FAIL_MEMORY(why);
    if (!within_limits(v, 0))
        return field_refuse(f, why, BEYOND_LIMITS);
    /* A struct with an object among its members reports an error, yet the others are read. */
    const bool failed = matio->Mat_VarReadDataAll(file, v) != 0 || matio->complaint[0];
    const bool holds_numbers = v->class_type >= MAT_C_CHAR && v->class_type < MAT_C_FUNCTION;
    if (failed && holds_numbers && element_count(v) > 0)
        return field_refuse(f, why, "cannot be read: %s", matio->complaint);
    return read_value(matio, v, f, why);
}

static nnqp_code read_variables(matio_library *matio, const char *path, int expected,
                                field_list *out, failure *why)
{
    mat_t *file = matio->Mat_Open(path, MAT_ACC_RDONLY);
    nnqp_code code = NNQP_OK;
    int count = 0;
    for (matvar_t *v; code == NNQP_OK && file && !matio->complaint[0] && count <= MAX_KEYS &&
                      (v = matio->Mat_VarReadNextInfo(file));
         count++) {
        code = read_variable(matio, file, v, out, why);
        matio->Mat_VarFree(v);
        matio->complaint[0] = '\0';
    }
    if (code == NNQP_OK && (!file || matio->complaint[0] || count < expected || count > MAX_KEYS))
        code = FAIL_INVALID(why, "variable %d cannot be read: the MAT file is cut short or damaged",
                            count + 1);
    if (file)
        matio->Mat_Close(file);
    return code;
}

nnqp_code mat_read(const char *path, field_list *out, failure *why)
{
    int expected;
    nnqp_code code = mat_verify_file(path, &expected, why);
    if (code != NNQP_OK)
        return code;
    matio_library *matio = matio_enter(why);
    if (!matio)
        return NNQP_INVALID;
    code = read_variables(matio, path, expected, out, why);
    matio_leave();
    return code;
}

nnqp_code mat_read_bytes(const char *bytes, size_t length, field_list *out, failure *why)
{
    text_buffer path = {0};
    nnqp_code code = scratch_create(&path, bytes, length, why);
    if (code == NNQP_OK)
        code = mat_read(path.data, out, why);
    scratch_remove(&path);
    return code;
}
