/* Bare values, for gnuplot, awk and loadtxt. */
#include "formats/io/number.h"
#include "formats/result/write.h"

#include <math.h>
#include <string.h>

static void add_value(text_buffer *out, double value, char after)
{
    buffer_add_number(out, value + 0.0); /* the sum turns -0 into 0 */
    buffer_add_char(out, after);
}

static void add_fit(text_buffer *out, const outcome *o, char separator)
{
    const nnqp_problem *p = o->problem;
    const double *x = outcome_x(o);
    for (int i = 0; i < p->C.rows; i++) {
        const double fitted = x ? row_value(&p->C, i, x) : NAN;
        char place[NUMBER_LENGTH];
        if (o->table && o->table->abscissa)
            fit_table_print_abscissa(o->table, o->table->abscissa[i], place);
        else
            number_print(i + 1, place);
        buffer_add(out, place);
        buffer_add_char(out, separator);
        add_value(out, p->d[i], separator);
        add_value(out, fitted, separator);
        add_value(out, p->d[i] - fitted, '\n');
    }
}

/* A number, such as -2.5, is no formula and stays a number. */
static void table_add_label(text_buffer *out, char separator, const char *label)
{
    double number;
    const char *end = label + strlen(label);
    if (number_scan(label, end, &number) == end)
        buffer_add(out, label);
    else
        table_add_text(out, separator, label);
}

/* As a table, beside the column that tells its rows apart. */
static void add_predictions(text_buffer *out, const outcome *o, char separator)
{
    const fit_table *t = o->table;
    for (int i = -1; i < prediction_count(o); i++) {
        if (t->label_header) {
            table_add_label(out, separator, i < 0 ? t->label_header : t->labels.items[i]);
            buffer_add_char(out, separator);
        }
        if (i < 0)
            table_add_text(out, separator, t->response);
        else if (!isnan(prediction(o, i)))
            buffer_add_number(out, prediction(o, i));
        else if (!t->label_header)
            buffer_add(out, "\"\""); /* readers skip an empty line */
        buffer_add_char(out, '\n');
    }
}

/* NULL if the outcome has none. Predictions are made from x. */
static const double *printed_vector(printed_part part, const outcome *o)
{
    if (part != PRINT_Y && part != PRINT_Z)
        return outcome_x(o);
    const result *solution = outcome_solution(o);
    if (!solution)
        return NULL;
    return part == PRINT_Y ? solution->y : solution->z;
}

static int printed_count(printed_part part, const outcome *o)
{
    if (o->error)
        return 1;
    return part == PRINT_PREDICTIONS ? prediction_count(o)
                                     : quantity_count(o->problem, part == PRINT_Y);
}

static double printed_value(printed_part part, const outcome *o, const double *values, int i)
{
    if (!values)
        return NAN;
    return part == PRINT_PREDICTIONS ? prediction(o, i) : values[i] + 0.0;
}

static void add_binary(text_buffer *out, printed_part part, const outcome *o)
{
    const double *values = printed_vector(part, o);
    const int count = printed_count(part, o);
    buffer_add_bytes(out, &count, sizeof count);
    for (int i = 0; i < count; i++)
        buffer_add_bytes(out, &(double){printed_value(part, o, values, i)}, sizeof(double));
}

static void add_vector(text_buffer *out, const result_style *style, const outcome *o)
{
    const double *values = printed_vector(style->print, o);
    const char separator = style->format == RESULT_CSV ? ',' : '\t';
    /* In a batch a missing vector keeps its place, so that the others can still be counted off. */
    if (!values && !style->batch)
        return;
    if (!o->error && style->print == PRINT_FIT) {
        add_fit(out, o, separator);
        return;
    }
    if (!o->error && style->print == PRINT_PREDICTIONS && is_table(style) && !style->one_line) {
        add_predictions(out, o, separator);
        return;
    }
    const int count = printed_count(style->print, o);
    for (int i = 0; i < count; i++) {
        if (i > 0)
            buffer_add_char(out, (char)(style->one_line ? separator : '\n'));
        buffer_add_number(out, printed_value(style->print, o, values, i));
    }
    if (count > 0 || style->one_line)
        buffer_add_char(out, '\n');
}

void result_write_bare(text_buffer *out, const result_style *style, const outcome *o)
{
    if (style->format == RESULT_NPY) {
        add_binary(out, style->print, o);
    } else if (style->print == PRINT_STATUS) {
        buffer_add(out, outcome_status(o));
        buffer_add_char(out, '\n');
    } else if (style->print == PRINT_OBJECTIVE) {
        add_value(out, outcome_objective(o), '\n');
    } else {
        add_vector(out, style, o);
        if (style->batch && !style->one_line)
            buffer_add(out, "\n\n"); /* gnuplot's `index` counts blocks parted so */
    }
}
