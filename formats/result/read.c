#include "formats/result/read.h"

#include "formats/io/encoding.h"
#include "formats/io/input.h"
#include "formats/io/span.h"
#include "formats/json/json.h"
#include "formats/mat/mat.h"
#include "formats/numpy/numpy.h"
#include "formats/numpy/zip.h"
#include "formats/result/outcome.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define CERTIFICATE "certificate"

enum { MAT_HEADER = 128 };

struct result_reader {
    const char *path;
    int taken;
    input_file input;
    bool has_columns;
    field_list variables; /* of a MAT or NumPy file, with a column for each result */
    int columns;
};

const char *stored_vector_key(nnqp_output which)
{
    static const char *const keys[STORED_VECTORS] = {
        "x", "y", "z", CERTIFICATE ".y", CERTIFICATE ".z", CERTIFICATE ".direction"};
    return keys[which];
}

int stored_vector_length(const nnqp_problem *problem, nnqp_output which)
{
    return which == NNQP_Y || which == NNQP_CERTIFICATE_Y ? problem->A.rows : problem->n;
}

void stored_result_free(stored_result *r)
{
    for (int k = 0; k < STORED_VECTORS; k++)
        free(r->vectors[k]);
    free(r->name);
    free(r->crossed);
    *r = (stored_result){.status = NNQP_UNSOLVED, .objective = NAN};
}

/* The parts of a result that are not vectors, borrowed from its file. */
typedef struct {
    double format, objective;
    const char *name, *status, *crossed;
} heading;

static nnqp_code take_heading(heading h, stored_result *out, failure *why)
{
    if (h.format > RESULT_FORMAT)
        return FAIL_INVALID(why, "it is of format %g, which needs a later nnqp", h.format);
    if (!h.status && !out->vectors[NNQP_X])
        return FAIL_INVALID(why, "it is not a result: it has no status and no x");
    out->objective = h.objective;
    for (nnqp_status status = NNQP_OPTIMAL; h.status && status < NNQP_UNSOLVED; status++)
        if (strcmp(h.status, nnqp_status_name(status)) == 0)
            out->status = status;
    if (h.name && !(out->name = strdup(h.name)))
        return FAIL_MEMORY(why);
    if (h.crossed && h.crossed[0] && !(out->crossed = strdup(h.crossed)))
        return FAIL_MEMORY(why);
    return NNQP_OK;
}

static const cJSON *json_find(const cJSON *document, const char *key)
{
    const char *dot = strchr(key, '.');
    if (dot)
        document = cJSON_GetObjectItemCaseSensitive(document, CERTIFICATE);
    return cJSON_GetObjectItemCaseSensitive(document, dot ? dot + 1 : key);
}

static nnqp_code take_json_vector(const cJSON *document, nnqp_output which, stored_result *out,
                                  failure *why)
{
    const char *key = stored_vector_key(which);
    const cJSON *list = json_find(document, key);
    if (!list || cJSON_IsNull(list))
        return NNQP_OK;
    const bool bare = !cJSON_IsArray(list); /* MATLAB writes a list of one so */
    const int count = bare ? 1 : cJSON_GetArraySize(list);
    double *values = out->vectors[which] = vector_filled((size_t)count, NAN);
    if (!values)
        return FAIL_MEMORY(why);
    const cJSON *item = bare ? list : list->child;
    for (int i = 0; i < count; i++, item = item->next)
        if (!cJSON_IsNull(item) && !json_number(item, values + i))
            return FAIL_INVALID(why, "entry %d of %s is not a number", i + 1, key);
    out->lengths[which] = count;
    return NNQP_OK;
}

static nnqp_code take_json(const cJSON *document, stored_result *out, failure *why)
{
    for (nnqp_output which = NNQP_X; which <= NNQP_DIRECTION; which++) {
        const nnqp_code code = take_json_vector(document, which, out, why);
        if (code != NNQP_OK)
            return code;
    }
    const heading h = {cJSON_GetNumberValue(json_find(document, "format")),
                       cJSON_GetNumberValue(json_find(document, "objective")),
                       cJSON_GetStringValue(json_find(document, "name")),
                       cJSON_GetStringValue(json_find(document, "status")),
                       cJSON_GetStringValue(json_find(document, CERTIFICATE ".crossed"))};
    return take_heading(h, out, why);
}

/* Hold whole lines up to the end of the next object, which jq may have spread over many.
 * *length is 0 if only blanks are left. */
static nnqp_code hold_object(input_file *in, size_t *length, failure *why)
{
    int depth = 0;
    bool begun = false;
    size_t line = 0;
    for (*length = 0; !begun || depth > 0; *length += line) {
        const nnqp_code code = input_hold_line(in, *length, &line, why);
        if (code != NNQP_OK || line == 0) {
            *length = begun ? *length : 0;
            return code;
        }
        const char *text = in->held.data + in->taken + *length;
        bool quoted = false;
        for (size_t i = 0; i < line; i++) {
            begun = begun || !strchr(" \t\r\n", text[i]);
            if (quoted && text[i] == '\\')
                i++;
            else if (text[i] == '"')
                quoted = !quoted;
            else if (!quoted)
                depth += (text[i] == '{') - (text[i] == '}');
        }
    }
    return NNQP_OK;
}

static nnqp_code next_json(input_file *in, stored_result *out, bool *found, failure *why)
{
    size_t length = 0;
    nnqp_code code = hold_object(in, &length, why);
    *found = length > 0;
    if (code != NNQP_OK || !*found)
        return code;
    if (!memchr(in->held.data + in->taken, '{', length))
        return FAIL_INVALID(why, "results are read from JSON, MAT, NPZ and NPY, and this is none");
    cJSON *document = NULL;
    code = json_parse(in->held.data + in->taken, length, &document, why);
    in->taken += length;
    if (code == NNQP_OK)
        code = take_json(document, out, why);
    cJSON_Delete(document);
    return code;
}

static const field *find_variable(const result_reader *reader, const char *key, field_kind kind)
{
    const char *dot = strchr(key, '.');
    const field *found = fields_find(&reader->variables, dot ? CERTIFICATE : key);
    if (dot && found)
        found = fields_find(&found->members, dot + 1);
    return found && found->kind == kind ? found : NULL;
}

static const char *column_text(const result_reader *reader, const char *key)
{
    const field *f = find_variable(reader, key, FIELD_TEXTS);
    return f && reader->taken < f->texts.count ? f->texts.items[reader->taken] : NULL;
}

static double column_number(const result_reader *reader, const char *key)
{
    const field *f = find_variable(reader, key, FIELD_NUMBERS);
    return f && reader->taken < f->numbers.cols ? matrix_entry(&f->numbers, 0, reader->taken) : NAN;
}

static nnqp_code take_column_vector(const result_reader *reader, nnqp_output which,
                                    stored_result *out, failure *why)
{
    const field *f = find_variable(reader, stored_vector_key(which), FIELD_NUMBERS);
    if (!f || reader->taken >= f->numbers.cols)
        return NNQP_OK;
    const bool in_row = reader->columns == 1 && f->numbers.rows == 1; /* as SciPy saves a vector */
    int count = in_row ? f->numbers.cols : f->numbers.rows;
    double *values = out->vectors[which] = vector_filled((size_t)count, NAN);
    if (!values)
        return FAIL_MEMORY(why);
    for (int i = 0; i < count; i++)
        values[i] = matrix_entry(&f->numbers, in_row ? 0 : i, in_row ? i : reader->taken);
    while (count > 0 && isnan(values[count - 1])) /* the padding of a short column */
        count--;
    out->lengths[which] = count;
    return NNQP_OK;
}

static nnqp_code next_column(const result_reader *reader, stored_result *out, bool *found,
                             failure *why)
{
    *found = reader->taken < reader->columns;
    if (!*found)
        return NNQP_OK;
    for (nnqp_output which = NNQP_X; which <= NNQP_DIRECTION; which++) {
        const nnqp_code code = take_column_vector(reader, which, out, why);
        if (code != NNQP_OK)
            return code;
    }
    const heading h = {column_number(reader, "format"), column_number(reader, "objective"),
                       column_text(reader, "name"), column_text(reader, "status"),
                       column_text(reader, CERTIFICATE ".crossed")};
    return take_heading(h, out, why);
}

/* A .npy file is a bare x. */
static nnqp_code read_variables(span bytes, field_list *out, failure *why)
{
    if (zip_recognise(bytes))
        return npz_read(bytes, out, why);
    if (!span_starts(bytes, NPY_MAGIC))
        return mat_read_bytes(bytes.at, span_length(bytes), out, why);
    field *x = fields_add(out, "x");
    return x ? npy_read(bytes, x, why) : FAIL_MEMORY(why);
}

static nnqp_code open_columns(result_reader *reader, failure *why)
{
    text_buffer bytes = {0};
    nnqp_code code = input_take_rest(&reader->input, &bytes, why);
    if (code == NNQP_OK)
        code = read_variables(span_of_buffer(&bytes), &reader->variables, why);
    buffer_free(&bytes);
    const field *status = find_variable(reader, "status", FIELD_TEXTS);
    reader->columns = status ? status->texts.count : reader->variables.count > 0;
    return code;
}

static nnqp_code open_input(result_reader *reader, const char *path, failure *why)
{
    input_file *in = &reader->input;
    nnqp_code code = input_open(in, path, why);
    if (code == NNQP_OK)
        code = input_hold(in, MAT_HEADER, why);
    if (code != NNQP_OK || in->held.length == 0)
        return code;
    const span start = span_of_buffer(&in->held);
    reader->has_columns = mat_recognise(start.at, span_length(start)) || zip_recognise(start) ||
                          span_starts(start, NPY_MAGIC);
    if (reader->has_columns)
        return open_columns(reader, why);
    if (!is_wide_text(in->held.data, in->held.length))
        return NNQP_OK;
    code = input_hold(in, SIZE_MAX, why); /* PowerShell's > writes UTF-16 */
    return code == NNQP_OK ? decode_text(&in->held, why) : code;
}

nnqp_code result_reader_open(result_reader **out, const char *path, failure *why)
{
    *out = calloc(1, sizeof **out);
    if (!*out)
        return FAIL_MEMORY(why);
    (*out)->path = strcmp(path, "-") == 0 ? "stdin" : path;
    const nnqp_code code = open_input(*out, path, why);
    if (code != NNQP_OK)
        failure_at(why, (*out)->path);
    return code;
}

void result_reader_close(result_reader *reader)
{
    if (!reader)
        return;
    input_close(&reader->input);
    fields_free(&reader->variables);
    free(reader);
}

nnqp_code result_reader_next(result_reader *reader, stored_result *out, bool *found, failure *why)
{
    *out = (stored_result){.status = NNQP_UNSOLVED, .objective = NAN};
    failure cause;
    const nnqp_code code = reader->has_columns ? next_column(reader, out, found, &cause)
                                               : next_json(&reader->input, out, found, &cause);
    reader->taken++;
    if (code != NNQP_OK)
        failure_set(why, code, "%s: result %d: %s", reader->path, reader->taken, cause.message);
    return code;
}
