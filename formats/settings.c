#include "formats/settings.h"

#include "formats/content.h"
#include "formats/fit/fit.h"
#include "formats/io/encoding.h"
#include "formats/io/input.h"
#include "formats/io/number.h"
#include "formats/numpy/zip.h"
#include "formats/table/xlsx.h"

#include <stdio.h>
#include <stdlib.h>

enum { LONGEST_KEY = 32 };

/* KEY=VALUE, KEY.NAME=VALUE or KEY[NAME]=VALUE. */
typedef struct {
    char key[LONGEST_KEY];
    key_role role;
    span name; /* at is NULL if there is none */
    const char *value;
    bool is_number;
    double number;
} assignment;

struct read_settings {
    read_options options;
    amendments amend;
    text_buffer predicted;
};

static nnqp_code parse_assignment(const char *text, assignment *out, failure *why)
{
    const size_t key_length = strcspn(text, ".[=");
    const bool named = text[key_length] == '.' || text[key_length] == '[';
    const char *equals = named ? strrchr(text, '=') : strchr(text, '='); /* a name may hold = */
    if (!equals || !equals[1] || key_length == 0)
        return FAIL_INVALID(why, "--set %.100s: expected KEY=NUMBER or KEY=FILE", text);
    *out = (assignment){.value = equals + 1};
    snprintf(out->key, sizeof out->key, "%.*s", (int)key_length, text);
    out->role = role_of_key(out->key, CONVENTION_NNQP);
    out->is_number = number_parse(out->value, out->value + strlen(out->value), &out->number);
    char hint[HINT_LENGTH];
    if (out->role == ROLE_NONE)
        return FAIL_INVALID(why, "--set: unknown key \"%s\"%s", out->key, key_hint(out->key, hint));
    if (!named)
        return NNQP_OK;
    out->name =
        (span){text + key_length + 1, equals - (text[key_length] == '[' && equals[-1] == ']')};
    if (!out->is_number || !is_vector_role(out->role) || out->role == ROLE_KNOTS ||
        out->name.at >= out->name.end)
        return FAIL_INVALID(
            why, "--set %.100s: expected a vector, a name and a number, as in lb.age=0", text);
    return NNQP_OK;
}

static bool is_made_by_fit(key_role role, const read_options *o)
{
    return (fit_is_wanted(o) && (role == ROLE_FIT || role == ROLE_TARGET)) ||
           (o->shape && role == ROLE_ROWS) || (o->weights && role == ROLE_WEIGHTS) ||
           (o->against && (role == ROLE_KNOTS || role == ROLE_WEIGHTS));
}

nnqp_code read_options_check(const read_options *options, failure *why)
{
    if (options->convention && convention_named(options->convention) == CONVENTION_COUNT)
        return FAIL_INVALID(why, "--convention %.100s: expected one of %s", options->convention,
                            convention_list);
    nnqp_code code = fit_options_check(options, why);
    for (int i = 0; code == NNQP_OK && i < options->set_count; i++) {
        assignment a;
        code = parse_assignment(options->sets[i], &a, why);
        if (code == NNQP_OK && !a.name.at && is_made_by_fit(a.role, options))
            return FAIL_INVALID(why, "--set %s: the fit makes that part itself%s", a.key,
                                a.role == ROLE_ROWS ? "; add rows with --subject-to or C_ineq"
                                                    : "");
    }
    return code;
}

/* One name a line. */
static nnqp_code read_names(text_buffer *content, field *f, failure *why)
{
    nnqp_code code = decode_text(content, why);
    if (code != NNQP_OK)
        return code;
    for (span rest = span_trim(span_of_buffer(content)); code == NNQP_OK && rest.at < rest.end;) {
        const span name = span_trim(span_next_line(&rest));
        code = field_add_text(f, name.at, span_length(name), why);
    }
    return code;
}

nnqp_code decode_table(text_buffer *content, const char *sheet, failure *why)
{
    if (zip_recognise(span_of_buffer(content)))
        return xlsx_to_table(content, sheet, why);
    if (sheet)
        return FAIL_INVALID(why, "--sheet is for an .xlsx workbook, which this is not");
    nnqp_code code = content_screen(span_of_buffer(content), why);
    if (code == NNQP_OK)
        code = decode_text(content, why);
    if (code == NNQP_OK && span_length(span_trim(span_of_buffer(content))) == 0)
        return FAIL_INVALID(why, "the input is empty");
    return code;
}

static nnqp_code read_part(const assignment *a, text_buffer *content, read_settings *settings,
                           field *f, failure *why)
{
    amendments *amend = &settings->amend;
    if (a->role == ROLE_VARIABLE_NAMES || a->role == ROLE_ROW_NAMES)
        return read_names(content, f, why);
    const table_request request = {a->role == ROLE_FIT ? amend->response : NULL,
                                   is_vector_role(a->role)};
    field_list notes = {0};
    nnqp_code code = xlsx_recognise(span_of_buffer(content))
                         ? xlsx_to_table(content, settings->options.sheet, why)
                         : content_screen(span_of_buffer(content), why);
    if (code == NNQP_OK)
        code = content_read_part(content, request, f, &notes, why);
    if (code == NNQP_OK)
        code = field_as_numbers(f, why);
    if (code == NNQP_OK && f->kind == FIELD_EMPTY)
        code = FAIL_INVALID(why, "it holds no numbers");
    for (int i = 0; code == NNQP_OK && i < notes.warnings.count; i++)
        if (!fields_warn(&amend->sets, "%s: %s", a->value, notes.warnings.items[i]))
            code = FAIL_MEMORY(why);
    fields_free(&notes);
    return code;
}

static nnqp_code set_whole(const assignment *a, read_settings *settings, failure *why)
{
    field *f = fields_replace(&settings->amend.sets, a->key);
    if (!f)
        return FAIL_MEMORY(why);
    if (a->role == ROLE_NAME || a->role == ROLE_SOLVER ||
        ((a->role == ROLE_MAXIMISE || a->role == ROLE_INTERCEPT) && !a->is_number))
        return field_add_text(f, a->value, strlen(a->value), why);
    if (a->is_number)
        return field_set_number(f, a->number, why);
    text_buffer content;
    nnqp_code code = input_read_whole(a->value, &content, why);
    if (code == NNQP_OK)
        code = read_part(a, &content, settings, f, why);
    buffer_free(&content);
    if (code != NNQP_OK)
        failure_at(why, a->value);
    return code;
}

static nnqp_code set_entry(const assignment *a, amendments *amend, failure *why)
{
    field *group = fields_find(&amend->patches, a->key);
    if (!group)
        group = fields_add(&amend->patches, a->key);
    char *name = strndup(a->name.at, span_length(a->name));
    field *member = group && name ? fields_replace(&group->members, name) : NULL;
    free(name);
    if (!member)
        return FAIL_MEMORY(why);
    group->kind = FIELD_GROUP;
    return field_set_number(member, a->number, why);
}

static nnqp_code load_predicted(const char *path, text_buffer *out, failure *why)
{
    nnqp_code code = input_read_whole(path, out, why);
    if (code == NNQP_OK)
        code = decode_table(out, NULL, why);
    if (code != NNQP_OK)
        failure_at(why, path);
    return code;
}

nnqp_code read_settings_create(read_settings **out, const read_options *options, failure *why)
{
    *out = NULL;
    nnqp_code code = read_options_check(options, why);
    if (code != NNQP_OK)
        return code;
    read_settings *settings = calloc(1, sizeof *settings);
    if (!settings)
        return FAIL_MEMORY(why);
    amendments *amend = &settings->amend;
    amend->forced = options->convention ? convention_named(options->convention) : CONVENTION_COUNT;
    settings->options = *options;
    amend->response = fit_is_wanted(options) ? NULL : options->response;
    amend->intercept = !fit_is_wanted(options) && options->intercept;
    code =
        constraints_load(&amend->constraints, options->constraints, options->constraint_count, why);
    amend->constraints.keep_lower = options->keep_lower;
    amend->constraints.keep_upper = options->keep_upper;
    if (code == NNQP_OK && options->predict)
        code = load_predicted(options->predict, &settings->predicted, why);
    for (int i = 0; code == NNQP_OK && i < options->set_count; i++) {
        assignment a;
        code = parse_assignment(options->sets[i], &a, why);
        if (code == NNQP_OK)
            code = a.name.at ? set_entry(&a, amend, why) : set_whole(&a, settings, why);
    }
    if (code == NNQP_OK)
        *out = settings;
    else
        read_settings_free(settings);
    return code;
}

void read_settings_free(read_settings *settings)
{
    if (!settings)
        return;
    fields_free(&settings->amend.sets);
    fields_free(&settings->amend.patches);
    constraints_free(&settings->amend.constraints);
    buffer_free(&settings->predicted);
    free(settings);
}

const amendments *settings_amendments(const read_settings *settings)
{
    static const amendments none = {.forced = CONVENTION_COUNT};
    return settings ? &settings->amend : &none;
}

const read_options *settings_options(const read_settings *settings)
{
    static const read_options none = {0};
    return settings ? &settings->options : &none;
}

span settings_predicted(const read_settings *settings)
{
    return settings && settings->predicted.data ? span_of_buffer(&settings->predicted)
                                                : span_of("");
}
