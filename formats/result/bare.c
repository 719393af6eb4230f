/* Bare values, for gnuplot, awk and loadtxt. */
#include "formats/result/write.h"

#include <math.h>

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
        buffer_printf(out, "%d%c", i + 1, separator);
        add_value(out, p->d[i], separator);
        add_value(out, fitted, separator);
        add_value(out, p->d[i] - fitted, '\n');
    }
}

static const double *printed_vector(printed_part part, const outcome *o)
{
    if (part == PRINT_X || part == PRINT_FIT)
        return outcome_x(o);
    const result *solution = outcome_solution(o);
    if (!solution)
        return NULL;
    return part == PRINT_Y ? solution->y : solution->z;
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
    const int count = o->error ? 1 : quantity_count(o->problem, style->print == PRINT_Y);
    for (int i = 0; i < count; i++) {
        if (i > 0)
            buffer_add_char(out, (char)(style->one_line ? separator : '\n'));
        buffer_add_number(out, values ? values[i] + 0.0 : NAN);
    }
    if (count > 0 || style->one_line)
        buffer_add_char(out, '\n');
}

void result_write_bare(text_buffer *out, const result_style *style, const outcome *o)
{
    if (style->print == PRINT_STATUS) {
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
