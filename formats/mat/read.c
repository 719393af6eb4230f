#include "formats/dialects/dialects.h"
#include "formats/io/span.h"
#include "formats/mat/library.h"
#include "formats/mat/mat.h"
#include "formats/mat/scratch.h"
#include "formats/mat/values.h"
#include "formats/mat/verify.h"
#include "formats/mat/version4.h"
#include "formats/mat/version73.h"
#include "formats/size_limits.h"

#include <stdlib.h>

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
    const double count = mat_element_count(v);
    bool fits = depth <= MAX_NESTING &&
                (count == 0 || shape_within_limits((double)v->dims[0], count / (double)v->dims[0],
                                                   v->class_type != MAT_C_SPARSE));
    for (size_t k = 0; fits && k < child_count(v); k++)
        fits = !child(v, k) || within_limits(child(v, k), depth + 1);
    return fits;
}

static nnqp_code read_cells(const matvar_t *v, field *f, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (size_t k = 0; code == NNQP_OK && k < child_count(v); k++) {
        const matvar_t *cell = child(v, k);
        if (!cell || (cell->class_type != MAT_C_CHAR && mat_element_count(cell) > 0))
            return field_refuse(f, why, "is a cell array of something other than text");
        code = mat_take_text(cell, f, why);
    }
    return code;
}

static nnqp_code read_value(matio_library *matio, matvar_t *v, field *f, failure *why);

/* Each member is freed once it is read, so that a problem is never held twice. */
static nnqp_code read_struct(matio_library *matio, matvar_t *v, field *f, failure *why)
{
    if (mat_element_count(v) > 1)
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
    const double count = mat_element_count(v);
    if (count == 0)
        return NNQP_OK;
    if (class == MAT_C_EMPTY)
        return field_refuse(f, why, "has an unknown class");
    if (class == MAT_C_STRUCT)
        return read_struct(matio, v, f, why);
    if (class == MAT_C_CELL)
        return read_cells(v, f, why);
    return mat_take_array(v, f, why);
}

static nnqp_code read_variable(matio_library *matio, mat_t *file, matvar_t *v, bool alone,
                               field_list *out, failure *why)
{
    if (!v->name || !v->name[0]) /* an object, or the workspace of a function handle */
        return NNQP_OK;
    field *f = fields_add(out, v->name);
    if (!f)
        return FAIL_MEMORY(why);
    if (!within_limits(v, 0))
        return field_refuse(f, why, BEYOND_LIMITS);
    if (!alone && v->class_type != MAT_C_STRUCT && !workspace_wants(v->name, mat_element_count(v)))
        return field_refuse(f, why, WORKSPACE_UNWANTED);
    /* A struct with an object among its members reports an error, yet the others are read. */
    const bool failed = matio->Mat_VarReadDataAll(file, v) != 0 || matio->complaint[0];
    const bool holds_numbers = v->class_type >= MAT_C_CHAR && v->class_type < MAT_C_FUNCTION;
    if (failed && holds_numbers && mat_element_count(v) > 0)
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
        code = read_variable(matio, file, v, expected == 1, out, why);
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

/* `path` holds the same bytes, which have been verified. */
static nnqp_code read_by_library(const char *path, int variables, field_list *out, failure *why)
{
    matio_library *matio = matio_enter(why);
    if (!matio)
        return NNQP_INVALID;
    const nnqp_code code = variables < 0 ? mat_read_version73(path, out, why)
                                         : read_variables(matio, path, variables, out, why);
    matio_leave();
    return code;
}

/* `path` is NULL if no file holds the bytes. */
static nnqp_code read_any(span bytes, const char *path, field_list *out, failure *why)
{
    int variables;
    nnqp_code code = mat_verify(bytes.at, span_length(bytes), &variables, why);
    if (code != NNQP_OK)
        return code;
    text_buffer scratch = {0};
    if (mat_is_version4(bytes)) {
        code = mat_read_version4(bytes, out, why);
    } else {
        code = path ? NNQP_OK : scratch_create(&scratch, bytes.at, span_length(bytes), why);
        if (code == NNQP_OK)
            code = read_by_library(path ? path : scratch.data, variables, out, why);
    }
    scratch_remove(&scratch);
    return code == NNQP_OK ? workspace_set_aside(out, why) : code;
}

nnqp_code mat_read(const char *path, field_list *out, failure *why)
{
    span bytes;
    nnqp_code code = mat_map(path, &bytes, why);
    if (code != NNQP_OK)
        return code;
    code = read_any(bytes, path, out, why);
    mat_unmap(bytes);
    return code;
}

nnqp_code mat_read_bytes(const char *bytes, size_t length, field_list *out, failure *why)
{
    return read_any((span){bytes, bytes + length}, NULL, out, why);
}
