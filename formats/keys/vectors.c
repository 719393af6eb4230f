#include "formats/keys/vectors.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

bool role_span(const nnqp_problem *p, key_role role, vector_span *out)
{
    const int equalities = p->A.rows - p->equality_rows;
    const int inequalities = equalities - p->inequality_rows;
    const vector_span spans[ROLE_COUNT] = {
        [ROLE_LINEAR] = of_variables(p, NNQP_Q, 0),
        [ROLE_CONSTANT] = {NNQP_R, 0, 1, .counted = "constant"},
        [ROLE_TARGET] = {NNQP_D, 0, p->C.rows, .counted = "rows to fit"},
        [ROLE_WEIGHTS] = {NNQP_WEIGHTS, 0, p->C.rows, .absent = 1, .counted = "rows to fit"},
        [ROLE_RIDGE] = {NNQP_RIDGE, 0, 1, .counted = "ridge"},
        [ROLE_ROWS_LOWER] = of_rows(p, NNQP_L, 0, inequalities),
        [ROLE_ROWS_UPPER] = of_rows(p, NNQP_U, 0, inequalities),
        [ROLE_INEQUALITIES_LOWER] = of_rows(p, NNQP_L, inequalities, p->inequality_rows),
        [ROLE_INEQUALITIES_UPPER] = of_rows(p, NNQP_U, inequalities, p->inequality_rows),
        [ROLE_EQUALITIES_VALUE] = of_rows(p, NNQP_U, equalities, p->equality_rows),
        [ROLE_LOWER] = of_variables(p, NNQP_LB, -INFINITY),
        [ROLE_UPPER] = of_variables(p, NNQP_UB, INFINITY),
        [ROLE_SOFT] = of_rows(p, NNQP_SOFT, 0, p->A.rows),
    };
    *out = spans[role];
    out->equality = role == ROLE_EQUALITIES_VALUE;
    return out->counted != NULL;
}

static bool is_bound(const vector_span *span)
{
    return isinf(span->absent) && !span->equality;
}

/* Entries without names answer to their number from 1, alone or as in x3. */
static int position_by_number(const vector_span *span, const char *name)
{
    name += *name == 'x';
    char *end;
    const long number = strtol(name, &end, 10);
    return *end == '\0' && number >= 1 && number <= span->count ? (int)number - 1 : -1;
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

static nnqp_code place_named(const field *f, const vector_span *span, const name_set *given,
                             double *out, failure *why)
{
    bool *placed = calloc((size_t)given->list.count + 1, sizeof *placed);
    nnqp_code code = placed ? NNQP_OK : FAIL_MEMORY(why);
    for (int i = 0; code == NNQP_OK && span->names && i < span->count; i++) {
        const int k = names_find(given, span->names[i], strlen(span->names[i]));
        if (k >= 0 && placed[k])
            code = FAIL_INVALID(why, "%s names \"%.100s\", but two of the %s are called that",
                                f->key, span->names[i], span->counted);
        else if (k >= 0)
            code = named_value(f, k, &out[i], why);
        if (k >= 0)
            placed[k] = true;
    }
    for (int k = 0; code == NNQP_OK && k < given->list.count; k++) {
        const int i = span->names ? -1 : position_by_number(span, given->list.items[k]);
        if (i >= 0)
            code = named_value(f, k, &out[i], why);
        else if (!placed[k])
            code = FAIL_INVALID(why, "%s names \"%.100s\", which is not one of the %s", f->key,
                                given->list.items[k], span->counted);
    }
    free(placed);
    return code;
}

/* A group {"age": 0}, or a row of numbers under a header. */
static nnqp_code fill_by_name(const field *f, const vector_span *span, double *out, failure *why)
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
        code = place_named(f, span, &given, out, why);
    names_free(&given);
    return code;
}

static bool is_given_by_name(const field *f, const vector_span *span)
{
    if (f->kind == FIELD_GROUP)
        return !fields_find(&f->members, "shape") || !fields_find(&f->members, "values");
    if (f->kind != FIELD_NUMBERS || !span->names || f->texts.count == 0 || f->numbers.rows != 1)
        return false;
    /* The header over a lone number may be the key itself. */
    return f->texts.count > 1 || strcmp(f->texts.items[0], f->key) != 0;
}

static nnqp_code fill_in_order(field *f, const vector_span *span, double *out, failure *why)
{
    const nnqp_code code = field_as_numbers(f, why);
    if (code != NNQP_OK)
        return code;
    const int length = field_length(f);
    if (length < 0)
        return FAIL_INVALID(why, "%s must be a vector, but is %d by %d", f->key, f->numbers.rows,
                            f->numbers.cols);
    const bool in_cost = span->which == NNQP_Q || span->which == NNQP_D;
    const bool fills = length == 1 ? f->from_option || !in_cost : length == 0 && is_bound(span);
    if (length != span->count && !fills)
        return FAIL_INVALID(why, "%s has %d %s, which does not match the %d %s", f->key, length,
                            length == 1 ? "entry" : "entries", span->count, span->counted);
    for (int i = 0; i < span->count; i++)
        out[i] = length == 0 ? span->absent : field_entry(f, fills ? 0 : i);
    return NNQP_OK;
}

static const char *entry_fault(const vector_span *span, double value)
{
    if (is_null_number(value))
        return "is null";
    if (span->equality && fabs(value) >= INFINITE_BOUND)
        return "is infinite";
    return vector_entry_fault(span->which, value);
}

nnqp_code field_to_span(field *f, const vector_span *span, double *vector, double *lower,
                        failure *why)
{
    double *out = vector + span->first;
    const nnqp_code code = is_given_by_name(f, span) ? fill_by_name(f, span, out, why)
                                                     : fill_in_order(f, span, out, why);
    if (code != NNQP_OK)
        return code;
    for (int i = 0; i < span->count; i++) {
        if (is_null_number(out[i]) && is_bound(span))
            out[i] = span->absent;
        const char *fault = entry_fault(span, out[i]);
        if (fault && span->names)
            return FAIL_INVALID(why, "entry %d (%.100s) of %s %s", i + 1, span->names[i], f->key,
                                fault);
        if (fault)
            return FAIL_INVALID(why, "entry %d of %s %s", i + 1, f->key, fault);
    }
    if (span->equality)
        memcpy(lower + span->first, out, (size_t)span->count * sizeof *out);
    return NNQP_OK;
}

void negate_values(double *values, size_t count)
{
    for (size_t i = 0; values && i < count; i++)
        values[i] = 0 - values[i];
}
