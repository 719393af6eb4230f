/* Free MPS, with the words in the fixed columns where they fit. */
#include "formats/io/number.h"
#include "formats/model/labels.h"
#include "formats/model/model.h"
#include "formats/size_limits.h"

#include <math.h>

typedef struct {
    const nnqp_problem *p;
    char *const *columns, *const *rows;
    const char *objective;
    double sense; /* -1 restores a maximised cost */
    text_buffer *out;
} mps_writer;

static bool allows(char c, bool first)
{
    return (unsigned char)c > ' ' && c != '\x7F' && !(first && strchr("$*'", c));
}

static bool reserved(span name)
{
    return span_is_any(name, "NAME|OBJSENSE|OBJNAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|QUADOBJ|QMATRIX|"
                             "QSECTION|QCMATRIX|CSECTION|SOS|SETS|ENDATA|RNG|BND");
}

static void add_padded(text_buffer *out, const char *word, size_t width)
{
    const size_t length = strlen(word);
    buffer_add_bytes(out, word, length);
    buffer_add_bytes(out, "          ", length < width ? width - length : 1);
}

/* NaN for a line with no number. */
static void add_line(text_buffer *out, const char *type, const char *first, const char *second,
                     double value)
{
    buffer_add_char(out, ' ');
    add_padded(out, type, 3);
    add_padded(out, first, 10);
    if (isnan(value)) {
        buffer_add(out, second);
    } else {
        add_padded(out, second, 10);
        buffer_add_number(out, value);
    }
    buffer_add_char(out, '\n');
}

typedef struct {
    char type;
    double side, range; /* no range: 0 */
    bool exact;
} row_form;

/* A reader adds the range to the side, which rounds. From the smaller side the far one is missed
 * by at most its last bit, and the neighbours of the difference may hit it. */
static row_form form_of_row(double l, double u)
{
    if (l == u)
        return (row_form){'E', l, 0, true};
    if (isinf(l))
        return (row_form){'L', fmin(u, MODEL_INFINITY), 0, true};
    if (isinf(u))
        return (row_form){'G', l, 0, true};
    const bool upward = fabs(l) <= fabs(u);
    const double ranges[] = {u - l, nextafter(u - l, 0), nextafter(u - l, INFINITY)};
    row_form form = {upward ? 'G' : 'L', upward ? l : u, u - l, false};
    for (int k = 0; k < 3 && !form.exact; k++) {
        form.exact = upward ? l + ranges[k] == u : u - ranges[k] == l;
        form.range = form.exact ? ranges[k] : form.range;
    }
    return form;
}

static void add_columns(const mps_writer *w)
{
    matrix by_column;
    w->out->failed |= !matrix_transpose(&by_column, &w->p->A);
    buffer_add(w->out, "COLUMNS\n");
    for (int j = 0; j < by_column.rows; j++) {
        const size_t before = w->out->length;
        const matrix_row column = matrix_get_row(&by_column, j);
        for (int k = 0; k < column.count; k++)
            if (column.values[k] != 0)
                add_line(w->out, "", w->columns[j], w->rows[row_column(column, k)],
                         column.values[k]);
        if (w->p->q[j] != 0 || w->out->length == before)
            add_line(w->out, "", w->columns[j], w->objective, w->sense * w->p->q[j] + 0);
    }
    matrix_free(&by_column);
}

static void add_sides(const mps_writer *w, text_buffer *notes)
{
    const nnqp_problem *p = w->p;
    buffer_add(w->out, "RHS\n");
    if (p->r != 0)
        add_line(w->out, "", "RHS", w->objective, -w->sense * p->r);
    for (int i = 0; i < p->A.rows; i++) {
        const double side = form_of_row(p->l[i], p->u[i]).side;
        if (side != 0)
            add_line(w->out, "", "RHS", w->rows[i], side);
    }
    int ranged = 0, rounded = 0;
    for (int i = 0; i < p->A.rows; i++) {
        const row_form form = form_of_row(p->l[i], p->u[i]);
        if (form.range == 0)
            continue;
        buffer_add(w->out, ranged++ ? "" : "RANGES\n");
        add_line(w->out, "", "RNG", w->rows[i], form.range);
        if (form.exact)
            continue;
        char far[NUMBER_LENGTH];
        number_print(form.type == 'G' ? p->u[i] : p->l[i], far);
        buffer_printf(w->out, "%s %s %s\n", MPS_FAR_SIDE, w->rows[i], far);
        rounded++;
    }
    if (rounded > 0)
        buffer_printf(notes,
                      "in %d two-sided row%s other programs will round one side's last bit\n",
                      rounded, rounded == 1 ? "" : "s");
}

static void add_bounds(const mps_writer *w)
{
    buffer_add(w->out, "BOUNDS\n");
    for (int j = 0; j < w->p->n; j++) {
        const double lower = w->p->lb[j], upper = w->p->ub[j];
        if (lower == upper)
            add_line(w->out, "FX", "BND", w->columns[j], lower);
        else if (isinf(lower))
            add_line(w->out, isinf(upper) ? "FR" : "MI", "BND", w->columns[j], NAN);
        else if (lower != 0 || upper < 0)
            add_line(w->out, "LO", "BND", w->columns[j], lower);
        if (lower != upper && !isinf(upper))
            add_line(w->out, "UP", "BND", w->columns[j], upper);
    }
}

static void add_hessian(const mps_writer *w)
{
    if (matrix_nonzeros(&w->p->P) > 0)
        buffer_add(w->out, "QUADOBJ\n");
    for (int i = 0; i < w->p->n; i++) {
        const matrix_row row = matrix_get_row(&w->p->P, i);
        for (int k = 0; k < row.count; k++)
            if (row_column(row, k) >= i && row.values[k] != 0)
                add_line(w->out, "", w->columns[i], w->columns[row_column(row, k)],
                         w->sense * row.values[k]);
    }
}

static void add_model(const mps_writer *w, text_buffer *notes)
{
    const nnqp_problem *p = w->p;
    buffer_printf(w->out, "* nnqp format %d\nNAME          ", FORMAT_VERSION);
    add_on_one_line(w->out, p->name ? p->name : "");
    buffer_printf(w->out, "\n%sROWS\n N  %s\n", p->maximise ? "OBJSENSE\n    MAX\n" : "",
                  w->objective);
    for (int i = 0; i < p->A.rows; i++)
        buffer_printf(w->out, " %c  %s\n", form_of_row(p->l[i], p->u[i]).type, w->rows[i]);
    add_columns(w);
    add_sides(w, notes);
    add_bounds(w);
    add_hessian(w);
    buffer_add(w->out, "ENDATA\n");
}

nnqp_code mps_write(const nnqp_problem *problem, text_buffer *out, text_buffer *notes, failure *why)
{
    for (int i = 0; i < problem->A.rows; i++)
        if (problem->l[i] > problem->u[i])
            return FAIL_INVALID(why,
                                "row %d has its lower bound above its upper, which MPS cannot "
                                "express: choose another format",
                                i + 1);
    static const name_rules rules = {allows, reserved};
    label_set columns = {.rules = &rules}, rows = {.rules = &rules};
    labels_add_all(&columns, problem->variable_names, problem->n, "x");
    labels_add_all(&rows, problem->row_names, problem->A.rows, "c");
    const char *objective = labels_add(&rows, "obj", "");
    if (!columns.failed && !rows.failed)
        add_model(&(mps_writer){problem, columns.names.list.items, rows.names.list.items, objective,
                                problem->maximise ? -1 : 1, out},
                  notes);
    labels_finish(&columns, &rows, out, notes);
    return out->failed ? FAIL_MEMORY(why) : NNQP_OK;
}
