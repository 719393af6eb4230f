#include "formats/fit/model.h"
#include "formats/table/dates.h"

#include <stdlib.h>

bool fit_is_wanted(const read_options *o)
{
    return o->fit || o->columns || o->drop || o->categories || o->weights || o->against ||
           o->missing || o->shape || o->predict;
}

nnqp_code fit_options_check(const read_options *o, failure *why)
{
    if (fit_is_wanted(o) && !o->response)
        return FAIL_INVALID(why, "name the column to fit with --response");
    if (o->missing && strcmp(o->missing, "error") != 0 && strcmp(o->missing, "drop") != 0)
        return FAIL_INVALID(why, "--missing %.100s: expected error or drop", o->missing);
    if (o->shape && !o->against)
        return FAIL_INVALID(why, "--shape is that of a curve: name its abscissa with --against");
    const char *other = o->columns      ? "--columns"
                        : o->categories ? "--categories"
                        : o->intercept  ? "--intercept"
                                        : NULL;
    if (o->against && other)
        return FAIL_INVALID(why,
                            "%s does not go with --against: a curve has a variable for each value "
                            "of that column, and no others",
                            other);
    curve_shape unused;
    return shape_parse(o->shape, &unused, why);
}

nnqp_code add_column_key(fit_model *m, const char *key, int column, const int *order)
{
    const int rows = m->frame.values.rows;
    field *f = model_key(m, key);
    double *values = f ? calloc((size_t)rows, sizeof *values) : NULL;
    if (!values)
        return FAIL_MEMORY(m->why);
    for (int i = 0; i < rows; i++)
        values[i] = frame_value(&m->frame, order ? order[i] : i, column);
    field_set_list(f, values, rows);
    return NNQP_OK;
}

static nnqp_code report_gaps(const fit_model *m)
{
    enum { COLUMNS_LISTED = 6 };
    const frame *f = &m->frame;
    if (f->gapped_rows == 0)
        return f->values.rows > 0 ? NNQP_OK : FAIL_INVALID(m->why, "the table has no rows");
    text_buffer list = {0};
    for (int j = 0, listed = 0; j < f->count && listed <= COLUMNS_LISTED; j++)
        if (f->columns[j].gaps > 0 && ++listed > COLUMNS_LISTED)
            buffer_add(&list, ", ...");
        else if (f->columns[j].gaps > 0)
            buffer_printf(&list, "%s%d in %.40s", listed > 1 ? ", " : "", f->columns[j].gaps,
                          f->columns[j].name);
    nnqp_code code = list.failed ? FAIL_MEMORY(m->why) : NNQP_OK;
    if (code == NNQP_OK && f->values.rows == 0)
        code = FAIL_INVALID(m->why, "every row has a gap (%s)", list.data);
    if (code == NNQP_OK &&
        !fields_warn(m->fields, "dropped %d row%s with a gap (%s), which leaves %d", f->gapped_rows,
                     f->gapped_rows == 1 ? "" : "s", list.data, f->values.rows))
        code = FAIL_MEMORY(m->why);
    buffer_free(&list);
    return code;
}

static nnqp_code check_weights(const fit_model *m)
{
    char title[COLUMN_TITLE_LENGTH];
    for (int i = 0; m->weights >= 0 && i < m->frame.values.rows; i++)
        if (frame_value(&m->frame, i, m->weights) < 0)
            return FAIL_AT(m->why, m->frame.lines[i], "the weight in %s is negative",
                           frame_column_title(&m->frame, m->weights, title));
    return NNQP_OK;
}

static nnqp_code read_model(fit_model *m, span text)
{
    const read_options *o = m->options;
    nnqp_code code = frame_open(&m->frame, text, o->response, m->why);
    m->frame.gaps = o->missing && strcmp(o->missing, "drop") == 0 ? GAPS_DROPPED : GAPS_REFUSED;
    m->frame.advises = true;
    if (code == NNQP_OK)
        code = choose_columns(m);
    if (code == NNQP_OK)
        code = frame_read(&m->frame, m->fields, m->why);
    if (code == NNQP_OK)
        code = report_gaps(m);
    if (code == NNQP_OK)
        code = check_weights(m);
    if (code != NNQP_OK)
        return code;
    m->table->response = strdup(m->frame.columns[m->response].name);
    field *mark = o->intercept ? model_key(m, "intercept") : NULL;
    if (!m->table->response ||
        (o->intercept && (!mark || field_set_number(mark, 1, m->why) != NNQP_OK)))
        return FAIL_MEMORY(m->why);
    return o->against ? add_curve(m) : add_regression(m);
}

nnqp_code fit_read(span text, span later, const read_options *options, field_list *out,
                   fit_table **table, failure *why)
{
    *table = calloc(1, sizeof **table);
    if (!*table)
        return FAIL_MEMORY(why);
    fit_model m = {.options = options, .weights = -1, .fields = out, .table = *table, .why = why};
    nnqp_code code = read_model(&m, text);
    if (code == NNQP_OK && options->predict)
        code = add_predictors(&m, later);
    for (int t = 0; t < m.term_count; t++)
        names_free(&m.terms[t].levels);
    free(m.terms);
    frame_free(&m.frame);
    return code;
}

size_t fit_table_print_abscissa(const fit_table *table, double value, char out[NUMBER_LENGTH])
{
    return table->dated ? date_print(value, out) : number_print(value, out);
}

void fit_table_free(fit_table *table)
{
    if (!table)
        return;
    free(table->response);
    free(table->against);
    free(table->abscissa);
    matrix_free(&table->predictors);
    free(table->label_header);
    strings_free(&table->labels);
    free(table);
}
