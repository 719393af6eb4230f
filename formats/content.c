#include "formats/content.h"

#include "formats/dialects/dialects.h"
#include "formats/io/encoding.h"
#include "formats/json/fields.h"
#include "formats/mat/mat.h"
#include "formats/mat/octave.h"
#include "formats/model/model.h"
#include "formats/numpy/numpy.h"
#include "formats/numpy/zip.h"

static bool is_mat(span bytes)
{
    return mat_recognise(bytes.at, span_length(bytes));
}

nnqp_code content_screen(span start, failure *why)
{
    static const struct {
        const char *magic, *advice;
    } refused[] = {
        {"Octave-1-", "Octave's binary format is not supported: use save -v7"},
        {"\x89HDF", "plain HDF5 is not supported: in Octave, use save -v7"},
        {"\xD0\xCF\x11\xE0",
         "an old .xls or a password-protected workbook is not supported: save it as .xlsx or CSV"},
        {"BZh91AY", "bzip2 is not supported: pipe the file through bzcat"},
        {"\3757zXZ", "xz is not supported: pipe the file through xzcat"},
        {"\x28\xB5\x2F\xFD", "zstd is not supported: pipe the file through zstdcat"},
    };
    for (size_t k = 0; k < sizeof refused / sizeof *refused; k++)
        if (span_starts(start, refused[k].magic))
            return FAIL_INVALID(why, "%s", refused[k].advice);
    if (is_mat(start) || zip_recognise(start) || span_starts(start, NPY_MAGIC) ||
        is_wide_text(start.at, span_length(start)) || !memchr(start.at, '\0', span_length(start)))
        return NNQP_OK;
    return FAIL_INVALID(why, "this is not text, nor a known binary format");
}

typedef enum { AS_JSON, AS_OCTAVE, AS_MPS, AS_LP, AS_TABLE, AS_UNKNOWN } text_format;

static text_format find_text_format(span text, span extension)
{
    const span start = span_trim(text);
    if (span_starts(start, "{") || span_starts(start, "["))
        return AS_JSON;
    if (octave_recognise(text))
        return AS_OCTAVE;
    if (mps_recognise(text))
        return AS_MPS;
    if (lp_recognise(text))
        return AS_LP;
    return span_is_any(extension, "json|jsonl|ndjson") ? AS_JSON
           : span_is_any(extension, "mps|qps")         ? AS_MPS
           : span_is(extension, "lp")                  ? AS_LP
                                                       : AS_UNKNOWN;
}

/* QPLIB opens with a name, three letters for the kind of problem, and the sense. */
static bool is_qplib(span text)
{
    span words[3];
    for (int count = 0; count < 3;) {
        if (text.at == text.end)
            return false;
        span line = span_next_line(&text);
        words[count] = span_next_word(&line);
        count += span_length(words[count]) > 0 && !strchr("!#%", *words[count].at);
    }
    return span_length(words[1]) == 3 && span_is_any(words[2], "minimize|maximize");
}

/* The name of a modelling format that we do not read, or NULL. */
static const char *other_model_format(span text, span extension)
{
    static const struct {
        const char *extensions, *name;
    } formats[] = {
        {"qplib", "QPLIB"}, {"nl", "AMPL's .nl"}, {"mod|gms|zpl", "a modelling language"},
        {"cbf", "CBF"},     {"osil", "OSiL"},     {"ptf|opf", "MOSEK's text"},
        {"dat-s", "SDPA"},  {"sif", "SIF"}};
    for (size_t k = 0; k < sizeof formats / sizeof *formats; k++)
        if (span_is_any(extension, formats[k].extensions))
            return formats[k].name;
    return is_qplib(text) ? "QPLIB" : NULL;
}

static nnqp_code refuse_unknown(span text, failure *why)
{
    field probe = {.key = ""};
    field_list warnings = {0};
    const bool table = market_recognise(text) || span_starts(text, NPY_MAGIC) ||
                       table_read(text, (table_request){0}, &probe, &warnings, NULL) == NNQP_OK;
    field_clear(&probe);
    fields_free(&warnings);
    if (table)
        return FAIL_INVALID(why, "this is one table, not a whole problem: name the column to fit "
                                 "with --response, or give it as a part with --set C=FILE");
    return FAIL_INVALID(why, "the format is not recognised: expected JSON, MAT, NPZ, MPS, QPS, LP, "
                             "Octave text, or a table with --response");
}

static nnqp_code read_text(const text_buffer *content, text_format format, const char *response,
                           field_list *out, failure *why)
{
    const span text = span_of_buffer(content);
    switch (format) {
    case AS_JSON:
        return json_read_fields(content, false, out, why);
    case AS_OCTAVE: {
        const nnqp_code code = octave_read(text, out, why);
        return code == NNQP_OK ? workspace_set_aside(out, why) : code;
    }
    case AS_MPS:
        return mps_read(text, out, why);
    case AS_LP:
        return lp_read(text, out, why);
    case AS_TABLE: {
        field *table = fields_add(out, "C");
        return table ? table_read(text, (table_request){.response = response}, table, out, why)
                     : FAIL_MEMORY(why);
    }
    case AS_UNKNOWN:
        break;
    }
    return refuse_unknown(text, why);
}

/* Sets *format, and reads the file, if it is MAT or NPZ; else decodes it as text. */
static nnqp_code read_binary(text_buffer *content, bool is_problem, field_list *out,
                             const char **format, failure *why)
{
    const span bytes = span_of_buffer(content);
    *format = is_mat(bytes) ? "MAT" : zip_recognise(bytes) ? "NPZ" : NULL;
    if (is_mat(bytes))
        return mat_read_bytes(content->data, content->length, out, why);
    if (*format) {
        const nnqp_code code = (is_problem ? npz_read_problem : npz_read)(bytes, out, why);
        return code == NNQP_OK ? workspace_set_aside(out, why) : code;
    }
    const nnqp_code code = decode_text(content, why);
    if (code == NNQP_OK && span_length(span_trim(span_of_buffer(content))) == 0)
        return FAIL_INVALID(why, "the input is empty");
    return code;
}

nnqp_code content_read_problem(text_buffer *content, const char *path, const char *response,
                               field_list *out, const char **format, failure *why)
{
    static const char *const names[] = {"JSON", "Octave text", "MPS", "LP", "table", "unknown"};
    if (span_starts(span_of_buffer(content), NPY_MAGIC))
        return refuse_unknown(span_of_buffer(content), why);
    const nnqp_code code = read_binary(content, true, out, format, why);
    if (code == NNQP_OK && scipy_sparse_recognise(out))
        return FAIL_INVALID(why, "this is one sparse matrix: give it as a part with --set C=FILE");
    if (code != NNQP_OK || *format)
        return code;
    const span text = span_of_buffer(content);
    const text_format found = response && !span_starts(span_trim(text), "{")
                                  ? AS_TABLE
                                  : find_text_format(text, path_extension(path));
    *format = names[found];
    const char *other = found == AS_UNKNOWN ? other_model_format(text, path_extension(path)) : NULL;
    if (other)
        return FAIL_INVALID(why, "%s is not supported: use the problem's LP or MPS file", other);
    return read_text(content, found, response, out, why);
}

/* From a file of named arrays: its only one, or the one with the part's key. */
static nnqp_code choose_array(field_list *arrays, field *out, failure *why)
{
    if (scipy_sparse_recognise(arrays))
        return scipy_sparse_read(arrays, out, why);
    field *chosen = arrays->count == 1 ? arrays->items : fields_find(arrays, out->key);
    if (!chosen)
        return FAIL_INVALID(why, "it holds %d arrays, and none is called %s", arrays->count,
                            out->key);
    char *const key = out->key;
    *out = *chosen;
    *chosen = (field){.key = out->key};
    out->key = key;
    return NNQP_OK;
}

nnqp_code content_read_part(text_buffer *content, table_request request, field *out,
                            field_list *warnings, failure *why)
{
    if (span_starts(span_of_buffer(content), NPY_MAGIC))
        return npy_take(content, out, why);
    field_list arrays = {0};
    const char *format;
    nnqp_code code = read_binary(content, false, &arrays, &format, why);
    if (code == NNQP_OK && !format) {
        const span text = span_of_buffer(content);
        if (market_recognise(text))
            return market_read(text, out, why);
        if (!octave_recognise(text))
            return table_read(text, request, out, warnings, why);
        code = octave_read(text, &arrays, why);
    }
    if (code == NNQP_OK)
        code = choose_array(&arrays, out, why);
    fields_free(&arrays);
    return code;
}
