/* Which columns of the table take which part in the fit. */
#include "formats/fit/model.h"
#include "formats/io/spelling.h"
#include "formats/table/dates.h"

#include <stdlib.h>

enum { NAMES_SHOWN = 12 };

static nnqp_code refuse_name(const frame *f, span name, failure *why)
{
    const string_list *header = &f->layout.header;
    const char *nearest = nearest_name(name, header->items, header->count);
    text_buffer list = {0};
    for (int j = 0; j < header->count && j < NAMES_SHOWN; j++)
        buffer_printf(&list, "%s%.40s", j ? ", " : "", header->items[j]);
    failure_set(why, NNQP_INVALID, "no column %s \"%.*s\"; the nearest is \"%.100s\", of %s%s",
                is_pattern(name) ? "matches" : "is headed", SHOWN(name), nearest ? nearest : "",
                list.data && !list.failed ? list.data : "those",
                header->count > NAMES_SHOWN ? ", ..." : "");
    buffer_free(&list);
    return NNQP_INVALID;
}

static int count_columns(const frame *f, span name, bool any_case, int *last)
{
    int count = 0;
    for (int j = 0; j < f->count; j++) {
        if (any_case ? span_is(name, f->columns[j].name)
                     : span_equals(name, span_of(f->columns[j].name))) {
            *last = j;
            count++;
        }
    }
    return count;
}

nnqp_code find_column(const frame *f, span name, int *column, failure *why)
{
    if (f->layout.header.count == 0)
        return FAIL_INVALID(why, "the table has no header to name its columns");
    int count = count_columns(f, name, false, column);
    if (count == 0)
        count = count_columns(f, name, true, column);
    if (count > 1)
        return FAIL_INVALID(why, "two columns are headed \"%.*s\"", SHOWN(name));
    return count == 1 ? NNQP_OK : refuse_name(f, name, why);
}

/* Cut the next name off a list. A header may hold commas, so the longest that is one wins. */
static span next_name(const frame *f, span *list)
{
    const char *end = memchr(list->at, ',', span_length(*list));
    end = end ? end : list->end;
    for (int j = 0; j < f->count; j++) {
        const char *name = f->columns[j].name;
        if (strchr(name, ',') && span_starts(*list, name) && list->at + strlen(name) > end &&
            (strlen(name) == span_length(*list) || list->at[strlen(name)] == ','))
            end = list->at + strlen(name);
    }
    const span name = span_trim((span){list->at, end});
    list->at = end + (end < list->end);
    return name;
}

/* What a list says of a column. */
typedef struct {
    int rank;   /* its place in the list, from 1; 0 if the list leaves it out */
    bool named; /* and not only matched by a pattern */
} mention;

static nnqp_code read_list(const fit_model *m, const char *option, const char *text, mention *out)
{
    const frame *f = &m->frame;
    nnqp_code code = NNQP_OK;
    int rank = 0;
    for (span list = span_of(text ? text : ""); code == NNQP_OK && list.at < list.end;) {
        const span name = next_name(f, &list);
        int column = -1;
        const bool pattern = is_pattern(name) && count_columns(f, name, false, &column) == 0;
        for (int j = 0; pattern && j < f->count; j++) {
            if (pattern_matches(name, f->columns[j].name)) {
                column = j;
                out[j].rank = out[j].rank ? out[j].rank : ++rank;
            }
        }
        if (pattern)
            code = column < 0 ? refuse_name(f, name, m->why) : NNQP_OK;
        else if ((code = find_column(f, name, &column, m->why)) == NNQP_OK)
            out[column] = (mention){out[column].rank ? out[column].rank : ++rank, true};
        if (code == NNQP_OK && !pattern && column == m->response)
            code = FAIL_INVALID(m->why, "\"%.*s\" is the response", SHOWN(name));
    }
    if (code != NNQP_OK)
        failure_at(m->why, option);
    return code;
}

static nnqp_code use_named(fit_model *m, const char *option, const char *name, int *column)
{
    if (find_column(&m->frame, span_of(name), column, m->why) != NNQP_OK) {
        failure_at(m->why, option);
        return NNQP_INVALID;
    }
    frame_column *c = &m->frame.columns[*column];
    if (c->use != USE_NOTHING)
        return FAIL_INVALID(m->why, "%s: \"%.100s\" has another part in the fit", option, name);
    c->use = numeric_use(c);
    return NNQP_OK;
}

static bool holds_labels(const frame_column *c)
{
    return c->holds->kind >= COLUMN_WORDS;
}

/* Dates and names that tell the rows apart are left out in silence. */
static void note_words(const frame *f, int j, text_buffer *left_out, int *count)
{
    const column_profile *holds = f->columns[j].holds;
    if (holds->kind == COLUMN_INDEX || holds->kind == COLUMN_BLANK ||
        (j == 0 && !holds->repeats && !holds->units_differ))
        return;
    if (++*count <= NAMES_SHOWN)
        buffer_printf(left_out, "%s%.40s", *count > 1 ? ", " : "",
                      *f->columns[j].name ? f->columns[j].name : "(no name)");
    else if (*count == NAMES_SHOWN + 1)
        buffer_add(left_out, ", ...");
}

static bool warn_of_words(fit_model *m, const mention *listed, const mention *dropped)
{
    text_buffer left_out = {0};
    int count = 0;
    for (int j = 0; j < m->frame.count; j++)
        if (m->frame.columns[j].use == USE_NOTHING && !dropped[j].rank &&
            (!m->options->columns || listed[j].rank))
            note_words(&m->frame, j, &left_out, &count);
    const bool ok =
        !left_out.failed &&
        (count == 0 || fields_warn(m->fields,
                                   "left out for holding labels, not numbers: %s; --categories "
                                   "uses such a column, and --drop leaves it out in silence",
                                   left_out.data));
    buffer_free(&left_out);
    return ok;
}

/* Row numbers under such a name are hardly meant to explain anything. */
static bool warn_of_numbering(fit_model *m, int j)
{
    char title[COLUMN_TITLE_LENGTH];
    return !span_is_any(span_of(m->frame.columns[j].name), "id|row|obs") ||
           fields_warn(m->fields,
                       "%s is used as a number; if it only tells the rows apart, name it in --drop",
                       frame_column_title(&m->frame, j, title));
}

static nnqp_code consider_column(fit_model *m, int j, mention listed, mention dropped,
                                 mention category)
{
    frame_column *c = &m->frame.columns[j];
    char title[COLUMN_TITLE_LENGTH];
    if ((dropped.rank && !listed.named && !category.named) || dropped.named || j == m->response ||
        (j == m->weights && !listed.named) ||
        (m->options->columns && !listed.rank && !category.rank))
        return NNQP_OK;
    if (category.rank && j != m->weights)
        c->use = USE_LEVELS;
    else if (!holds_labels(c) || (listed.named && c->holds->kind == COLUMN_INDEX))
        c->use = numeric_use(c);
    else if (listed.named)
        return FAIL_INVALID(m->why,
                            "--columns: %s holds labels, not numbers; name it in --categories",
                            frame_column_title(&m->frame, j, title));
    else
        return NNQP_OK;
    m->terms[m->term_count++] =
        (fit_term){.column = j, .first = listed.rank ? listed.rank : m->frame.count + 1 + j};
    return listed.named || category.rank || warn_of_numbering(m, j) ? NNQP_OK : FAIL_MEMORY(m->why);
}

static int compare_terms(const void *a, const void *b)
{
    return ((const fit_term *)a)->first - ((const fit_term *)b)->first;
}

/* In the order of --columns, and then in the table's. */
static nnqp_code choose_terms(fit_model *m)
{
    const read_options *o = m->options;
    const int count = m->frame.count;
    mention *listed = calloc(3 * (size_t)count, sizeof *listed);
    if (!listed)
        return FAIL_MEMORY(m->why);
    mention *dropped = listed + count, *categories = dropped + count;
    nnqp_code code = read_list(m, "--columns", o->columns, listed);
    if (code == NNQP_OK)
        code = read_list(m, "--drop", o->drop, dropped);
    if (code == NNQP_OK)
        code = read_list(m, "--categories", o->categories, categories);
    for (int j = 0; code == NNQP_OK && j < count; j++)
        code = consider_column(m, j, listed[j], dropped[j], categories[j]);
    if (code == NNQP_OK && !warn_of_words(m, listed, dropped))
        code = FAIL_MEMORY(m->why);
    free(listed);
    qsort(m->terms, (size_t)m->term_count, sizeof *m->terms, compare_terms);
    if (code == NNQP_OK && m->term_count == 0 && !o->intercept)
        return FAIL_INVALID(m->why, "no column of numbers is left to fit \"%.100s\" to",
                            o->response);
    return code;
}

static nnqp_code choose_abscissa(fit_model *m)
{
    const nnqp_code code =
        use_named(m, "--against", m->options->against, &m->terms[m->term_count++].column);
    if (code != NNQP_OK)
        return code;
    frame_column *c = &m->frame.columns[m->terms[0].column];
    double days;
    m->table->dated = c->holds->kind == COLUMN_DATES ||
                      (c->holds->first_cell.at && date_parse(c->holds->first_cell, &days));
    c->use = m->table->dated ? USE_DATES : c->use;
    m->table->against = strdup(c->name);
    return m->table->against ? NNQP_OK : FAIL_MEMORY(m->why);
}

nnqp_code choose_columns(fit_model *m)
{
    const read_options *o = m->options;
    m->terms = calloc((size_t)m->frame.count + 1, sizeof *m->terms);
    if (!m->terms)
        return FAIL_MEMORY(m->why);
    nnqp_code code = use_named(m, "--response", o->response, &m->response);
    if (code == NNQP_OK && o->weights)
        code = use_named(m, "--weights", o->weights, &m->weights);
    if (code != NNQP_OK)
        return code;
    return o->against ? choose_abscissa(m) : choose_terms(m);
}
