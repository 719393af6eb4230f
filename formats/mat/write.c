#include "formats/io/encoding.h"
#include "formats/io/input.h"
#include "formats/io/output.h"
#include "formats/io/span.h"
#include "formats/mat/library.h"
#include "formats/mat/mat.h"
#include "formats/mat/scratch.h"
#include "formats/mat/verify.h"

#include <errno.h>
#include <stdlib.h>

/* Each create_ function returns NULL when memory is short. matio copies what it is given. */

static matvar_t *create_dense(matio_library *matio, const char *key, int rows, int cols,
                              const double *by_columns)
{
    size_t dims[] = {(size_t)rows, (size_t)cols};
    return matio->Mat_VarCreate(key, MAT_C_DOUBLE, MAT_T_DOUBLE, 2, dims, (void *)by_columns, 0);
}

static matvar_t *create_matrix(matio_library *matio, const char *key, const matrix *a)
{
    matrix compact = {0}, columns = {0};
    matvar_t *v = NULL;
    /* `a` may be some of a matrix's rows, which need not start at entry 0. */
    if ((!a->start || matrix_copy(&compact, a)) &&
        matrix_transpose(&columns, a->start ? &compact : a)) {
        const mat_uint32_t count = (mat_uint32_t)matrix_stored(&columns), room = count ? count : 1;
        size_t dims[] = {(size_t)a->rows, (size_t)a->cols};
        mat_sparse_t sparse = {.nzmax = room,
                               .ir = (mat_uint32_t *)columns.index,
                               .nir = room,
                               .jc = (mat_uint32_t *)columns.start,
                               .njc = (mat_uint32_t)a->cols + 1,
                               .ndata = room,
                               .data = columns.values};
        v = a->start ? matio->Mat_VarCreate(key, MAT_C_SPARSE, MAT_T_DOUBLE, 2, dims, &sparse, 0)
                     : create_dense(matio, key, a->rows, a->cols, columns.values);
    }
    matrix_free(&compact);
    matrix_free(&columns);
    return v;
}

/* Octave cuts UTF-8 short, and SciPy miscounts UTF-16's surrogate pairs. So text beyond ASCII is
 * written as UTF-16, as MATLAB does, unless it needs such a pair. */
static matvar_t *create_text(matio_library *matio, const char *key, const char *text)
{
    text_buffer narrow = {0}, wide = {0};
    utf8_add_units(&narrow, text, strlen(text), 1, false);
    uint32_t largest = 0, character;
    for (size_t k = 0; k < narrow.length && !narrow.failed;) {
        k += (size_t)utf8_read(narrow.data + k, narrow.data + narrow.length, &character);
        largest = character > largest ? character : largest;
        buffer_add_bytes(&wide, &(uint16_t){(uint16_t)character}, sizeof(uint16_t));
    }
    const bool as_wide = largest > 0x7F && largest <= UINT16_MAX;
    size_t dims[] = {wide.length > 0, wide.length / sizeof(uint16_t)};
    matvar_t *v = narrow.failed || wide.failed
                      ? NULL
                      : matio->Mat_VarCreate(key, MAT_C_CHAR, as_wide ? MAT_T_UTF16 : MAT_T_UTF8, 2,
                                             dims, as_wide ? wide.data : narrow.data, 0);
    buffer_free(&narrow);
    buffer_free(&wide);
    return v;
}

static matvar_t *create_value(matio_library *matio, const entry *e);

static matvar_t *create_empty_records(matio_library *matio, const entry *e, size_t *dims)
{
    const char **keys = calloc((size_t)e->columns + 1, sizeof *keys);
    const int width = e->count > 0 ? e->columns : 0;
    for (int k = 0; keys && k < width; k++)
        keys[k] = e->members[k].key;
    matvar_t *v = keys ? matio->Mat_VarCreateStruct(e->key, 2, dims, keys, (unsigned)width) : NULL;
    free(keys);
    return v;
}

static matvar_t *create_nested(matio_library *matio, const entry *e)
{
    const bool cells = e->kind == ENTRY_TEXTS;
    size_t dims[] = {(size_t)e->count, 1};
    matvar_t *v = cells ? matio->Mat_VarCreate(e->key, MAT_C_CELL, MAT_T_CELL, 2, dims, NULL, 0)
                        : create_empty_records(matio, e, dims);
    for (size_t k = 0; v && k < dims[0] * (size_t)(cells ? 1 : e->columns); k++) {
        matvar_t **children = v->data;
        if (children)
            children[k] =
                cells ? create_text(matio, NULL, e->texts[k]) : create_value(matio, &e->members[k]);
        if (!children || !children[k]) {
            matio->Mat_VarFree(v);
            return NULL;
        }
    }
    return v;
}

static matvar_t *create_value(matio_library *matio, const entry *e)
{
    switch (e->kind) {
    case ENTRY_NUMBER:
        return create_dense(matio, e->key, 1, 1, &e->number);
    case ENTRY_VECTOR:
        return create_dense(matio, e->key, e->count, e->columns, e->vector);
    case ENTRY_MATRIX:
        return create_matrix(matio, e->key, &e->table);
    case ENTRY_TEXT:
        return create_text(matio, e->key, e->text);
    case ENTRY_TEXTS:
    case ENTRY_RECORDS:
        break;
    }
    return create_nested(matio, e);
}

static nnqp_code write_file(const char *path, const entry *entries, int count, failure *why)
{
    matio_library *matio = matio_enter(why);
    if (!matio)
        return NNQP_INVALID;
    char header[sizeof MAT_OWN_HEADER "-2147483648"];
    snprintf(header, sizeof header, MAT_OWN_HEADER "%d", count);
    errno = 0;
    mat_t *file = matio->Mat_CreateVer(path, header, MAT_FT_MAT5);
    bool ok = file != NULL;
    for (int i = 0; ok && i < count; i++) {
        matvar_t *v = create_value(matio, &entries[i]);
        ok = v && matio->Mat_VarWrite(file, v, MAT_COMPRESSION_NONE) == 0;
        matio->Mat_VarFree(v);
    }
    ok = file && matio->Mat_Close(file) == 0 && ok;
    const int cause = errno;
    matio_leave();
    int found;
    if (ok && cause != ENOSPC && mat_verify_file(path, &found, NULL) == NNQP_OK && found == count)
        return NNQP_OK;
    return FAIL_INVALID(why, "cannot write: %s", strerror(cause ? cause : EIO));
}

/* matio seeks in its file, which a pipe or a device does not allow. */
static nnqp_code write_stream(FILE *stream, const entry *entries, int count, failure *why)
{
    text_buffer path = {0}, bytes = {0};
    nnqp_code code = scratch_create(&path, "", 0, why);
    if (code == NNQP_OK)
        code = write_file(path.data, entries, count, why);
    if (code == NNQP_OK)
        code = input_read_whole(path.data, &bytes, why);
    if (code == NNQP_OK)
        fwrite(bytes.data, 1, bytes.length, stream);
    scratch_remove(&path);
    buffer_free(&bytes);
    return code;
}

nnqp_code mat_write_to(output_file *out, const entry *entries, int count, failure *why)
{
    const char *path = out->path;
    const nnqp_code code = out->temporary ? write_file(out->temporary, entries, count, why)
                                          : write_stream(out->stream, entries, count, why);
    if (code == NNQP_OK)
        return output_commit(out, why);
    output_discard(out);
    failure_at(why, path);
    return code;
}

nnqp_code mat_write(const char *path, const entry *entries, int count, failure *why)
{
    output_file out;
    const nnqp_code code = output_open(&out, path, why);
    return code == NNQP_OK ? mat_write_to(&out, entries, count, why) : code;
}
