#include "formats/result/survey.h"

#include "formats/result/layout.h"
#include "formats/result/members.h"
#include "formats/result/outcome.h"
#include "src/form/penalties.h"

#include <math.h>

/* A matrix or a vector, and the sizes of its entries that are neither zero nor infinite. */
typedef struct {
    const char *key;
    int rows, columns;
    size_t nonzeros;
    double smallest, largest;
} part;

enum { MOST_PARTS = 11 };

typedef enum { FREE, ONE_SIDED, TWO_SIDED, FIXED, BOUND_KINDS } bound_kind;

typedef struct {
    part parts[MOST_PARTS];
    int part_count;
    int variables[BOUND_KINDS], rows[BOUND_KINDS];
} survey;

static void add_part(survey *s, const char *key, int rows, int columns, const double *values,
                     size_t stored)
{
    part p = {key, rows, columns, 0, INFINITY, 0};
    for (size_t k = 0; values && k < stored; k++) {
        const double size = fabs(values[k]);
        if (size > 0 && isfinite(size)) {
            p.nonzeros++;
            p.smallest = size < p.smallest ? size : p.smallest;
            p.largest = size > p.largest ? size : p.largest;
        }
    }
    if (p.nonzeros > 0)
        s->parts[s->part_count++] = p;
}

static void add_matrix(survey *s, const char *key, const matrix *a)
{
    add_part(s, key, a->rows, a->cols, a->values, matrix_stored(a));
}

static void add_vector(survey *s, const char *key, const double *values, int length)
{
    add_part(s, key, length, 1, values, (size_t)length);
}

static bound_kind kind_of(double lower, double upper)
{
    if (lower == upper)
        return FIXED;
    return (bound_kind)((isfinite(lower) != 0) + (isfinite(upper) != 0));
}

static survey survey_of(const nnqp_problem *p)
{
    survey s = {0};
    if (p->least_squares) {
        add_matrix(&s, "C", &p->C);
        add_part(&s, "d", p->C.rows, p->d_columns, p->d, (size_t)p->C.rows * (size_t)p->d_columns);
        add_vector(&s, "weights", p->weights, p->C.rows);
    } else {
        add_matrix(&s, "P", &p->P);
    }
    add_vector(&s, "q", p->q, p->n);
    add_vector(&s, "lasso", p->lasso, p->n);
    add_matrix(&s, "A", &p->A);
    add_vector(&s, "l", p->l, p->A.rows);
    add_vector(&s, "u", p->u, p->A.rows);
    add_vector(&s, "soft", p->soft, p->A.rows);
    add_vector(&s, "lb", p->lb, p->n);
    add_vector(&s, "ub", p->ub, p->n);
    for (int j = 0; j < p->n; j++)
        s.variables[kind_of(p->lb[j], p->ub[j])]++;
    for (int i = 0; i < p->A.rows; i++)
        s.rows[kind_of(p->l[i], p->u[i])]++;
    return s;
}

static const char *cost_name(const nnqp_problem *p)
{
    if (p->least_squares)
        return "least squares";
    return matrix_nonzeros(&p->P) > 0 ? "quadratic" : "linear";
}

static bool has_lasso(const nnqp_problem *p)
{
    for (int j = 0; j < p->n; j++)
        if (problem_lasso(p, j) > 0)
            return true;
    return false;
}

static double density(part p)
{
    return (double)p.nonzeros / ((double)p.rows * p.columns);
}

static void add_kinds_text(text_buffer *cells, const char *title, int all, const int *counts,
                           const char *fixed)
{
    const char *const names[BOUND_KINDS] = {"free", "one-sided", "two-sided", fixed};
    const char *separator = ": ";
    buffer_printf(cells, "%s\t%d", title, all);
    for (int kind = 0; kind < BOUND_KINDS; kind++)
        if (counts[kind] > 0) {
            buffer_printf(cells, "%s%d %s", separator, counts[kind], names[kind]);
            separator = ", ";
        }
}

static void add_facts_text(text_buffer *out, const reading *r, const survey *s)
{
    const nnqp_problem *p = r->problem;
    text_buffer cells = {0};
    buffer_printf(&cells, "file format\t%s\n", r->format);
    if (r->keys.convention) {
        buffer_printf(&cells, "convention\t%s: ", r->keys.convention);
        add_plain(&cells, r->keys.meaning);
        buffer_add_char(&cells, '\n');
    }
    buffer_printf(&cells, "cost\t%s, %s", cost_name(p), p->maximise ? "maximised" : "minimised");
    if (p->ridge > 0)
        buffer_printf(&cells, ", ridge %g", p->ridge);
    if (has_lasso(p))
        buffer_add(&cells, ", lasso");
    if (p->smooth > 0)
        buffer_printf(&cells, ", smooth %g", p->smooth);
    if (p->d_columns > 1)
        buffer_printf(&cells, ", for each of %d columns of d", p->d_columns);
    add_kinds_text(&cells, "\nvariables", p->n, s->variables, "fixed");
    add_kinds_text(&cells, "\nrows", p->A.rows, s->rows, "equality");
    if (soft_row_count(p) > 0)
        buffer_printf(&cells, "; %d soft", soft_row_count(p));
    buffer_add_char(&cells, '\n');
    add_aligned(out, &cells, "ll", NULL);
}

static void add_parts_text(text_buffer *out, const survey *s)
{
    text_buffer cells = {0};
    buffer_add(&cells, "part\tsize\tnonzeros\tdensity\tsmallest\tlargest\n");
    for (int k = 0; k < s->part_count; k++) {
        const part p = s->parts[k];
        buffer_printf(&cells, "%s\t%d", p.key, p.rows);
        if (p.columns > 1)
            buffer_printf(&cells, " x %d", p.columns);
        buffer_printf(&cells, "\t%zu\t%.3g%%\t%.3g\t%.3g\n", p.nonzeros, 100 * density(p),
                      p.smallest, p.largest);
    }
    add_aligned(out, &cells, "lrrrrr", NULL);
}

void survey_write_text(text_buffer *out, const reading *r, const plan *chosen)
{
    const survey s = survey_of(r->problem);
    add_plain(out, r->problem->name);
    buffer_add_char(out, '\n');
    add_facts_text(out, r, &s);
    buffer_add_char(out, '\n');
    add_parts_text(out, &s);
    if (!chosen)
        return;
    text_buffer cells = {0};
    buffer_printf(&cells, "form\t%s\nengine\t%s\nreason\t%s\n", form_name(chosen->form),
                  engine_name(chosen->engine), chosen->reason);
    if (!isnan(chosen->condition))
        buffer_printf(&cells, "condition\tabout %.2g, after scaling\n", chosen->condition);
    buffer_add_char(out, '\n');
    add_aligned(out, &cells, "ll", NULL);
}

static void add_kinds_json(text_buffer *out, const char *key, const int *counts)
{
    buffer_printf(out,
                  ", \"%s\": {\"free\": %d, \"one_sided\": %d, \"two_sided\": %d, \"fixed\": %d}",
                  key, counts[FREE], counts[ONE_SIDED], counts[TWO_SIDED], counts[FIXED]);
}

static void add_parts_json(text_buffer *out, const survey *s)
{
    buffer_add(out, ", \"parts\": {");
    for (int k = 0; k < s->part_count; k++) {
        const part p = s->parts[k];
        buffer_printf(out, "%s\"%s\": {\"shape\": [%d, %d], \"nonzeros\": %zu", k ? ", " : "",
                      p.key, p.rows, p.columns, p.nonzeros);
        member_add_number(out, ", \"density\": ", density(p));
        member_add_number(out, ", \"smallest\": ", p.smallest);
        member_add_number(out, ", \"largest\": ", p.largest);
        buffer_add_char(out, '}');
    }
    buffer_add_char(out, '}');
}

void survey_write_json(text_buffer *out, const reading *r, const plan *chosen)
{
    const nnqp_problem *p = r->problem;
    const survey s = survey_of(p);
    members_open(out, p->name);
    member_add_string(out, ", \"file_format\": ", r->format);
    if (r->keys.convention) {
        member_add_string(out, ", \"convention\": ", r->keys.convention);
        member_add_string(out, ", \"meaning\": ", r->keys.meaning);
    }
    member_add_string(out, ", \"cost\": ", cost_name(p));
    member_add_boolean(out, ", \"maximise\": ", p->maximise);
    member_add_number(out, ", \"ridge\": ", p->ridge);
    member_add_number(out, ", \"smooth\": ", p->smooth);
    buffer_printf(out, ", \"problems\": %d, \"variables\": %d, \"rows\": %d, \"soft_rows\": %d",
                  p->d_columns, p->n, p->A.rows, soft_row_count(p));
    add_kinds_json(out, "variable_bounds", s.variables);
    add_kinds_json(out, "row_bounds", s.rows);
    add_parts_json(out, &s);
    if (chosen) {
        member_add_string(out, ", \"form\": ", form_name(chosen->form));
        member_add_string(out, ", \"engine\": ", engine_name(chosen->engine));
        member_add_string(out, ", \"reason\": ", chosen->reason);
        member_add_number(out, ", \"condition\": ", chosen->condition);
    }
    buffer_add(out, "}\n");
}
