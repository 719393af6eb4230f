/* The table of --predict, as rows that give its predictions when multiplied by x. */
#include "formats/fit/model.h"

#include <stdlib.h>

/* A table with no header must have the fit's columns and no others, as `seq 10` has a curve's. */
static nnqp_code find_terms(const fit_model *m, frame *later, int *columns)
{
    const bool by_position = later->layout.header.count == 0 && later->count == m->term_count;
    for (int t = 0; t < m->term_count; t++) {
        const frame_column *own = &m->frame.columns[m->terms[t].column];
        columns[t] = t;
        if (!by_position && find_column(later, span_of(own->name), &columns[t], m->why) != NNQP_OK)
            return NNQP_INVALID;
        later->columns[columns[t]].use = own->use;
    }
    if (by_position && m->term_count > 1 &&
        !fields_warn(m->fields,
                     "%s has no header, so its columns are taken in the order of the variables",
                     m->options->predict))
        return FAIL_MEMORY(m->why);
    return NNQP_OK;
}

static int find_labels(const fit_model *m, const frame *later, const int *columns)
{
    if (m->options->against)
        return columns[0];
    for (int j = 0; j < later->count; j++) {
        const column_kind kind = later->columns[j].holds->kind;
        if (later->columns[j].use == USE_NOTHING && kind >= COLUMN_WORDS && kind != COLUMN_BLANK)
            return j == 0 ? 0 : -1;
    }
    return -1;
}

static bool add_warnings(const fit_model *m, const frame *later, const field_list *notes,
                         int outside)
{
    const char *path = m->options->predict;
    bool ok = true;
    for (int k = 0; ok && k < notes->warnings.count; k++)
        ok = fields_warn(m->fields, "%s: %s", path, notes->warnings.items[k]);
    if (ok && later->gapped_rows)
        ok = fields_warn(m->fields, "%s: the prediction is nan for %d of %d rows, which have a gap",
                         path, later->gapped_rows, later->values.rows);
    if (ok && outside)
        ok = fields_warn(
            m->fields,
            "%s: the curve is continued level for %d of %d rows, which lie beyond its ends", path,
            outside, later->values.rows);
    return ok;
}

static nnqp_code read_later(fit_model *m, frame *later, int *columns, field_list *notes)
{
    nnqp_code code = find_terms(m, later, columns);
    if (code != NNQP_OK)
        return code;
    later->gaps = m->frame.gaps == GAPS_DROPPED ? GAPS_KEPT : GAPS_REFUSED;
    later->advises = true;
    later->label_column = find_labels(m, later, columns);
    code = frame_read(later, notes, m->why);
    fit_table *table = m->table;
    int outside = 0;
    if (code == NNQP_OK)
        code = table->against ? curve_rows(m, later, columns[0], &table->predictors, &outside)
                              : design_rows(m, later, columns, &table->predictors);
    if (code != NNQP_OK)
        return code;
    table->labels = later->labels;
    later->labels = (string_list){0};
    if (later->label_column >= 0 &&
        !(table->label_header =
              strdup(table->against ? table->against : later->columns[later->label_column].name)))
        return FAIL_MEMORY(m->why);
    return add_warnings(m, later, notes, outside) ? NNQP_OK : FAIL_MEMORY(m->why);
}

nnqp_code add_predictors(fit_model *m, span text)
{
    frame later;
    field_list notes = {0};
    const char *key = m->term_count ? m->frame.columns[m->terms[0].column].name : NULL;
    int *columns = calloc((size_t)m->term_count + 1, sizeof *columns);
    nnqp_code code = frame_open(&later, text, key, m->why);
    if (code == NNQP_OK)
        code = columns ? read_later(m, &later, columns, &notes) : FAIL_MEMORY(m->why);
    if (code != NNQP_OK) {
        failure_at(m->why, m->options->predict);
        failure_at(m->why, "--predict");
    }
    free(columns);
    fields_free(&notes);
    frame_free(&later);
    return code;
}
