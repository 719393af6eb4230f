#include "formats/code/code.h"

#include "formats/code/names.h"
#include "formats/code/prepare.h"
#include "formats/code/texts.inc"
#include "formats/code/trial.h"
#include "formats/io/number.h"
#include "formats/io/output.h"
#include "formats/io/span.h"
#include "lib/sizes.h"

#include <ctype.h>
#include <stdlib.h>

/* An error in x, as a share of its largest entry, that the user is told of. */
#define NOTABLE_ERROR 1e-3

enum { LINE_WIDTH = 84 };

static const char *const vector_keys[STORED_COUNT] = {"q", "d", "l", "u", "lb", "ub"};

typedef struct {
    const nnqp_problem *problem;
    bool single_precision;
    code_constants constants;
    trial tried;
    text_buffer header_path, name, capitals; /* the last two begin every public identifier */
    const char *header;                      /* its path's last part */
} generator;

bool is_code_path(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".c") == 0;
}

/* In practice a cold solve takes under two steps a variable, and each row enters at most once. */
static int ample_steps(const code_constants *c)
{
    return 10 + 4 * c->n + 2 * c->m;
}

static void add_literal(text_buffer *out, double value, bool single_precision)
{
    char text[NUMBER_LENGTH];
    if (isinf(value)) {
        buffer_add(out, value > 0 ? "(real)INFINITY" : "-(real)INFINITY");
        return;
    }
    if (single_precision)
        snprintf(text, sizeof text, "%.*g", FLT_DECIMAL_DIG, (double)(float)value);
    else
        number_print(value, text);
    buffer_printf(out, "%s%s%s", text, strpbrk(text, ".e") ? "" : ".0",
                  single_precision ? "f" : "");
}

/* One of `values` and `indices`, as lines of an initialiser. */
static void add_list(text_buffer *out, const generator *g, size_t count, const double *values,
                     const int *indices)
{
    for (size_t i = 0; i < count;) {
        const size_t line = out->length;
        buffer_add(out, "   ");
        for (; i < count && out->length - line < LINE_WIDTH; i++) {
            buffer_add_char(out, ' ');
            if (indices)
                buffer_printf(out, "%d", indices[i]);
            else if (values)
                add_literal(out, values[i], g->single_precision);
            buffer_add_char(out, ',');
        }
        buffer_add_char(out, '\n');
    }
}

/* C has no empty arrays. */
static void add_array(text_buffer *out, const generator *g, const char *name, size_t count,
                      const double *values, const int *indices)
{
    buffer_printf(out, "static const %s stored_%s[] = {\n%s", values ? "real" : "int", name,
                  count ? "" : "    0,\n");
    add_list(out, g, count, values, indices);
    buffer_add(out, "};\n\n");
}

static void add_constants(text_buffer *out, const generator *g)
{
    const code_constants *c = &g->constants;
    const size_t n = (size_t)c->n, m = (size_t)c->m, stride = g->tried.stride;
    buffer_printf(out, "static const real stored_T[%zu] = {\n", n * stride);
    for (size_t i = 0; i < n; i++) {
        buffer_printf(out, "    [%zu] =\n", i * (stride + 1));
        add_list(out, g, n - i, c->T + i * (n + 1), NULL);
    }
    buffer_add(out, "};\n\n");
    add_array(out, g, "G", n * (size_t)c->targets, c->G, NULL);
    add_array(out, g, "A", (size_t)c->entries, c->A, NULL);
    if (c->start) {
        add_array(out, g, "start", m + 1, NULL, c->start);
        add_array(out, g, "index", (size_t)c->entries, NULL, c->index);
    }
    add_array(out, g, "scale", m + n, c->scale, NULL);
    buffer_printf(out,
                  "static const prepared_problem stored_problem = {\n"
                  "    .A = {%d, %d, %s, (real *)stored_A},\n"
                  "    .variables = %d,\n    .targets = %d,\n"
                  "    .T = stored_T,\n    .G = stored_G,\n    .scale = stored_scale,\n"
                  "    .maximise = %s,\n    .cost_scale = ",
                  c->m, c->n, c->start ? "(int *)stored_start, (int *)stored_index" : "NULL, NULL",
                  c->variables, c->targets, c->maximise ? "true" : "false");
    add_literal(out, c->cost_scale, g->single_precision);
    buffer_add(out, ",\n};\n");
}

static void add_stored(text_buffer *out, const generator *g)
{
    for (int v = 0; v < STORED_COUNT; v++) {
        if (!g->constants.stored[v])
            continue;
        buffer_printf(out, "  .%s = {\n", vector_keys[v]);
        add_list(out, g, (size_t)g->constants.stored_length[v], g->constants.stored[v], NULL);
        buffer_add(out, "  },\n");
    }
}

static void add_members(text_buffer *out, const generator *g)
{
    static const char *const lengths[] = {"VARIABLES", "TARGETS",   "ROWS",
                                          "ROWS",      "VARIABLES", "VARIABLES"};
    for (int v = 0; v < STORED_COUNT; v++)
        if (g->constants.stored[v])
            buffer_printf(out, "    %s_real %s[%s_%s];\n", g->name.data, vector_keys[v],
                          g->capitals.data, lengths[v]);
}

static void add_y_member(text_buffer *out, const generator *g)
{
    if (g->constants.m > 0)
        buffer_printf(out, "    %s_real y[%s_ROWS];\n", g->name.data, g->capitals.data);
}

static void add_enumerations(text_buffer *out, const generator *g)
{
    const nnqp_problem *p = g->problem;
    add_enumeration(out, g->capitals.data, "X", p->variable_names, p->n);
    add_enumeration(out, g->capitals.data, "ROW", p->row_names, p->A.rows);
}

static const char *cost_text(const generator *g)
{
    if (!g->problem->least_squares)
        return g->problem->maximise ? "maximise   1/2 x'Px + q'x" : "minimise   1/2 x'Px + q'x";
    return g->constants.stored[STORED_Q]
               ? "minimise   1/2 |Cx - d|^2 + q'x, with the file's weights and penalties"
               : "minimise   1/2 |Cx - d|^2, with the file's weights and penalties";
}

/* What stands between two at signs in a template. Exactly one of the last three is set. */
typedef struct {
    const char *key, *text;
    void (*add)(text_buffer *, const generator *);
    size_t number;
} blank;

static bool is_key(const char *key, const char *at, size_t length)
{
    return strlen(key) == length && memcmp(key, at, length) == 0;
}

static void fill_blank(text_buffer *out, const generator *g, const char *at, size_t length)
{
    const code_constants *c = &g->constants;
    const blank blanks[] = {
        {"version", .text = nnqp_version()},
        {"licence", .text = licence_text},
        {"core", .text = core_text},
        {"name", .text = g->name.data},
        {"NAME", .text = g->capitals.data},
        {"header", .text = g->header},
        {"cost", .text = cost_text(g)},
        {"real", .text = g->single_precision ? "float" : "double"},
        {"precision", .text = g->single_precision ? "#undef NNQP_FLOAT\n#define NNQP_FLOAT"
                                                  : "#undef NNQP_FLOAT"},
        {"y", .text = c->m > 0 ? "solution->y" : "NULL"},
        {"constants", .add = add_constants},
        {"stored", .add = add_stored},
        {"vectors", .add = add_members},
        {"y_member", .add = add_y_member},
        {"enumerations", .add = add_enumerations},
        {"digits", .number = g->single_precision ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG},
        {"variables", .number = (size_t)c->variables},
        {"rows", .number = (size_t)c->m},
        {"targets", .number = (size_t)c->targets},
        {"steps", .number = (size_t)g->tried.steps},
        {"max_steps", .number = (size_t)ample_steps(c)},
        {"workspace", .number = g->tried.workspace}};
    for (const blank *b = blanks; b < blanks + sizeof blanks / sizeof *blanks; b++) {
        if (is_key(b->key, at, length) && b->add)
            b->add(out, g);
        else if (is_key(b->key, at, length) && b->text)
            buffer_add(out, b->text);
        else if (is_key(b->key, at, length))
            buffer_printf(out, "%zu", b->number);
    }
    for (int v = 0; v < STORED_COUNT; v++)
        if (is_key(vector_keys[v], at, length))
            buffer_printf(out, c->stored[v] ? "data->%s" : "NULL%.0s", vector_keys[v]);
}

static void fill_template(text_buffer *out, const generator *g, const char *text)
{
    for (const char *open; (open = strchr(text, '@'));) {
        const size_t length = strcspn(open + 1, "@");
        buffer_add_bytes(out, text, (size_t)(open - text));
        fill_blank(out, g, open + 1, length);
        text = open + length + 2;
    }
    buffer_add(out, text);
}

/* Whether the core has an identifier that the header would make of this name. */
static bool is_taken(const char *name)
{
    static const char *const endings[] = {"solve", "reset", "real",    "data",  "status",
                                          "rows",  "limit", "invalid", "solved"};
    const size_t length = strlen(name);
    for (const char *at = core_text; (at = strcasestr(at + 1, name));) {
        if (isalnum((unsigned char)at[-1]) || at[-1] == '_' || at[length] != '_')
            continue;
        for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
            if (strncasecmp(at + length + 1, endings[i], strlen(endings[i])) == 0)
                return true;
    }
    return false;
}

static nnqp_code choose_names(generator *g, const char *path, failure *why)
{
    const char *slash = strrchr(path, '/'), *file = slash ? slash + 1 : path;
    const size_t length = strlen(file) - strlen(".c");
    for (const char *at = file; *at; at++)
        if ((unsigned char)*at < ' ' || strchr("\"'\\?*", *at))
            return FAIL_INVALID(why, "an #include cannot name a file with that character");
    text_buffer stem = {0};
    add_identifier(&stem, file, length);
    const char *bare = stem.data ? stem.data : "";
    const bool usable = *bare > '9' && !is_taken(bare);
    buffer_printf(&g->name, "%s%s%s", usable ? "" : "solver", !usable && *bare ? "_" : "", bare);
    for (const char *at = g->name.data; at && *at; at++)
        buffer_add_char(&g->capitals, (char)(*at >= 'a' ? *at - 'a' + 'A' : *at));
    buffer_printf(&g->header_path, "%.*sh", (int)strlen(path) - 1, path);
    const bool failed =
        stem.failed || g->name.failed || g->capitals.failed || g->header_path.failed;
    buffer_free(&stem);
    g->header = failed ? NULL : g->header_path.data + (file - path);
    return failed ? FAIL_MEMORY(why) : NNQP_OK;
}

static void note_accuracy(const generator *g, const nnqp_solver *reference, double *x,
                          text_buffer *notes)
{
    const int n = g->problem->n;
    const nnqp_status status = nnqp_get_status(reference);
    const double epsilon = g->single_precision ? FLT_EPSILON : DBL_EPSILON;
    if (g->problem->d_columns > 1)
        buffer_printf(notes, "d has %d columns, and the first is stored\n", g->problem->d_columns);
    if (g->constants.amplification * epsilon > NOTABLE_ERROR)
        buffer_printf(notes, "the cost is ill-conditioned: x may be off by %.0e of its size\n",
                      g->constants.amplification * epsilon);
    if (status != NNQP_OPTIMAL) {
        buffer_printf(notes, "the stored problem is %s\n", nnqp_status_name(status));
        return;
    }
    const double *exact = nnqp_get(reference, NNQP_X, NULL), size = largest_size(n, exact);
    for (int j = 0; j < n; j++)
        x[j] -= exact[j];
    if (!g->tried.solved)
        buffer_add(notes, "the generated solver fails on the stored problem, which nnqp solves\n");
    else if (size > 0 && largest_size(n, x) > NOTABLE_ERROR * size)
        buffer_printf(notes, "on the stored problem x is off by %.0e of its size\n",
                      largest_size(n, x) / size);
}

/* Run the solver that is about to be written, beside the library. */
static nnqp_code try_out(generator *g, text_buffer *notes, failure *why)
{
    double *x = vector_filled((size_t)g->problem->n, 0);
    nnqp_solver *reference = nnqp_solver_create(g->problem);
    const bool ran = x && reference && nnqp_solve(reference) == NNQP_OK &&
                     (g->single_precision ? trial_single : trial_double)(
                         &g->constants, ample_steps(&g->constants), &g->tried, x);
    if (ran)
        note_accuracy(g, reference, x, notes);
    nnqp_solver_free(reference);
    free(x);
    return ran ? NNQP_OK : FAIL_MEMORY(why);
}

/* Neither file takes its place until both are written. */
static nnqp_code write_files(const generator *g, const char *path, failure *why)
{
    const char *const paths[] = {g->header_path.data, path};
    const char *const templates[] = {header_text, source_text};
    output_file files[2];
    nnqp_code code = NNQP_OK;
    int opened = 0;
    while (code == NNQP_OK && opened < 2) {
        text_buffer text = {0};
        fill_template(&text, g, templates[opened]);
        code = text.failed ? FAIL_MEMORY(why) : output_open(&files[opened], paths[opened], why);
        if (code == NNQP_OK)
            fwrite(text.data, 1, text.length, files[opened++].stream);
        buffer_free(&text);
    }
    /* The source goes first: it is the larger, and so the one that a full disk stops. */
    while (opened-- > 0) {
        if (code == NNQP_OK)
            code = output_commit(&files[opened], why);
        else
            output_discard(&files[opened]);
    }
    return code;
}

nnqp_code code_write(const nnqp_problem *problem, const char *path, bool single_precision,
                     text_buffer *notes, failure *why)
{
    generator g = {.problem = problem, .single_precision = single_precision};
    nnqp_code code = choose_names(&g, path, why);
    if (code == NNQP_OK)
        code = constants_prepare(problem, single_precision, &g.constants, why);
    if (code == NNQP_OK)
        code = try_out(&g, notes, why);
    if (code == NNQP_OK)
        code = write_files(&g, path, why);
    else
        failure_at(why, path);
    constants_free(&g.constants);
    buffer_free(&g.header_path);
    buffer_free(&g.name);
    buffer_free(&g.capitals);
    return code;
}
