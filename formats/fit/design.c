/* The design matrix of a regression: an intercept, numbers, and an indicator for each level. */
#include "formats/fit/model.h"
#include "formats/io/spelling.h"
#include "formats/size_limits.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

static bool is_category(const fit_model *m, const fit_term *term)
{
    return m->frame.columns[term->column].use == USE_LEVELS;
}

static double level_number(const char *name)
{
    double value;
    return number_parse(name, name + strlen(name), &value) ? value : NAN;
}

static int compare_words(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

static int compare_numbers(const void *a, const void *b)
{
    const double first = level_number(*(char *const *)a), second = level_number(*(char *const *)b);
    return first == second ? compare_words(a, b) : first < second ? -1 : 1;
}

/* Only those of the rows that were kept. Numbers sort by value, and words by their bytes. */
static bool sort_levels(const frame *f, fit_term *term)
{
    const string_list *all = &f->columns[term->column].levels.list;
    char **seen = calloc((size_t)all->count + 1, sizeof *seen);
    if (!seen)
        return false;
    for (int i = 0; i < f->values.rows; i++) {
        const int level = (int)frame_value(f, i, term->column);
        seen[level] = all->items[level];
    }
    int count = 0;
    bool numbers = true, ok = true;
    for (int k = 0; k < all->count; k++) {
        if (seen[k]) {
            numbers = numbers && !isnan(level_number(seen[k]));
            seen[count++] = seen[k];
        }
    }
    qsort(seen, (size_t)count, sizeof *seen, numbers ? compare_numbers : compare_words);
    for (int k = 0; ok && k < count; k++)
        ok = names_add(&term->levels, seen[k], strlen(seen[k])) >= 0;
    free(seen);
    return ok;
}

/* Levels that differ only in case, blanks or full stops are most likely one, typed twice. */
static bool warn_of_twins(fit_model *m, const fit_term *term)
{
    const string_list *levels = &term->levels.list;
    name_set folded = {0};
    text_buffer text = {0};
    int twin = -1, k = 0;
    bool ok = true;
    for (; ok && twin < 0 && k < levels->count; k++) {
        buffer_clear(&text);
        buffer_add_char(&text, '=');
        for (const char *c = levels->items[k]; *c; c++)
            if (*c != ' ' && (*c != '.' || is_digit(c[1])))
                buffer_add_char(&text, (char)tolower((unsigned char)*c));
        twin = text.failed ? -1 : names_find(&folded, text.data, text.length);
        ok = !text.failed && (twin >= 0 || names_add(&folded, text.data, text.length) >= 0);
    }
    names_free(&folded);
    buffer_free(&text);
    return ok &&
           (twin < 0 || fields_warn(m->fields, "\"%.60s\" and \"%.60s\" are two levels of %.60s",
                                    levels->items[twin], levels->items[k - 1],
                                    m->frame.columns[term->column].name));
}

static bool name_variables(fit_model *m, string_list *names)
{
    const bool intercept = m->options->intercept;
    bool ok = !intercept || strings_add(names, "intercept", strlen("intercept"));
    text_buffer name = {0};
    for (fit_term *term = m->terms; ok && term < m->terms + m->term_count; term++) {
        const char *header = m->frame.columns[term->column].name;
        term->first = names->count;
        ok = !is_category(m, term) || (sort_levels(&m->frame, term) && warn_of_twins(m, term));
        const int variables = is_category(m, term) ? term->levels.list.count - intercept : 1;
        for (int k = 0; ok && k < variables; k++) {
            buffer_clear(&name);
            if (*header)
                buffer_add(&name, header);
            else
                buffer_printf(&name, "column%d", m->frame.layout.first + term->column + 1);
            if (is_category(m, term))
                buffer_printf(&name, "=%s", term->levels.list.items[k + intercept]);
            ok = !name.failed && strings_add(names, name.data, name.length);
        }
    }
    buffer_free(&name);
    m->n = names->count;
    return ok;
}

/* pandas writes the level 4 as 4.0 once its column has had a gap. */
static int find_level(const fit_term *term, const char *name)
{
    int level = names_find(&term->levels, name, strlen(name));
    const double number = level < 0 ? level_number(name) : NAN;
    for (int k = 0; level < 0 && !isnan(number) && k < term->levels.list.count; k++)
        level = level_number(term->levels.list.items[k]) == number ? k : -1;
    return level;
}

static nnqp_code refuse_level(const fit_model *m, const fit_term *term, const frame *f, int row,
                              int column)
{
    const char *name = f->columns[column].levels.list.items[(int)frame_value(f, row, column)];
    char title[COLUMN_TITLE_LENGTH];
    return FAIL_AT(
        m->why, f->lines[row],
        "%s holds \"%.100s\", a level that the fit has not seen; the nearest is \"%.100s\"",
        frame_column_title(f, column, title), name,
        nearest_name(span_of(name), term->levels.list.items, term->levels.list.count));
}

/* Append term t's entry to the last row of `out`, if it has one there. A gap stays NaN. */
static nnqp_code add_entry(const fit_model *m, const fit_term *term, const frame *f, int row,
                           int column, matrix *out)
{
    double value = frame_value(f, row, column);
    int variable = term->first;
    if (is_category(m, term) && !isnan(value)) {
        const int level = find_level(term, f->columns[column].levels.list.items[(int)value]);
        if (level < 0)
            return refuse_level(m, term, f, row, column);
        if (level < m->options->intercept)
            return NNQP_OK;
        variable += level - m->options->intercept;
        value = 1;
    }
    if (!out->start) {
        out->values[(size_t)row * (size_t)m->n + (size_t)variable] = value;
    } else if (!is_category(m, term) || term->levels.list.count > m->options->intercept) {
        out->index[out->start[row + 1]] = variable;
        out->values[out->start[row + 1]++] = value;
    }
    return NNQP_OK;
}

nnqp_code design_rows(const fit_model *m, const frame *f, const int *columns, matrix *out)
{
    const int rows = f->values.rows, entries = m->term_count + m->options->intercept;
    bool sparse = false;
    for (int t = 0; t < m->term_count; t++)
        sparse |= is_category(m, &m->terms[t]);
    if (!shape_within_limits(rows, entries, true) || m->n > MAX_DIMENSION)
        return FAIL_INVALID(m->why, "the table %s", BEYOND_LIMITS);
    if (sparse ? !matrix_create_sparse(out, rows, m->n, (size_t)rows * (size_t)entries)
               : !matrix_create_dense(out, rows, m->n))
        return FAIL_MEMORY(m->why);
    nnqp_code code = NNQP_OK;
    for (int i = 0; code == NNQP_OK && i < rows; i++) {
        if (sparse)
            out->start[i + 1] = out->start[i] + m->options->intercept;
        if (m->options->intercept)
            out->values[sparse ? (size_t)out->start[i] : (size_t)i * (size_t)m->n] = 1;
        for (int t = 0; code == NNQP_OK && t < m->term_count; t++)
            code = add_entry(m, &m->terms[t], f, i, columns[t], out);
    }
    return code;
}

nnqp_code add_regression(fit_model *m)
{
    field *fit = model_key(m, "C");
    int *columns = calloc((size_t)m->term_count + 1, sizeof *columns);
    for (int t = 0; columns && t < m->term_count; t++)
        columns[t] = m->terms[t].column;
    matrix design = {0};
    const nnqp_code code = fit && columns && name_variables(m, &fit->texts)
                               ? design_rows(m, &m->frame, columns, &design)
                               : FAIL_MEMORY(m->why);
    free(columns);
    if (code != NNQP_OK) {
        matrix_free(&design);
        return code;
    }
    field_set_matrix(fit, &design);
    if (m->weights >= 0 && add_column_key(m, "weights", m->weights, NULL) != NNQP_OK)
        return NNQP_NO_MEMORY;
    return add_column_key(m, "d", m->response, NULL);
}
