#include "formats/source.h"

#include "formats/content.h"
#include "formats/fit/fit.h"
#include "formats/io/encoding.h"
#include "formats/io/input.h"
#include "formats/json/document.h"
#include "formats/json/fields.h"
#include "formats/mat/mat.h"
#include "formats/numpy/zip.h"
#include "formats/settings.h"
#include "formats/size_limits.h"
#include "formats/table/xlsx.h"

#include <stdio.h>
#include <stdlib.h>

/* Blank lines looked past in telling JSON Lines from one problem. */
enum { BLANK_LINES_SAMPLED = 1000, NAME_LENGTH = 256 };

typedef enum { FROM_OPTIONS, FROM_MAT_FILE, FROM_BYTES, FROM_LINES, FROM_NPZ_FILE } source_kind;

struct problem_source {
    source_kind kind;
    char *path; /* as messages show it */
    const read_settings *settings;
    input_file input;
    text_buffer mapped; /* a large NPZ file, whose arrays are then copied just once */
    long line;
    bool finished;
};

static span held_bytes(const input_file *in)
{
    return (span){in->held.data + in->taken, in->held.data + in->held.length};
}

typedef struct {
    bool present, whole_object;
    char first, last; /* that are not blank */
    bool indented;
} line_sample;

/* Look at the next line that is not blank, *from bytes on, and move *from past it. */
static nnqp_code sample_line(input_file *in, size_t *from, line_sample *out, failure *why)
{
    *out = (line_sample){0};
    for (int blank = 0; blank < BLANK_LINES_SAMPLED && !out->present; blank++) {
        size_t length;
        const nnqp_code code = input_hold_line(in, *from, &length, why);
        if (code != NNQP_OK || length == 0)
            return code;
        span line = {held_bytes(in).at + *from, held_bytes(in).at + *from + length};
        *from += length;
        line.at += span_starts(line, "\uFEFF") ? strlen("\uFEFF") : 0;
        const span text = span_trim(line);
        if (text.at < text.end && *text.at != '\x1A')
            *out = (line_sample){true, json_is_whole_object(text.at, span_length(text)), *text.at,
                                 text.end[-1], text.at > line.at};
    }
    return NNQP_OK;
}

/* A whole object in the second line shows JSON Lines even if the first is broken. */
static nnqp_code detect_lines(problem_source *s, failure *why)
{
    size_t from = 0;
    line_sample first, second = {0};
    nnqp_code code = sample_line(&s->input, &from, &first, why);
    const bool may_go_on = first.first == '[' || first.last == ':';
    bool lines = first.whole_object && s->input.size < 0;
    if (code == NNQP_OK && !lines)
        code = sample_line(&s->input, &from, &second, why);
    lines = lines || (first.whole_object && second.present) ||
            (second.whole_object && !second.indented && !may_go_on) ||
            (span_is_any(path_extension(s->path), "jsonl|ndjson") && first.present &&
             first.last != '{' && !second.indented);
    s->kind = lines ? FROM_LINES : FROM_BYTES;
    return code;
}

/* UTF-16 cannot be cut at line feeds, so it is read whole and decoded first. */
static nnqp_code decode_input(input_file *in, failure *why)
{
    text_buffer whole;
    nnqp_code code = input_take_rest(in, &whole, why);
    if (code != NNQP_OK)
        return code;
    code = decode_text(&whole, why);
    in->held = whole;
    return code;
}

static nnqp_code classify(problem_source *s, const char *path, failure *why)
{
    input_file *in = &s->input;
    nnqp_code code = input_open(in, path, why);
    if (code != NNQP_OK)
        return code;
    const span start = held_bytes(in);
    s->kind = FROM_BYTES;
    if (mat_recognise(start.at, span_length(start))) {
        if (in->size >= 0 && !in->gzip && strcmp(path, "-") != 0)
            s->kind = FROM_MAT_FILE;
        return NNQP_OK;
    }
    if (zip_recognise(start) && !settings_options(s->settings)->response) {
        s->mapped = input_map(in);
        if (s->mapped.data && !xlsx_recognise(span_of_buffer(&s->mapped))) {
            s->kind = FROM_NPZ_FILE;
            return NNQP_OK;
        }
    }
    if (in->size > (long long)MAX_BYTES && !memchr(start.at, '{', span_length(start)))
        return FAIL_INVALID(why, "the problem is larger than the limit of 2 GiB");
    code = content_screen(start, why);
    if (code == NNQP_OK && is_wide_text(start.at, span_length(start)))
        code = decode_input(in, why);
    else if (memchr(start.at, '\0', span_length(start)))
        return code;
    return code == NNQP_OK ? detect_lines(s, why) : code;
}

nnqp_code source_open(problem_source **out, const char *path, const read_settings *settings,
                      failure *why)
{
    problem_source *s = calloc(1, sizeof *s);
    *out = NULL;
    if (!s)
        return FAIL_MEMORY(why);
    s->settings = settings;
    s->path = strdup(!path ? "--set" : strcmp(path, "-") == 0 ? "stdin" : path);
    const nnqp_code code = !s->path ? FAIL_MEMORY(why) : path ? classify(s, path, why) : NNQP_OK;
    if (code == NNQP_OK) {
        *out = s;
        return code;
    }
    if (s->path)
        failure_at(why, s->path);
    source_close(s);
    return code;
}

void source_close(problem_source *source)
{
    if (!source)
        return;
    input_unmap(&source->mapped);
    input_close(&source->input);
    free(source->path);
    free(source);
}

bool source_is_lines(const problem_source *source)
{
    return source->kind == FROM_LINES;
}

bool source_may_wait(const problem_source *source)
{
    const input_file *in = &source->input;
    if (source->finished || source->kind != FROM_LINES || in->ended || in->size >= 0)
        return false;
    span rest = held_bytes(in);
    while (rest.at < rest.end && is_blank(*rest.at))
        rest.at++;
    return !memchr(rest.at, '\n', span_length(rest));
}

/* Leaves `out` empty at the end of the input. */
static nnqp_code take_line(problem_source *s, text_buffer *out, failure *why)
{
    for (size_t length = 1; length > 0 && out->length == 0;) {
        s->line++;
        const nnqp_code code = input_hold_line(&s->input, 0, &length, why);
        if (code != NNQP_OK)
            return code;
        const span line = {held_bytes(&s->input).at, held_bytes(&s->input).at + length};
        s->input.taken += length;
        const span text = span_trim(line);
        if (text.at < text.end && !span_is_any(text, "\uFEFF|\x1A"))
            buffer_add_bytes(out, line.at, (size_t)(text.end - line.at));
        if (out->failed)
            return FAIL_MEMORY(why);
    }
    return NNQP_OK;
}

bool source_next(problem_source *source, source_item *item)
{
    *item = (source_item){0};
    if (source->finished)
        return false;
    failure why;
    text_buffer bytes = {0};
    const bool lines = source->kind == FROM_LINES;
    const nnqp_code code = lines ? take_line(source, &bytes, &why)
                           : source->kind == FROM_BYTES
                               ? input_take_rest(&source->input, &bytes, &why)
                               : NNQP_OK;
    source->finished = !lines || bytes.length == 0;
    *item = (source_item){bytes.data, bytes.length, source->line,
                          code == NNQP_OK ? NULL : strdup(why.message)};
    return !lines || bytes.length > 0 || code != NNQP_OK;
}

void source_item_free(source_item *item)
{
    free(item->bytes);
    free(item->fault);
    item->bytes = item->fault = NULL;
}

void source_item_name(const problem_source *source, const source_item *item, char *out, size_t size)
{
    const span stem = source->kind == FROM_OPTIONS ? span_of("problem") : path_stem(source->path);
    snprintf(out, size, item->line ? "%.*s:%ld" : "%.*s", (int)span_length(stem), stem.at,
             item->line);
}

static nnqp_code read_fit(const problem_source *s, text_buffer *content, field_list *fields,
                          reading *out, failure *why)
{
    const read_options *options = settings_options(s->settings);
    out->format = "table";
    const nnqp_code code = decode_table(content, options->sheet, why);
    if (code != NNQP_OK)
        return code;
    if (span_starts(span_trim(span_of_buffer(content)), "{"))
        return FAIL_INVALID(why, "fit needs a table, and this is JSON");
    return fit_read(span_of_buffer(content), settings_predicted(s->settings), options, fields,
                    &out->table, why);
}

static nnqp_code read_content(const problem_source *s, text_buffer *content, field_list *fields,
                              reading *out, failure *why)
{
    const read_options *options = settings_options(s->settings);
    if (fit_is_wanted(options))
        return read_fit(s, content, fields, out, why);
    nnqp_code code = NNQP_OK;
    if (xlsx_recognise(span_of_buffer(content)) || (options->sheet && options->response))
        code = decode_table(content, options->sheet, why);
    return code == NNQP_OK ? content_read_problem(content, s->path, options->response, fields,
                                                  &out->format, why)
                           : code;
}

static nnqp_code read_fields(const problem_source *s, source_item *item, field_list *fields,
                             reading *out, failure *why)
{
    static const char *const formats[] = {"parts", "MAT", NULL, "JSON Lines", "NPZ"};
    out->format = formats[s->kind];
    if (s->kind != FROM_BYTES && fit_is_wanted(settings_options(s->settings)))
        return FAIL_INVALID(why, "fit needs a table, in CSV, text or .xlsx");
    if (s->kind == FROM_OPTIONS)
        return NNQP_OK;
    if (s->kind == FROM_MAT_FILE)
        return mat_read(s->path, fields, why);
    if (s->kind == FROM_NPZ_FILE)
        return content_read_problem(
            &(text_buffer){.data = s->mapped.data, .length = s->mapped.length}, s->path, NULL,
            fields, &out->format, why);
    if (!item->bytes)
        return item->fault ? FAIL_INVALID(why, "%s", item->fault) : FAIL_MEMORY(why);
    text_buffer content = {item->bytes, item->length, item->length + 1, false};
    nnqp_code code =
        item->line ? decode_text(&content, why) : read_content(s, &content, fields, out, why);
    if (code == NNQP_OK && item->line)
        code = json_read_fields(&content, true, fields, why);
    item->bytes = content.data;
    return code;
}

nnqp_code source_parse(const problem_source *source, source_item *item, reading *out, failure *why)
{
    *out = (reading){0};
    field_list fields = {0};
    nnqp_code code = read_fields(source, item, &fields, out, why);
    source_item_free(item);
    if (code == NNQP_OK)
        code = assemble_problem(&fields, settings_amendments(source->settings), &out->problem,
                                &out->keys, why);
    fields_free(&fields);
    if (code == NNQP_OK && !out->problem->name) {
        char name[NAME_LENGTH];
        source_item_name(source, item, name, sizeof name);
        out->problem->name = strdup(name);
        code = out->problem->name ? NNQP_OK : FAIL_MEMORY(why);
    }
    if (code == NNQP_OK)
        return code;
    reading_free(out);
    if (item->line)
        failure_at_line(why, item->line);
    failure_at(why, source->path);
    return code;
}

nnqp_code read_problem(const char *path, const read_settings *settings, reading *out, failure *why)
{
    *out = (reading){0};
    problem_source *source;
    nnqp_code code = source_open(&source, path, settings, why);
    if (code != NNQP_OK)
        return code;
    source_item item, second;
    if (!source_next(source, &item)) {
        code = FAIL_INVALID(why, "%s: the input is empty", source->path);
    } else if (source_next(source, &second)) {
        code = FAIL_INVALID(why, "%s: line %ld: expected one problem, but more follows",
                            source->path, second.line);
        source_item_free(&second);
    } else {
        code = source_parse(source, &item, out, why);
    }
    source_item_free(&item);
    source_close(source);
    return code;
}

void reading_free(reading *r)
{
    nnqp_problem_free(r->problem);
    fit_table_free(r->table);
    r->problem = NULL;
    r->table = NULL;
}

bool is_problem_path(const char *path)
{
    return span_is_any(path_extension(path), "json|jsonl|ndjson|mat|npz|mps|qps|lp");
}
