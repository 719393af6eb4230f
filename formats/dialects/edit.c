#include "formats/dialects/edit.h"

#include "formats/keys/triplets.h"
#include "formats/size_limits.h"
#include "src/problem/problem.h"

#include <math.h>
#include <stdlib.h>

static span next_key(const char **keys)
{
    const span key = {*keys, *keys + strcspn(*keys, "| ")};
    *keys = key.end + (*key.end == '|');
    return key;
}

static field *find(const field_list *fields, span key)
{
    for (int i = 0; i < fields->count; i++)
        if (span_equals(span_of(fields->items[i].key), key))
            return &fields->items[i];
    return NULL;
}

field *edit_given(const field_list *fields, const char *keys)
{
    while (*keys && *keys != ' ') {
        field *f = find(fields, next_key(&keys));
        if (f && f->kind != FIELD_EMPTY)
            return f;
    }
    return NULL;
}

bool edit_lists(const char *words, const char *key)
{
    for (const char *at = words; at && *at; at += *at != '\0') {
        const size_t length = strcspn(at, "|> ");
        if (length == strlen(key) && strncmp(at, key, length) == 0)
            return true;
        at += length;
    }
    return false;
}

bool edit_says(const field *f, const char *words)
{
    return f && f->kind == FIELD_TEXTS && f->texts.count == 1 &&
           span_is_any(span_of(f->texts.items[0]), words);
}

int edit_vector_length(const field *f)
{
    return f && f->kind == FIELD_NUMBERS ? field_length(f) : -1;
}

/* 0 where the field does not state it. */
static int column_count(const field *f)
{
    const field *shape = f ? fields_find(&f->members, "shape") : NULL;
    if (edit_vector_length(shape) == 2 && is_index(field_entry(shape, 1), MAX_DIMENSION + 1))
        return (int)field_entry(shape, 1);
    return f && f->kind == FIELD_NUMBERS && !f->flat ? f->numbers.cols : 0;
}

int edit_count_variables(const field_list *fields)
{
    const field *hessian = edit_given(fields, "P|H|Q");
    if (hessian)
        return hessian->flat ? (int)sqrt(hessian->numbers.cols) : column_count(hessian);
    const int columns = column_count(edit_given(fields, "C|R|A|G|A_ub|A_eq"));
    const int length = edit_vector_length(edit_given(fields, "q|c|f"));
    return columns > 0 ? columns : length > 0 ? length : 0;
}

static void remove_field(field_list *fields, field *f)
{
    field_clear(f);
    free(f->key);
    fields->count--;
    memmove(f, f + 1, (size_t)(fields->items + fields->count - f) * sizeof *f);
}

void edit_remove(field_list *fields, const char *keys)
{
    while (*keys && *keys != ' ') {
        field *f = find(fields, next_key(&keys));
        if (f)
            remove_field(fields, f);
    }
}

/* Move the value of `from`, in `source`, under the key `to` of `fields`. */
static nnqp_code move(field_list *source, span from, field_list *fields, span to, failure *why)
{
    const field *old = find(source, from), *taken = find(fields, to);
    if (!old)
        return NNQP_OK;
    if (taken && taken->kind != FIELD_EMPTY && old->kind != FIELD_EMPTY)
        return FAIL_INVALID(why, "%s and %s give the same part of the problem: keep one", old->key,
                            taken->key);
    if (!taken || old->kind != FIELD_EMPTY) {
        char *key = strndup(to.at, span_length(to));
        field *target = key ? fields_replace(fields, key) : NULL;
        free(key);
        if (!target)
            return FAIL_MEMORY(why);
        field *value = find(source, from);
        key = target->key;
        *target = *value;
        target->key = key;
        *value = (field){.key = value->key};
    }
    remove_field(source, find(source, from));
    return NNQP_OK;
}

static nnqp_code move_all(field_list *source, field_list *fields, const char *changes, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (span rest = span_of(changes); code == NNQP_OK && rest.at < rest.end;) {
        const span change = span_next_word(&rest);
        const char *arrow = strchr(change.at, '>');
        code = move(source, (span){change.at, arrow}, fields, (span){arrow + 1, change.end}, why);
    }
    return code;
}

nnqp_code edit_rename(field_list *fields, const char *changes, failure *why)
{
    return move_all(fields, fields, changes, why);
}

nnqp_code edit_hoist(field_list *fields, const char *group, const char *changes, failure *why)
{
    field *f = fields_find(fields, group);
    field_list members = f->members;
    f->members = (field_list){0};
    remove_field(fields, f);
    const nnqp_code code = move_all(&members, fields, changes, why);
    fields_free(&members);
    return code;
}

nnqp_code edit_numbers(field_list *fields, const char *key, field **out, failure *why)
{
    field *f = edit_given(fields, key);
    const nnqp_code code = f ? field_as_numbers(f, why) : NNQP_OK;
    *out = code == NNQP_OK ? edit_given(fields, key) : NULL;
    return code;
}

nnqp_code edit_count(field_list *fields, const char *key, int *out, failure *why)
{
    field *f;
    *out = 0;
    const nnqp_code code = edit_numbers(fields, key, &f, why);
    if (!f)
        return code;
    if (field_length(f) != 1 || !is_index(field_entry(f, 0), MAX_DIMENSION + 1))
        return FAIL_INVALID(why, "%s must be one whole number that is not negative", f->key);
    *out = (int)field_entry(f, 0);
    return NNQP_OK;
}

double *edit_fill(field_list *fields, const char *key, int count, double value)
{
    field *f = fields_replace(fields, key);
    double *values = f ? vector_filled((size_t)count, value) : NULL;
    if (values)
        field_set_list(f, values, count);
    return values;
}

bool edit_transpose(field *f)
{
    matrix turned;
    if (f->flat) /* one row or one column, whichever fits */
        return true;
    if (!matrix_transpose(&turned, &f->numbers))
        return false;
    field_clear(f);
    field_set_matrix(f, &turned);
    return true;
}
