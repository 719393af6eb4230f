/* Cutting an MPS file into sections and words. Nothing in a file says whether it is in the fixed
 * form, whose names may hold blanks, or the free one. So it is read as fixed, which soon fails on a
 * free file, and then as free. */
#include "formats/model/model.h"
#include "formats/model/mps_sections.h"

typedef nnqp_code line_reader(mps_reader *r);

typedef struct {
    const char *names;
    line_reader *read;   /* NULL: no data lines belong here */
    const char *refusal; /* what its data would add to the model */
    bool has_argument;
} section;

enum { NAME, QSECTION, LAZYCONS, ENDATA };
static const section sections[] = {
    [NAME] = {"NAME", .has_argument = true},
    [QSECTION] = {"QSECTION", mps_triangle_line, .has_argument = true},
    [LAZYCONS] = {"LAZYCONS|USERCUTS", mps_row_line, .has_argument = true},
    [ENDATA] = {.names = "ENDATA"},
    {"OBJSENSE|OBJSENS", mps_sense_line, .has_argument = true},
    {"OBJNAME", mps_objective_line, .has_argument = true},
    {"ROWS", .read = mps_row_line},
    {"COLUMNS", .read = mps_column_line},
    {"RHS", .read = mps_side_line},
    {"RANGES", .read = mps_range_line},
    {"BOUNDS", .read = mps_bound_line},
    {"QUADOBJ|QUADS|HESSIAN", .read = mps_triangle_line},
    {"QMATRIX", .read = mps_hessian_line},
    {"QCMATRIX", .refusal = "quadratic constraints", .has_argument = true},
    {"CSECTION", .refusal = "cone constraints", .has_argument = true},
    {"SOS|SETS", .refusal = "SOS constraints"},
    {"INDICATORS", .refusal = "indicator constraints"},
    {"GENCONS", .refusal = "general constraints"},
    {"PWLOBJ", .refusal = "piecewise linear costs"},
    {"NLCONS", .refusal = "nonlinear constraints"},
    {"SCENARIOS", .refusal = "several scenarios", .has_argument = true},
};

static const section *find_section(span word)
{
    for (size_t k = 0; k < sizeof sections / sizeof *sections; k++)
        if (span_is_any(word, sections[k].names))
            return &sections[k];
    return NULL;
}

/* From the third word on a $ starts a comment, unless the word names a row or a column. */
static bool starts_comment(const mps_reader *r, span word)
{
    return *word.at == '$' && r->count >= 2 &&
           names_find(&r->row_names, word.at, span_length(word)) < 0 &&
           names_find(&r->model.columns, word.at, span_length(word)) < 0;
}

static nnqp_code split_free(mps_reader *r, span line)
{
    r->count = 0;
    for (span word = span_next_word(&line); word.at < word.end; word = span_next_word(&line)) {
        if (starts_comment(r, word))
            break;
        if (r->count == MPS_MOST_WORDS)
            return FAIL_INVALID(r->why, "there are too many words");
        r->words[r->count++] = word;
    }
    return NNQP_OK;
}

/* Blank fields are left out, as in the free form. The last field may run on. */
static nnqp_code split_fixed(mps_reader *r, span line)
{
    static const size_t first[] = {1, 4, 14, 24, 39, 49}, after[] = {3, 12, 22, 36, 47, SIZE_MAX};
    const size_t length = span_length(line);
    r->count = 0;
    for (size_t k = 0, at = 0; k < MPS_MOST_WORDS && at < length; at = after[k++]) {
        for (; at < first[k] && at < length; at++)
            if (line.at[at] != ' ')
                return NNQP_INVALID;
        const span word =
            span_trim((span){line.at + at, line.at + (after[k] < length ? after[k] : length)});
        if (word.at < word.end && starts_comment(r, word))
            break;
        if (word.at < word.end)
            r->words[r->count++] = word;
    }
    return NNQP_OK;
}

static nnqp_code begin_section(mps_reader *r, const section *s, span argument)
{
    if (s == &sections[NAME]) {
        r->model.name = argument;
    } else if (s == &sections[QSECTION] && argument.at < argument.end) {
        if (r->objective < 0 ||
            !span_equals(argument, span_of(r->row_names.list.items[r->objective])))
            return FAIL_INVALID(r->why, "quadratic constraints are not supported");
    } else if (s->read && s != &sections[LAZYCONS] && argument.at < argument.end) {
        r->words[0] = argument;
        r->count = 1;
        return s->read(r);
    }
    return NNQP_OK;
}

/* A free file need not indent its data, so a header is known by its word as well. */
static const section *find_header(span line, const section *current, span *argument)
{
    *argument = line;
    const span word = span_next_word(argument);
    const bool alone = argument->at == line.end;
    if (!alone && word.at != line.at && current)
        return NULL;
    const section *s = find_section(word);
    *argument = span_trim(*argument);
    if (s == &sections[NAME] && current && (current->read == mps_column_line || current->refusal))
        return NULL;
    return s && (alone || s->has_argument) ? s : NULL;
}

static nnqp_code read_data(mps_reader *r, const section *s, span line)
{
    if (s && s->refusal)
        return FAIL_INVALID(r->why, "%s are not supported", s->refusal);
    span rest = line;
    const span word = span_next_word(&rest);
    const bool one_word_data = s && (s->read == mps_sense_line || s->read == mps_objective_line);
    if (!s || !s->read || (word.at == line.at && word.end == line.end && !one_word_data))
        return FAIL_INVALID(r->why, "\"%.*s\" is not a section of an MPS file", SHOWN(word));
    const nnqp_code code = r->fixed && !one_word_data ? split_fixed(r, line) : split_free(r, line);
    if (code != NNQP_OK && r->fixed)
        return FAIL_INVALID(r->why, "a word strays from the fixed columns");
    return code == NNQP_OK ? s->read(r) : code;
}

/* PuLP keeps the sense in a comment, and GLPK leaves it out. */
static void read_comment(mps_reader *r, span line, const section *current)
{
    if (span_starts(line, MPS_FAR_SIDE))
        mps_far_side_comment(r, (span){line.at + strlen(MPS_FAR_SIDE), line.end});
    if (!current && span_starts(line, "*SENSE:"))
        r->model.maximise =
            span_starts(span_trim((span){line.at + strlen("*SENSE:"), line.end}), "max");
    r->from_glpk |= !current && span_starts(line, "* Non-zeros:  ");
}

/* To the very end: some files append their Hessian after a first ENDATA. */
static nnqp_code read_lines(mps_reader *r, span text, long *number)
{
    const section *current = NULL;
    nnqp_code code = NNQP_OK;
    for (*number = 0; code == NNQP_OK && text.at < text.end;) {
        span line = span_next_line(&text), argument;
        ++*number;
        const span trimmed = span_trim(line);
        line.end = trimmed.end;
        if (trimmed.at == trimmed.end)
            continue;
        if (*line.at == '*' || span_starts(trimmed, "$ ") || span_is(trimmed, "$")) {
            read_comment(r, line, current);
            continue;
        }
        const section *header = find_header(line, current, &argument);
        if (header && header->read == mps_row_line && r->model.q.count > 0)
            return FAIL_INVALID(r->why, "ROWS comes after COLUMNS: is this a second model?");
        current = header ? header : current;
        code = header ? begin_section(r, header, argument) : read_data(r, current, line);
    }
    if (code == NNQP_OK && current != &sections[ENDATA])
        return FAIL_INVALID(r->why, "ENDATA is missing: the file is cut short");
    return code;
}

/* *reached is the line of a failure, or LONG_MAX if every line was read. */
static nnqp_code read_as(bool fixed, span text, field_list *out, long *reached, failure *why)
{
    mps_reader r = {.objective = -1, .fixed = fixed, .out = out, .why = why};
    nnqp_code code = read_lines(&r, text, reached);
    if (code == NNQP_OK) {
        *reached = LONG_MAX;
        code = mps_finish(&r);
    } else {
        failure_at_line(why, *reached);
    }
    mps_reader_free(&r);
    return code;
}

nnqp_code mps_read(span text, field_list *out, failure *why)
{
    failure as_fixed;
    long fixed_reached, free_reached = 0;
    nnqp_code code = read_as(true, text, out, &fixed_reached, &as_fixed);
    if (code == NNQP_OK)
        return code;
    if (fixed_reached < LONG_MAX) {
        fields_free(out);
        code = read_as(false, text, out, &free_reached, why);
    }
    if (code != NNQP_OK && fixed_reached > free_reached && why)
        *why = as_fixed;
    return code;
}

bool mps_recognise(span text)
{
    enum { LONGEST_PREAMBLE = 8 }; /* NAME, OBJSENSE, OBJNAME and their data */
    for (int lines = 0; lines < LONGEST_PREAMBLE && text.at < text.end;) {
        const span line = span_trim(span_next_line(&text));
        if (span_is(line, "ROWS"))
            return true;
        lines += line.at < line.end && *line.at != '*' && *line.at != '$';
    }
    return false;
}
