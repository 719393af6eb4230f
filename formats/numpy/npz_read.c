#include "formats/dialects/dialects.h"
#include "formats/numpy/numpy.h"
#include "formats/numpy/zip.h"
#include "formats/size_limits.h"

#include <stdlib.h>

/* The field for the member "A" or "A.rows"; NULL when memory is short. */
static field *add_field(field_list *fields, span name)
{
    char *key = strndup(name.at, span_length(name)), *dot = key ? strchr(key, '.') : NULL;
    if (dot)
        *dot = '\0';
    field *f = dot ? fields_find(fields, key) : NULL;
    if (key && (!f || f->kind != FIELD_GROUP))
        f = fields_add(fields, key);
    if (f && dot) {
        f->kind = FIELD_GROUP;
        f = fields_add(&f->members, dot + 1);
    }
    free(key);
    return f;
}

static nnqp_code read_member(const zip_member *member, bool alone, bool is_problem, field_list *out,
                             failure *why)
{
    const size_t suffix = strlen(".npy");
    span name = member->name, bytes;
    if (span_length(name) < suffix || !span_is((span){name.end - suffix, name.end}, ".npy"))
        return FAIL_INVALID(why, "this zip archive holds %.*s, so it is not an NPZ file",
                            SHOWN(name));
    name.end -= suffix;
    field *f = add_field(out, name);
    if (!f)
        return FAIL_MEMORY(why);
    if (!alone && !workspace_wants(f->key, (double)member->size / sizeof(double)))
        return field_refuse(f, why, WORKSPACE_UNWANTED);
    text_buffer scratch = {0};
    nnqp_code code = zip_unpack(member, &scratch, &bytes, why);
    if (code == NNQP_OK)
        code = (is_problem && span_equals(name, span_of("d")) ? npy_read_columns
                                                              : npy_read)(bytes, f, why);
    buffer_free(&scratch);
    return code;
}

static nnqp_code check_limits(zip_reader zip, failure *why)
{
    double size = 0;
    for (int count = 1; zip.directory.at < zip.directory.end; count++) {
        zip_member member;
        if (zip_next(&zip, &member, why) != NNQP_OK)
            return NNQP_INVALID;
        size += (double)member.size;
        if (size > (double)MAX_BYTES || count > MAX_KEYS)
            return FAIL_INVALID(why, "%.*s takes the archive past the limit of 2 GiB or %d arrays",
                                SHOWN(member.name), MAX_KEYS);
    }
    return NNQP_OK;
}

static nnqp_code read_members(span file, bool is_problem, field_list *out, failure *why)
{
    zip_reader zip;
    nnqp_code code = zip_open(&zip, file, why);
    if (code == NNQP_OK)
        code = check_limits(zip, why);
    while (code == NNQP_OK && zip.directory.at < zip.directory.end) {
        zip_member member;
        code = zip_next(&zip, &member, why);
        if (code == NNQP_OK)
            code = read_member(&member, out->count == 0 && zip.directory.at == zip.directory.end,
                               is_problem, out, why);
    }
    return code;
}

nnqp_code npz_read(span file, field_list *out, failure *why)
{
    return read_members(file, false, out, why);
}

nnqp_code npz_read_problem(span file, field_list *out, failure *why)
{
    return read_members(file, true, out, why);
}
