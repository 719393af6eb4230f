#include "formats/keys/triplets.h"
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

static nnqp_code read_member(const zip_member *member, field_list *out, failure *why)
{
    const size_t suffix = strlen(".npy");
    span name = member->name, bytes;
    if (span_length(name) < suffix || !span_is((span){name.end - suffix, name.end}, ".npy"))
        return FAIL_INVALID(why,
                            "this zip archive holds %.*s, so it is not an NPZ file; save a "
                            "spreadsheet as CSV",
                            SHOWN(name));
    name.end -= suffix;
    field *f = add_field(out, name);
    if (!f)
        return FAIL_MEMORY(why);
    text_buffer scratch = {0};
    nnqp_code code = zip_unpack(member, &scratch, &bytes, why);
    if (code == NNQP_OK)
        code = npy_read(bytes, f, why);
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

nnqp_code npz_read(span file, field_list *out, failure *why)
{
    zip_reader zip;
    nnqp_code code = zip_open(&zip, file, why);
    if (code == NNQP_OK)
        code = check_limits(zip, why);
    while (code == NNQP_OK && zip.directory.at < zip.directory.end) {
        zip_member member;
        code = zip_next(&zip, &member, why);
        if (code == NNQP_OK)
            code = read_member(&member, out, why);
    }
    return code;
}

/* The vector under `key` if it has this length, or any length for -1; else NULL. */
static const field *find_vector(const field_list *parts, const char *key, int length)
{
    const field *f = fields_find(parts, key);
    const bool vector = f && f->kind <= FIELD_NUMBERS && field_length(f) >= 0;
    return vector && (length < 0 || field_length(f) == length) ? f : NULL;
}

nnqp_code scipy_sparse_read(const field_list *parts, field *out, failure *why)
{
    const field *format = fields_find(parts, "format"), *shape = find_vector(parts, "shape", 2);
    const field *data = find_vector(parts, "data", -1);
    const span layout =
        span_of(format && format->kind == FIELD_TEXTS ? format->texts.items[0] : "");
    if (!shape || !data || !span_is_any(layout, "csr|csc|coo") ||
        !is_index(field_entry(shape, 0), MAX_DIMENSION + 1) ||
        !is_index(field_entry(shape, 1), MAX_DIMENSION + 1))
        return FAIL_INVALID(why, "expected one array, or one SciPy matrix in csr, csc or coo form");
    const bool coo = span_is(layout, "coo"), csc = span_is(layout, "csc");
    const int count = field_length(data),
              sizes[] = {(int)field_entry(shape, 0), (int)field_entry(shape, 1)};
    const field *major = find_vector(parts, coo ? "row" : "indptr", coo ? count : sizes[csc] + 1);
    const field *minor = find_vector(parts, coo ? "col" : "indices", count);
    triplet_list entries = {0};
    nnqp_code code = major && minor ? NNQP_OK : NNQP_INVALID;
    for (int k = 0, line = 0; code == NNQP_OK && k < count; k++) {
        while (!coo && line < sizes[csc] && field_entry(major, line + 1) <= k)
            line++;
        const double i = coo ? field_entry(major, k) : line, j = field_entry(minor, k);
        if (!is_index(i, sizes[csc]) || !is_index(j, sizes[!csc]))
            code = NNQP_INVALID;
        else if (!triplets_add(&entries, (int)(csc ? j : i), (int)(csc ? i : j),
                               field_entry(data, k)))
            code = FAIL_MEMORY(why);
    }
    if (code == NNQP_OK)
        code = triplets_to_field(&entries, sizes[0], sizes[1], out, why);
    triplets_free(&entries);
    return code == NNQP_INVALID ? FAIL_INVALID(why, "the SciPy sparse matrix is damaged") : code;
}
