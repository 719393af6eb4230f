/* The targets for whole problem files, single matrices and typed constraints. */
#include "tests/fuzz/targets.h"

#include "formats/content.h"
#include "formats/dialects/dialects.h"
#include "formats/io/encoding.h"
#include "formats/json/document.h"
#include "formats/json/fields.h"
#include "formats/mat/mat.h"
#include "formats/mat/octave.h"
#include "formats/mat/verify.h"
#include "formats/mat/version4.h"
#include "formats/model/constraints.h"
#include "formats/model/model.h"
#include "formats/numpy/numpy.h"
#include "formats/settings.h"
#include "tests/fuzz/harness.h"

typedef nnqp_code parser(span text, field_list *out, failure *why);

static void parse(parser *read, span bytes, const amendments *amend, const char *line)
{
    field_list fields = {0};
    failure why;
    if (read(bytes, &fields, &why) == NNQP_OK &&
        (line || workspace_set_aside(&fields, &why) == NNQP_OK))
        exercise_fields(&fields, amend, line);
    fields_free(&fields);
}

/* What follows a form feed is an update to the problem before it. */
static void parse_text(parser *read, span bytes, const amendments *amend)
{
    text_buffer text = {0};
    buffer_add_bytes(&text, bytes.at, span_length(bytes));
    if (decode_text(&text, NULL) == NNQP_OK) {
        const char *line = strchr(text.data, '\f');
        const span whole = span_of_buffer(&text);
        (void)(mps_recognise(whole) || lp_recognise(whole) || octave_recognise(whole));
        parse(read, (span){whole.at, line ? line : whole.end}, amend, line);
    }
    buffer_free(&text);
}

static nnqp_code read_json(span text, field_list *out, failure *why)
{
    cJSON *tree;
    json_is_whole_object(text.at, span_length(text));
    if (json_parse(text.at, span_length(text), &tree, why) == NNQP_OK)
        cJSON_Delete(tree);
    return json_read_fields(&(text_buffer){.data = (char *)text.at, .length = span_length(text)},
                            false, out, why);
}

void fuzz_json(span bytes)
{
    parse_text(read_json, bytes, settings_amendments(NULL));
}

void fuzz_lp(span bytes)
{
    parse_text(lp_read, bytes, settings_amendments(NULL));
}

void fuzz_mps(span bytes)
{
    parse_text(mps_read, bytes, settings_amendments(NULL));
}

void fuzz_octave(span bytes)
{
    parse_text(octave_read, bytes, settings_amendments(NULL));
}

static nnqp_code read_market(span text, field_list *out, failure *why)
{
    return market_read(text, fields_add(out, "P"), why);
}

void fuzz_market(span bytes)
{
    parse_text(read_market, bytes, settings_amendments(NULL));
}

static nnqp_code read_fit(span text, field_list *out, failure *why)
{
    return table_read(text, (table_request){.response = "y"}, fields_add(out, "C"), out, why);
}

static nnqp_code read_vector(span text, field_list *out, failure *why)
{
    return table_read(text, (table_request){.is_vector = true}, fields_add(out, "lb"), out, why);
}

void fuzz_table(span bytes)
{
    parse_text(read_fit, bytes,
               &(amendments){CONVENTION_COUNT, .response = "y", .intercept = true});
    parse_text(read_vector, bytes, settings_amendments(NULL));
}

static nnqp_code read_sparse_parts(span bytes, field_list *out, failure *why)
{
    text_buffer text = {0};
    buffer_add_bytes(&text, bytes.at, span_length(bytes));
    const nnqp_code code = decode_text(&text, why) == NNQP_OK
                               ? json_read_fields(&text, false, out, why)
                               : NNQP_INVALID;
    buffer_free(&text);
    return code;
}

/* Checksums keep changes out of an archive's arrays, so bare arrays are tried as well, and the
 * parts of a sparse matrix as JSON. */
static nnqp_code read_numpy(span bytes, field_list *out, failure *why)
{
    if (span_starts(bytes, NPY_MAGIC))
        return npy_read(bytes, fields_add(out, "q"), why);
    field sparse = {.key = "C"};
    const nnqp_code code =
        span_starts(bytes, "{") ? read_sparse_parts(bytes, out, why) : npz_read(bytes, out, why);
    scipy_sparse_read(out, &sparse, NULL);
    field_clear(&sparse);
    return code;
}

void fuzz_numpy(span bytes)
{
    parse(read_numpy, bytes, settings_amendments(NULL), NULL);
}

/* Our check of the framing, and version 4. The parsers of the later ones are matio and HDF5. */
void fuzz_mat(span bytes)
{
    int variables;
    if (content_screen(bytes, NULL) == NNQP_OK && mat_recognise(bytes.at, span_length(bytes)) &&
        mat_verify(bytes.at, span_length(bytes), &variables, NULL) == NNQP_OK &&
        mat_is_version4(bytes))
        parse(mat_read_version4, bytes, settings_amendments(NULL), NULL);
}

/* Each line is a constraint on a fit with awkward names. */
static nnqp_code read_constraints(span text, field_list *out, failure *why)
{
    static char fit[] =
        "{\"C\": [[1, 1, 2, 3, 4, 5]], \"d\": 1, \"intercept\": 1, \"A\": [[0, 1, 1, 0, 0, 0]], "
        "\"u\": 1, \"soft\": 2, \"variable_names\": [\"c\", \"x\", \"x2\", \"a b\", \"2q=\u00e9\", "
        "\"f(-1)\"]}";
    amendments amend = *settings_amendments(NULL);
    nnqp_code code =
        json_read_fields(&(text_buffer){.data = fit, .length = sizeof fit - 1}, false, out, why);
    while (code == NNQP_OK && text.at < text.end) {
        const span line = span_next_line(&text);
        char *option = strndup(line.at, span_length(line));
        if (option && *option != '@')
            code = constraints_load(&amend.constraints, (const char *[]){option}, 1, why);
        free(option);
    }
    exercise_fields(out, &amend, NULL);
    constraints_free(&amend.constraints);
    return code;
}

void fuzz_constraints(span bytes)
{
    parse_text(read_constraints, bytes, settings_amendments(NULL));
}
