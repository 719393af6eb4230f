/* Results as CSV or TSV: a line for each problem, or a line for each value. */
#include "formats/result/layout.h"
#include "formats/result/write.h"

#include <math.h>
#include <string.h>

typedef struct {
    text_buffer *out;
    char separator;
} table;

static table table_for(text_buffer *out, const result_style *style)
{
    return (table){out, style->format == RESULT_CSV ? ',' : '\t'};
}

void table_add_text(text_buffer *out, char separator, const char *text)
{
    /* Some spreadsheets also split at a semicolon, where a formula could then begin. */
    const bool quoted = strpbrk(text, separator == ',' ? "\",;\n" : "\"") != NULL;
    const char first = text[strspn(text, " \t\n")];
    if (quoted)
        buffer_add_char(out, '"');
    if (first && strchr("=+-@", first))
        buffer_add_char(out, '\'');
    while (*text) {
        const size_t length = strcspn(text, "\"\n\t");
        add_plain_bytes(out, text, length);
        text += length;
        if (*text == '"')
            buffer_add(out, "\"\"");
        else if (*text)
            buffer_add(out, *text == '\n' && separator == ',' ? "\n" : " ");
        text += *text != '\0';
    }
    if (quoted)
        buffer_add_char(out, '"');
}

static void add_text(table t, const char *text)
{
    buffer_add_char(t.out, t.separator);
    table_add_text(t.out, t.separator, text);
}

/* What is absent or infinite is an empty cell: a spreadsheet takes -inf for a formula. */
static void add_number(table t, double value)
{
    buffer_add_char(t.out, t.separator);
    if (isfinite(value))
        buffer_add_number(t.out, value + 0.0);
}

static void begin_line(table t, const outcome *o)
{
    table_add_text(t.out, t.separator, o->name);
    add_text(t, outcome_status(o));
}

static void add_problem_line(table t, const nnqp_problem *shared, const outcome *o)
{
    const result *own = o->relaxation ? NULL : outcome_solution(o);
    const double *x = outcome_x(o);
    begin_line(t, o);
    add_number(t, outcome_objective(o));
    add_number(t, own ? own->residuals.primal : NAN);
    add_number(t, own ? own->residuals.dual : NAN);
    add_number(t, own ? own->residuals.gap : NAN);
    add_number(t, o->error ? NAN : (double)outcome_iterations(o));
    add_number(t, o->error ? NAN : whole_nanoseconds(o->result->seconds));
    add_text(t, outcome_message(o) ? outcome_message(o) : "");
    for (int j = 0; shared && j < shared->n; j++)
        add_number(t, x ? x[j] : NAN);
    buffer_add_char(t.out, '\n');
}

static void add_value_line(table t, const outcome *o, const char *kind, const char *name,
                           quantity q)
{
    begin_line(t, o);
    add_text(t, kind);
    add_text(t, name);
    add_number(t, q.value);
    add_number(t, q.lower);
    add_number(t, q.upper);
    add_number(t, q.multiplier);
    buffer_add_char(t.out, '\n');
}

static void add_side_line(table t, const outcome *o, const char *kind, constraint_side side,
                          double value)
{
    char spare[LABEL_LENGTH];
    quantity q = {value, NAN, NAN, NAN};
    *(side.upper ? &q.upper : &q.lower) = *side_bound(o->problem, side);
    if (isnan(value) && is_equality(o->problem, side))
        q.lower = q.upper = *side_bound(o->problem, side);
    add_value_line(t, o, kind, label_of(o->problem, side.is_row, side.index, spare), q);
}

static void add_figure_line(table t, const outcome *o, const char *kind, const char *name,
                            double value)
{
    add_value_line(t, o, kind, name, (quantity){value, NAN, NAN, NAN});
}

static void add_statistics_lines(table t, const outcome *o)
{
    const statistics *s = o->statistics;
    char spare[LABEL_LENGTH];
    for (int j = 0; j < o->problem->n; j++)
        if (!isnan(s->standard_errors[j]))
            add_figure_line(t, o, "standard error", label_of(o->problem, false, j, spare),
                            s->standard_errors[j]);
    add_figure_line(t, o, "statistic", "rows", s->rows);
    add_figure_line(t, o, "statistic", "degrees_of_freedom", s->degrees_of_freedom);
    add_figure_line(t, o, "statistic", "residual_sd", s->residual_sd);
    add_figure_line(t, o, "statistic", "r_squared", s->r_squared);
}

static void add_value_lines(table t, const outcome *o)
{
    char spare[LABEL_LENGTH];
    if (!o->error)
        add_figure_line(t, o, "objective", "", outcome_objective(o));
    if (outcome_message(o))
        add_figure_line(t, o, "message", outcome_message(o), NAN);
    for (int is_row = 0; is_row < 2 && outcome_x(o); is_row++)
        for (int i = 0; i < quantity_count(o->problem, is_row); i++)
            add_value_line(t, o, quantity_kind(is_row), label_of(o->problem, is_row, i, spare),
                           outcome_quantity(o, is_row, i));
    if (o->statistics)
        add_statistics_lines(t, o);
    for (int k = 0; o->conflict && k < o->conflict->count; k++) {
        const constraint_side side = o->conflict->members[k];
        add_side_line(t, o, side.is_row ? "conflicting row" : "conflicting bound", side, NAN);
    }
    for (int k = 0; o->relaxation && k < o->relaxation->count; k++) {
        const moved_bound move = o->relaxation->moves[k];
        add_side_line(t, o, move.side.is_row ? "moved row" : "moved bound", move.side, move.to);
    }
}

void result_write_table_header(text_buffer *out, const result_style *style)
{
    static const char *const of_problems[] = {"status",     "objective", "primal",  "dual", "gap",
                                              "iterations", "seconds",   "message", NULL};
    static const char *const of_values[] = {"status", "kind",  "name",       "value",
                                            "lower",  "upper", "multiplier", NULL};
    const table t = table_for(out, style);
    const bool values = lists_values(style);
    char spare[LABEL_LENGTH];
    buffer_add(out, values ? "problem" : "name");
    for (const char *const *title = values ? of_values : of_problems; *title; title++)
        add_text(t, *title);
    for (int j = 0; !values && style->shared && j < style->shared->n; j++)
        add_text(t, label_of(style->shared, false, j, spare));
    buffer_add_char(out, '\n');
}

void result_write_table(text_buffer *out, const result_style *style, const outcome *o)
{
    if (lists_values(style))
        add_value_lines(table_for(out, style), o);
    else
        add_problem_line(table_for(out, style), style->shared, o);
}
