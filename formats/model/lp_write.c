#include "formats/model/labels.h"
#include "formats/model/lp_tokens.h"
#include "formats/model/model.h"
#include "formats/size_limits.h"

#include <math.h>

/* A term is added to a line shorter than this, which keeps it within CPLEX's 560 characters. */
enum { LINE_WIDTH = 64 };

typedef struct {
    const nnqp_problem *p;
    label_set columns, rows;
    const char *constant; /* the variable that carries it, or NULL */
    text_buffer *out;
    size_t line_start;
} lp_writer;

static bool allows(char c, bool first)
{
    const bool letter = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
    return letter || (!first && (is_digit(c) || strchr("!#$%&(),.?@{}~", c)));
}

static void begin_line(lp_writer *w, const char *label)
{
    w->line_start = w->out->length;
    buffer_printf(w->out, " %s:", label);
}

/* A line is broken before a sign, so that a name never starts one. */
static void add_term(lp_writer *w, double value, const char *name)
{
    if (w->out->length - w->line_start >= LINE_WIDTH) {
        w->line_start = w->out->length;
        buffer_add(w->out, "\n  ");
    }
    buffer_add(w->out, value < 0 ? " - " : " + ");
    buffer_add_number(w->out, fabs(value));
    buffer_add(w->out, " ");
    buffer_add(w->out, name);
}

static void add_quadratic(lp_writer *w, double sense)
{
    char *const *names = w->columns.names.list.items;
    buffer_add(w->out, "\n   + [");
    w->line_start = w->out->length;
    for (int i = 0; i < w->p->n; i++) {
        const matrix_row row = matrix_get_row(&w->p->P, i);
        for (int k = 0; k < row.count; k++) {
            const int j = row_column(row, k);
            if (j < i || row.values[k] == 0)
                continue;
            add_term(w, sense * (j == i ? 1 : 2) * row.values[k], names[i]);
            buffer_add(w->out, j == i ? "^2" : " * ");
            buffer_add(w->out, j == i ? "" : names[j]);
        }
    }
    buffer_add(w->out, " ] / 2");
}

/* Every variable is listed, since readers number them as they first appear. */
static void add_objective(lp_writer *w)
{
    const nnqp_problem *p = w->p;
    const double sense = p->maximise ? -1 : 1;
    buffer_add(w->out, p->maximise ? "Maximize\n" : "Minimize\n");
    begin_line(w, labels_add(&w->rows, "obj", ""));
    for (int j = 0; j < p->n; j++)
        add_term(w, sense * p->q[j], w->columns.names.list.items[j]);
    if (w->constant)
        add_term(w, sense * p->r, w->constant);
    if (matrix_nonzeros(&p->P) > 0)
        add_quadratic(w, sense);
    buffer_add(w->out, "\n");
}

static void add_side(lp_writer *w, const char *comparison, double value)
{
    buffer_add(w->out, comparison);
    buffer_add(w->out, value == INFINITY ? "+" : "");
    buffer_add_number(w->out, value);
}

static void add_row(lp_writer *w, int i, const char *label, const char *comparison, double side)
{
    char *const *names = w->columns.names.list.items;
    const matrix_row row = matrix_get_row(&w->p->A, i);
    begin_line(w, label);
    const size_t before = w->out->length;
    for (int k = 0; k < row.count; k++)
        if (row.values[k] != 0)
            add_term(w, row.values[k], names[row_column(row, k)]);
    if (w->out->length == before)
        add_term(w, 0, names[0]);
    add_side(w, comparison, side);
    buffer_add(w->out, "\n");
}

/* Other readers refuse l <= row <= u, so the upper sides follow as rows of their own. */
static void add_rows(lp_writer *w, text_buffer *notes)
{
    const double *l = w->p->l, *u = w->p->u;
    buffer_add(w->out, "Subject To\n");
    for (int i = 0; i < w->p->A.rows; i++) {
        const bool upper = isinf(l[i]) && !isinf(u[i]);
        add_row(w, i, w->rows.names.list.items[i],
                l[i] == u[i] ? " = "
                : upper      ? " <= "
                             : " >= ",
                upper ? u[i] : fmax(l[i], -MODEL_INFINITY));
    }
    int split = 0;
    for (int i = 0; i < w->p->A.rows; i++) {
        if (l[i] == u[i] || isinf(l[i]) || isinf(u[i]))
            continue;
        add_row(w, i, labels_add(&w->rows, w->rows.names.list.items[i], "_upper"), " <= ", u[i]);
        split++;
    }
    if (split > 0)
        buffer_printf(notes, "LP has no two-sided rows, so %d of them became two rows each\n",
                      split);
}

static void add_bounds(lp_writer *w)
{
    buffer_add(w->out, "Bounds\n");
    for (int j = 0; j < w->p->n; j++) {
        const double lower = w->p->lb[j], upper = w->p->ub[j];
        const char *name = w->columns.names.list.items[j];
        if (lower == 0 && isinf(upper))
            continue;
        if (isinf(lower) && isinf(upper)) {
            buffer_printf(w->out, " %s free", name);
        } else {
            add_side(w, " ", lower);
            buffer_printf(w->out, " <= %s", name);
            add_side(w, " <= ", upper);
        }
        buffer_add(w->out, "\n");
    }
}

nnqp_code lp_write(const nnqp_problem *problem, text_buffer *out, text_buffer *notes, failure *why)
{
    for (size_t k = 0; k < matrix_stored(&problem->P); k++)
        if (isinf(2 * problem->P.values[k]))
            return FAIL_INVALID(why, "LP doubles the Hessian's entries, and %g would overflow",
                                problem->P.values[k]);
    static const name_rules rules = {allows, lp_is_reserved};
    lp_writer w = {problem, {.rules = &rules}, {.rules = &rules}, NULL, out, 0};
    labels_add_all(&w.columns, problem->variable_names, problem->n, "x");
    labels_add_all(&w.rows, problem->row_names, problem->A.rows, "c");
    w.constant = problem->r != 0 ? labels_add(&w.columns, "constant", "") : NULL;
    if (!w.columns.failed && !w.rows.failed) {
        buffer_printf(out, "\\ nnqp format %d\n%s ", FORMAT_VERSION, LP_NAME_COMMENT);
        add_on_one_line(out, problem->name ? problem->name : "");
        buffer_add(out, "\n");
        if (w.constant)
            buffer_printf(out, "%s %s\n", LP_CONSTANT_COMMENT, w.constant);
        add_objective(&w);
        add_rows(&w, notes);
        add_bounds(&w);
        if (w.constant)
            buffer_printf(out, " %s = 1\n", w.constant);
        buffer_add(out, "End\n");
    }
    labels_finish(&w.columns, &w.rows, out, notes);
    return out->failed ? FAIL_MEMORY(why) : NNQP_OK;
}
