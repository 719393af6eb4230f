#include "formats/model/constraints.h"

#include "formats/io/encoding.h"
#include "formats/io/input.h"
#include "formats/io/spelling.h"
#include "formats/model/builder.h"
#include "formats/model/expression.h"
#include "formats/result/outcome.h"
#include "formats/size_limits.h"

#include <math.h>
#include <stdio.h>

enum { PLACE_LENGTH = 300 };

/* A line that is blank or a comment holds none, but a typed text must hold something. */
static bool add_lines(constraint_list *list, span text, const char *source, bool typed)
{
    const bool alone = typed && !memchr(text.at, '\n', span_length(text));
    bool ok = true;
    for (long number = 1; ok && (text.at < text.end || number == 1); number++) {
        const span line = span_next_line(&text);
        char place[PLACE_LENGTH];
        if (typed)
            snprintf(place, sizeof place, "%s '%.*s'", source, (int)span_length(line), line.at);
        else
            snprintf(place, sizeof place, "%.250s: line %ld", source, number);
        if (alone || lp_tokens_start(line, true).kind != LP_NO_MORE)
            ok = strings_add(&list->places, place, strlen(place)) &&
                 strings_add(&list->texts, line.at, span_length(line));
    }
    return ok;
}

static nnqp_code load_file(constraint_list *list, const char *path, failure *why)
{
    text_buffer content = {0};
    nnqp_code code = input_read_whole(path, &content, why);
    if (code == NNQP_OK)
        code = decode_text(&content, why);
    if (code == NNQP_OK && content.length == 0)
        code = FAIL_INVALID(why, "the file is empty");
    if (code == NNQP_OK && !add_lines(list, span_of_buffer(&content), path, false))
        code = FAIL_MEMORY(why);
    buffer_free(&content);
    if (code != NNQP_OK)
        failure_at(why, path);
    return code;
}

nnqp_code constraints_load(constraint_list *list, const char *const *options, int count,
                           failure *why)
{
    nnqp_code code = NNQP_OK;
    for (int k = 0; code == NNQP_OK && k < count; k++) {
        if (options[k][0] == '@')
            code = load_file(list, options[k] + 1, why);
        else if (!add_lines(list, span_of(options[k]), "--subject-to", true))
            code = FAIL_MEMORY(why);
    }
    return code;
}

void constraints_free(constraint_list *list)
{
    strings_free(&list->texts);
    strings_free(&list->places);
}

/* The new rows of a problem, and the constraint that is being read. */
typedef struct {
    const constraint_list *list;
    nnqp_problem *problem;
    model_builder added;
    name_set labels;      /* those that are taken */
    double *coefficients; /* n, all zero between rows */
    expression_reader in;
    span text, label;
    lp_kind comparison; /* between each two sides of a chain such as a <= b <= c */
} row_maker;

/* Terms `first` to `end` - 1 of the constraint. */
typedef struct {
    int first, end;
    double constant;
    bool has_variables;
} side;

/* lower <= the variables of `left` - those of `right` <= upper. */
typedef struct {
    side left, right;
    double lower, upper;
    int link; /* counts the relations of a chain from 1; 0 if there is only one */
} relation;

static nnqp_code read_sides(row_maker *m)
{
    expression_reader *in = &m->in;
    m->label = expression_take_label(in);
    for (in->side = 0;; in->side++) {
        const nnqp_code code = expression_read(in);
        if (code != NNQP_OK || (in->side > 0 && in->t.kind == LP_NO_MORE))
            return code;
        if (in->side > 0 && (lp_is_mark(&in->t, ",") || lp_is_mark(&in->t, ";")))
            return expression_expected(
                in, "the end (give each constraint on its own, and write 0.5 with a point)");
        if (!lp_is_comparison(in->t.kind))
            return expression_expected(in, "+, -, <=, >= or =");
        if (in->side > 0 && in->t.kind != m->comparison)
            return FAIL_INVALID(in->why, "the comparisons must point the same way");
        m->comparison = in->t.kind;
        lp_advance(&in->t);
    }
}

static side side_from(const triplet_list *terms, int first)
{
    side s = {first, first, 0, false};
    for (; s.end < terms->count && terms->rows[s.end] == terms->rows[first]; s.end++) {
        s.has_variables |= terms->cols[s.end] != TERM_CONSTANT;
        s.constant += terms->cols[s.end] == TERM_CONSTANT ? terms->values[s.end] : 0;
    }
    return s;
}

/* The side with variables comes first, so that 1 <= x + y is the row x + y. */
static relation relate(side a, lp_kind comparison, side b)
{
    const bool turned = !a.has_variables;
    relation r = {turned ? b : a, turned ? a : b, -INFINITY, INFINITY, 0};
    const double value = r.right.constant - r.left.constant;
    if (comparison != (turned ? LP_AT_LEAST : LP_AT_MOST))
        r.lower = value;
    if (comparison != (turned ? LP_AT_MOST : LP_AT_LEAST))
        r.upper = value;
    return r;
}

static int column_of(const triplet_list *terms, int k, int each)
{
    return terms->cols[k] == TERM_EACH ? each : terms->cols[k];
}

static void accumulate(row_maker *m, side s, double sign, int each)
{
    for (int k = s.first; k < s.end; k++)
        if (column_of(&m->in.terms, k, each) >= 0)
            m->coefficients[column_of(&m->in.terms, k, each)] += sign * m->in.terms.values[k];
}

/* Move the side's accumulated coefficients into the new row. */
static bool collect(row_maker *m, side s, int each)
{
    for (int k = s.first; k < s.end; k++) {
        const int j = column_of(&m->in.terms, k, each);
        if (j < 0 || m->coefficients[j] == 0)
            continue;
        if (!triplets_add(&m->added.A, m->added.l.count, j, m->coefficients[j]))
            return false;
        m->coefficients[j] = 0;
    }
    return true;
}

/* The label, or else the text; then which link of a chain it is, and for which variable. */
static nnqp_code add_row(row_maker *m, const relation *r, int each)
{
    const bool labelled = span_length(m->label) > 0;
    const span stem = labelled ? m->label : m->text;
    text_buffer name = {0};
    buffer_add_bytes(&name, stem.at, span_length(stem));
    if (r->link > 0)
        buffer_printf(&name, "[%d]", r->link);
    if (each >= 0)
        buffer_printf(&name, "[%s]", m->in.variables->names[each]);
    nnqp_code code = NNQP_OK;
    if (!name.failed && labelled && names_find(&m->labels, name.data, name.length) >= 0)
        code = FAIL_INVALID(m->in.why, "another row is called \"%.100s\"", name.data);
    else if (name.failed || (labelled && names_add(&m->labels, name.data, name.length) < 0) ||
             model_add_row(&m->added, span_of_buffer(&name), r->lower, r->upper) < 0)
        code = FAIL_MEMORY(m->in.why);
    buffer_free(&name);
    return code;
}

static nnqp_code impose(row_maker *m, const relation *r, int each)
{
    triplet_list *A = &m->added.A;
    const int first = A->count;
    accumulate(m, r->left, 1, each);
    accumulate(m, r->right, -1, each);
    if (!collect(m, r->left, each) || !collect(m, r->right, each))
        return FAIL_MEMORY(m->in.why);
    for (int k = first; k < A->count; k++)
        if (!isfinite(A->values[k]))
            return FAIL_INVALID(m->in.why, "a coefficient is infinite");
    if (A->count > MAX_DIMENSION || m->added.l.count >= MAX_DIMENSION)
        return FAIL_INVALID(m->in.why, "the constraints pass the limit of %d terms", MAX_DIMENSION);
    if (span_length(m->label) > 0 || A->count > first + 1)
        return add_row(m, r, each);
    if (A->count == first) /* as x1 - x1 >= 0, from * >= x1 */
        return r->lower <= 0 && r->upper >= 0 ? NNQP_OK : add_row(m, r, each);
    const int j = A->cols[first];
    const double a = A->values[first];
    const double lower = (a > 0 ? r->lower : r->upper) / a + 0,
                 upper = (a > 0 ? r->upper : r->lower) / a + 0;
    if ((m->list->keep_lower && isfinite(lower)) || (m->list->keep_upper && isfinite(upper)))
        return add_row(m, r, each);
    A->count--;
    m->problem->lb[j] = fmax(m->problem->lb[j], lower);
    m->problem->ub[j] = fmin(m->problem->ub[j], upper);
    return NNQP_OK;
}

static bool has_pattern(const triplet_list *terms, side s)
{
    for (int k = s.first; k < s.end; k++)
        if (terms->cols[k] == TERM_EACH)
            return true;
    return false;
}

static nnqp_code impose_on_each(row_maker *m, const relation *r)
{
    const variable_table *v = m->in.variables;
    if (!r->left.has_variables)
        return FAIL_INVALID(m->in.why, "two numbers are compared; a name that looks like a number "
                                       "needs quotes");
    if (vector_entry_fault(NNQP_L, r->lower) || vector_entry_fault(NNQP_U, r->upper))
        return FAIL_INVALID(m->in.why, "no number lies on that side of infinity");
    if (!has_pattern(&m->in.terms, r->left) && !has_pattern(&m->in.terms, r->right))
        return impose(m, r, -1);
    nnqp_code code = NNQP_OK;
    for (int j = v->first_matched; code == NNQP_OK && j < v->count; j++)
        code = pattern_matches(m->in.each, v->names[j]) ? impose(m, r, j) : NNQP_OK;
    return code;
}

/* Between two numbers, a side is one two-sided row. Any other chain is a row a link. */
static nnqp_code impose_chain(row_maker *m)
{
    const triplet_list *terms = &m->in.terms;
    side a = side_from(terms, 0), b = side_from(terms, a.end);
    const side c = side_from(terms, b.end);
    if (m->in.side == 2 && !a.has_variables && !c.has_variables && m->comparison != LP_EQUALS) {
        relation range = relate(b, m->comparison, c);
        const relation other = relate(a, m->comparison, b);
        range.lower = m->comparison == LP_AT_MOST ? other.lower : range.lower;
        range.upper = m->comparison == LP_AT_MOST ? range.upper : other.upper;
        return impose_on_each(m, &range);
    }
    nnqp_code code = NNQP_OK;
    for (int link = 1; code == NNQP_OK && link <= m->in.side; link++) {
        relation r = relate(a, m->comparison, b);
        r.link = m->in.side > 1 ? link : 0;
        code = impose_on_each(m, &r);
        a = b;
        b = side_from(terms, a.end);
    }
    return code;
}

static nnqp_code add_constraint(row_maker *m, span text, const char *place)
{
    m->in.t = lp_tokens_start(text, true);
    m->in.terms.count = 0;
    m->in.each = (span){0};
    m->text = span_trim(text);
    nnqp_code code = read_sides(m);
    if (code == NNQP_OK) {
        code = impose_chain(m);
    } else {
        int column = 1;
        for (const char *at = text.at; at < m->in.t.text.at; at++)
            column += (*at & 0xC0) != 0x80;
        char where[sizeof "column 2147483647"];
        snprintf(where, sizeof where, "column %d", column);
        failure_at(m->in.why, where);
    }
    if (code != NNQP_OK)
        failure_at(m->in.why, place);
    return code;
}

/* The names of the variables or rows, with those that the output gives to unnamed ones. */
static bool list_labels(const nnqp_problem *p, bool rows, string_list *out)
{
    for (int i = 0; i < (rows ? p->A.rows : p->n); i++) {
        char spare[LABEL_LENGTH];
        const char *label = label_of(p, rows, i, spare);
        if (!strings_add(out, label, strlen(label)))
            return false;
    }
    return true;
}

static bool extend(double **values, int count, const double *more, int added)
{
    double *longer = realloc(*values, ((size_t)count + (size_t)added) * sizeof *longer);
    if (!longer)
        return false;
    for (int i = 0; i < added; i++)
        longer[count + i] = more ? more[i] : 0;
    *values = longer;
    return true;
}

/* `names` are those of the problem's rows, and go to it with the new ones. */
static bool append_rows(nnqp_problem *p, const model_builder *added, string_list *names)
{
    const int old = p->A.rows, more = added->l.count;
    const triplet_list *A = &added->A;
    matrix blocks[2] = {p->A}, stacked;
    bool ok = extend(&p->l, old, added->l.items, more) &&
              extend(&p->u, old, added->u.items, more) &&
              (!p->soft || extend(&p->soft, old, NULL, more));
    for (int i = 0; ok && i < more; i++)
        ok = strings_add(names, added->row_names.items[i], strlen(added->row_names.items[i]));
    ok = ok &&
         matrix_from_triplets(&blocks[1], more, p->n, (size_t)A->count, A->rows, A->cols,
                              A->values) &&
         matrix_stack(&stacked, p->n, blocks, 2);
    matrix_free(&blocks[1]);
    if (!ok)
        return false;
    strings_free(&(string_list){p->row_names, p->row_names ? old : 0, 0});
    matrix_free(&p->A);
    p->A = stacked;
    p->inequality_rows = p->equality_rows = 0;
    p->row_names = names->items;
    *names = (string_list){0};
    return true;
}

static bool reserve_labels(name_set *labels, const string_list *names)
{
    for (int i = 0; i < names->count; i++) {
        const size_t length = strlen(names->items[i]);
        if (names_find(labels, names->items[i], length) < 0 &&
            names_add(labels, names->items[i], length) < 0)
            return false;
    }
    return true;
}

nnqp_code constraints_apply(const constraint_list *list, nnqp_problem *problem, failure *why)
{
    if (list->texts.count == 0)
        return NNQP_OK;
    string_list columns = {0}, rows = {0};
    variable_table variables = {0};
    row_maker m = {.list = list,
                   .problem = problem,
                   .coefficients = vector_filled((size_t)problem->n, 0),
                   .in = {.variables = &variables, .why = why}};
    const bool ready = m.coefficients && list_labels(problem, false, &columns) &&
                       list_labels(problem, true, &rows) && reserve_labels(&m.labels, &rows) &&
                       variables_index(&variables, columns.items, problem->n, problem->intercept);
    nnqp_code code = ready ? NNQP_OK : FAIL_MEMORY(why);
    for (int k = 0; code == NNQP_OK && k < list->texts.count; k++)
        code = add_constraint(&m, span_of(list->texts.items[k]), list->places.items[k]);
    if (code == NNQP_OK && m.added.l.count > 0 && !append_rows(problem, &m.added, &rows))
        code = FAIL_MEMORY(why);
    variables_free(&variables);
    strings_free(&columns);
    strings_free(&rows);
    builder_free(&m.added);
    names_free(&m.labels);
    triplets_free(&m.in.terms);
    free(m.coefficients);
    return code == NNQP_OK ? problem_finish(problem, why) : code;
}
