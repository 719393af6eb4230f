#include "formats/keys/vectors.h"

#include "formats/io/spelling.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STRAYS_LISTED = 8 };

static vector_span of_variables(const nnqp_problem *p, nnqp_vector which, double absent)
{
    return (vector_span){which, 0, p->n, false, absent, "variables", p->variable_names};
}

static vector_span of_rows(const nnqp_problem *p, nnqp_vector which, int first, int count)
{
    const double absent = which == NNQP_L ? -INFINITY : which == NNQP_U ? INFINITY : 0;
    char *const *names = p->row_names ? p->row_names + first : NULL;
    return (vector_span){which, first, count, false, absent, "rows", names};
}

static vector_span span_of_role(const nnqp_problem *p, key_role role)
{
    const int equalities = p->A.rows - p->equality_rows;
    const int inequalities = equalities - p->inequality_rows;
    // clang-format off
    switch (role) {
    case ROLE_LINEAR: return of_variables(p, NNQP_Q, 0);
    case ROLE_CONSTANT: return (vector_span){NNQP_R, 0, 1, .counted = "constant"};
    case ROLE_TARGET: return (vector_span){NNQP_D, 0, p->C.rows, .counted = "rows to fit"};
    case ROLE_WEIGHTS:
        return (vector_span){NNQP_WEIGHTS, 0, p->C.rows, .absent = 1, .counted = "rows to fit"};
    case ROLE_RIDGE: return (vector_span){NNQP_RIDGE, 0, 1, .counted = "ridge"};
    case ROLE_ROWS_LOWER: return of_rows(p, NNQP_L, 0, inequalities);
    case ROLE_ROWS_UPPER: return of_rows(p, NNQP_U, 0, inequalities);
    case ROLE_INEQUALITIES_LOWER: return of_rows(p, NNQP_L, inequalities, p->inequality_rows);
    case ROLE_INEQUALITIES_UPPER: return of_rows(p, NNQP_U, inequalities, p->inequality_rows);
    case ROLE_EQUALITIES_VALUE: return of_rows(p, NNQP_U, equalities, p->equality_rows);
    case ROLE_LOWER: return of_variables(p, NNQP_LB, -INFINITY);
    case ROLE_UPPER: return of_variables(p, NNQP_UB, INFINITY);
    case ROLE_LASSO: return of_variables(p, NNQP_LASSO, 0);
    case ROLE_SMOOTH: return (vector_span){NNQP_SMOOTH, 0, 1, .counted = "smooth"};
    case ROLE_SOFT: return of_rows(p, NNQP_SOFT, 0, p->A.rows);
    default: return (vector_span){0};
    }
    // clang-format on
}

bool role_span(const nnqp_problem *p, key_role role, vector_span *out)
{
    *out = span_of_role(p, role);
    out->equality = role == ROLE_EQUALITIES_VALUE;
    return out->counted != NULL;
}

static bool is_bound(const vector_span *stretch)
{
    return isinf(stretch->absent) && !stretch->equality;
}

/* Entries without names answer to their number from 1, alone or as in x3. */
static int position_by_number(const vector_span *stretch, const char *name)
{
    name += *name == 'x';
    char *end;
    const long number = strtol(name, &end, 10);
    return *end == '\0' && number >= 1 && number <= stretch->count ? (int)number - 1 : -1;
}

static nnqp_code named_value(const field *f, int k, double *value, failure *why)
{
    if (f->kind == FIELD_NUMBERS) {
        *value = field_entry(f, k);
        return NNQP_OK;
    }
    field *member = &f->members.items[k];
    *value = null_number();
    if (member->kind == FIELD_EMPTY)
        return NNQP_OK;
    if ((!f->borrowed && field_as_numbers(member, NULL) != NNQP_OK) ||
        member->kind != FIELD_NUMBERS || field_length(member) != 1)
        return FAIL_INVALID(why, "\"%.100s\" in %s must be one number", member->key, f->key);
    *value = field_entry(member, 0);
    return NNQP_OK;
}

static nnqp_code refuse_strays(const field *f, const vector_span *stretch, const char *first,
                               text_buffer *list, int count, failure *why)
{
    if (count > STRAYS_LISTED)
        buffer_printf(list, " and %d more", count - STRAYS_LISTED);
    buffer_printf(list, ", which %s of the %s", count == 1 ? "is not one" : "are none",
                  stretch->counted);
    if (count == 1 && stretch->names && stretch->count > 0)
        buffer_printf(list, "; the nearest is \"%.100s\"",
                      nearest_name(span_of(first), stretch->names, stretch->count));
    return list->failed ? FAIL_MEMORY(why) : FAIL_INVALID(why, "%s names %s", f->key, list->data);
}

static nnqp_code place_named(const field *f, const vector_span *stretch, const name_set *given,
                             double *out, failure *why)
{
    bool *placed = calloc((size_t)given->list.count + 1, sizeof *placed);
    nnqp_code code = placed ? NNQP_OK : FAIL_MEMORY(why);
    for (int i = 0; code == NNQP_OK && stretch->names && i < stretch->count; i++) {
        const int k = names_find(given, stretch->names[i], strlen(stretch->names[i]));
        if (k >= 0 && placed[k])
            code = FAIL_INVALID(why, "%s names \"%.100s\", but two of the %s are called that",
                                f->key, stretch->names[i], stretch->counted);
        else if (k >= 0)
            code = named_value(f, k, &out[i], why);
        if (k >= 0)
            placed[k] = true;
    }
    text_buffer list = {0};
    const char *first = NULL;
    int strays = 0;
    for (int k = 0; code == NNQP_OK && k < given->list.count; k++) {
        const int i = stretch->names ? -1 : position_by_number(stretch, given->list.items[k]);
        if (i >= 0)
            code = named_value(f, k, &out[i], why);
        else if (!placed[k] && strays++ < STRAYS_LISTED)
            buffer_printf(&list, "%s\"%.60s\"", strays > 1 ? ", " : "", given->list.items[k]);
        first = strays == 1 && !first ? given->list.items[k] : first;
    }
    if (code == NNQP_OK && first)
        code = refuse_strays(f, stretch, first, &list, strays, why);
    buffer_free(&list);
    free(placed);
    return code;
}

/* A group {"age": 0}, or a row of numbers under a header. */
static nnqp_code fill_by_name(const field *f, const vector_span *stretch, double *out, failure *why)
{
    const bool group = f->kind == FIELD_GROUP;
    name_set given = {0};
    nnqp_code code = NNQP_OK;
    for (int k = 0; code == NNQP_OK && k < (group ? f->members.count : f->texts.count); k++) {
        const char *name = group ? f->members.items[k].key : f->texts.items[k];
        if (names_find(&given, name, strlen(name)) >= 0)
            code = FAIL_INVALID(why, "%s names \"%.100s\" twice", f->key, name);
        else if (names_add(&given, name, strlen(name)) < 0)
            code = FAIL_MEMORY(why);
    }
    if (code == NNQP_OK)
        code = place_named(f, stretch, &given, out, why);
    names_free(&given);
    return code;
}

static bool is_given_by_name(const field *f, const vector_span *stretch)
{
    if (f->kind == FIELD_GROUP)
        return !fields_find(&f->members, "shape") || !fields_find(&f->members, "values");
    if (f->kind != FIELD_NUMBERS || !stretch->names || f->texts.count == 0 || f->numbers.rows != 1)
        return false;
    /* The header over a lone number may be the key itself. */
    return f->texts.count > 1 || strcmp(f->texts.items[0], f->key) != 0;
}

static nnqp_code fill_in_order(field *f, const vector_span *stretch, double *out, failure *why)
{
    const nnqp_code code = field_as_numbers(f, why);
    if (code != NNQP_OK)
        return code;
    const int length = field_length(f);
    if (length < 0)
        return FAIL_INVALID(why, "%s must be a vector, but is %d by %d", f->key, f->numbers.rows,
                            f->numbers.cols);
    const bool in_cost = stretch->which == NNQP_Q || stretch->which == NNQP_D;
    const bool fills = length == 1 ? f->from_option || !in_cost : length == 0 && is_bound(stretch);
    if (length != stretch->count && !fills)
        return FAIL_INVALID(why, "%s has %d %s, which does not match the %d %s%s", f->key, length,
                            length == 1 ? "entry" : "entries", stretch->count, stretch->counted,
                            f->has_top_line && length == stretch->count - 1
                                ? ": is its first line, taken for a header, meant as a number?"
                                : "");
    if (!fills && length > 0 && !f->numbers.start) {
        memcpy(out, f->numbers.values, (size_t)length * sizeof *out);
        return NNQP_OK;
    }
    for (int i = 0; i < stretch->count; i++)
        out[i] = length == 0 ? stretch->absent : field_entry(f, fills ? 0 : i);
    return NNQP_OK;
}

static const char *entry_fault(const vector_span *stretch, double value)
{
    if (is_null_number(value))
        return "is null";
    if (stretch->equality && fabs(value) >= INFINITE_BOUND)
        return "is infinite";
    return vector_entry_fault(stretch->which, value);
}

nnqp_code field_to_span(field *f, const vector_span *stretch, double *vector, double *lower,
                        failure *why)
{
    double *out = vector + stretch->first;
    const nnqp_code code = is_given_by_name(f, stretch) ? fill_by_name(f, stretch, out, why)
                                                        : fill_in_order(f, stretch, out, why);
    if (code != NNQP_OK)
        return code;
    for (int i = 0; i < stretch->count; i++) {
        if (stretch->which <= NNQP_R && fabs(out[i]) < INFINITE_BOUND)
            continue;
        if (is_null_number(out[i]) && is_bound(stretch))
            out[i] = stretch->absent;
        const char *fault = entry_fault(stretch, out[i]);
        if (fault && stretch->names)
            return FAIL_INVALID(why, "entry %d (%.100s) of %s %s", i + 1, stretch->names[i], f->key,
                                fault);
        if (fault)
            return FAIL_INVALID(why, "entry %d of %s %s", i + 1, f->key, fault);
    }
    if (stretch->equality)
        memcpy(lower + stretch->first, out, (size_t)stretch->count * sizeof *out);
    return NNQP_OK;
}

void negate_values(double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        values[i] = 0 - values[i];
}
