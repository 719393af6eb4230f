#include "formats/keys/fields.h"

#include "formats/io/grow.h"
#include "formats/size_limits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const uint64_t null_bits = 0x7FF800006E756C6CU; /* a quiet NaN that spells "null" */

field *fields_add(field_list *list, const char *key)
{
    field *items = grow(list->items, list->count, &list->capacity, sizeof *items);
    if (!items)
        return NULL;
    list->items = items;
    char *copy = strdup(key);
    if (!copy)
        return NULL;
    items[list->count] = (field){.key = copy};
    return &items[list->count++];
}

field *fields_find(const field_list *list, const char *key)
{
    for (int i = 0; i < list->count; i++)
        if (list->items[i].key[0] == key[0] && strcmp(list->items[i].key, key) == 0)
            return &list->items[i];
    return NULL;
}

field *fields_replace(field_list *list, const char *key)
{
    field *f = fields_find(list, key);
    if (!f)
        return fields_add(list, key);
    field_clear(f);
    return f;
}

void fields_free(field_list *list)
{
    for (int i = 0; i < list->count; i++) {
        field_clear(&list->items[i]);
        free(list->items[i].key);
    }
    free(list->items);
    strings_free(&list->warnings);
    *list = (field_list){0};
}

__attribute__((format(printf, 2, 0))) static bool add_formatted(string_list *list,
                                                                const char *format, va_list values)
{
    char text[FAILURE_LENGTH];
    vsnprintf(text, sizeof text, format, values);
    return strings_add(list, text, strlen(text));
}

bool fields_warn(field_list *list, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const bool ok = add_formatted(&list->warnings, format, values);
    va_end(values);
    return ok;
}

void field_clear(field *f)
{
    if (!f->borrowed) {
        matrix_free(&f->numbers);
        strings_free(&f->texts);
        fields_free(&f->members);
        strings_free(&f->labels);
        free(f->label_header);
    }
    *f = (field){.key = f->key, .from_option = f->from_option};
}

void field_set_matrix(field *f, matrix *numbers)
{
    if (numbers->rows == 0 || numbers->cols == 0) {
        matrix_free(numbers);
        return;
    }
    f->kind = FIELD_NUMBERS;
    f->numbers = *numbers;
    *numbers = (matrix){0};
}

void field_set_list(field *f, double *values, int count)
{
    field_set_matrix(f, &(matrix){.rows = 1, .cols = count, .values = values});
    f->flat = true;
}

nnqp_code field_set_number(field *f, double value, failure *why)
{
    double *values = malloc(sizeof *values);
    if (!values)
        return FAIL_MEMORY(why);
    *values = value;
    field_set_list(f, values, 1);
    return NNQP_OK;
}

nnqp_code field_add_text(field *f, const char *text, size_t length, failure *why)
{
    f->kind = FIELD_TEXTS;
    return strings_add(&f->texts, text, length) ? NNQP_OK : FAIL_MEMORY(why);
}

nnqp_code field_refuse(field *f, failure *why, const char *format, ...)
{
    field_clear(f);
    f->kind = FIELD_UNUSABLE;
    va_list values;
    va_start(values, format);
    const bool ok = add_formatted(&f->texts, format, values);
    va_end(values);
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

bool field_take_matrix(field *f, matrix *out)
{
    if (f->borrowed)
        return matrix_copy(out, &f->numbers);
    *out = f->numbers;
    f->numbers = (matrix){0};
    return true;
}

bool field_take_texts(field *f, string_list *out)
{
    *out = (string_list){0};
    if (!f->borrowed) {
        *out = f->texts;
        f->texts = (string_list){0};
        return true;
    }
    for (int i = 0; i < f->texts.count; i++) {
        if (!strings_add(out, f->texts.items[i], strlen(f->texts.items[i]))) {
            strings_free(out);
            return false;
        }
    }
    return true;
}

int field_length(const field *f)
{
    const matrix *a = &f->numbers;
    return a->rows == 1 ? a->cols : a->cols <= 1 ? a->rows : -1;
}

double field_entry(const field *f, int i)
{
    const matrix *a = &f->numbers;
    if (!a->start)
        return a->values[i];
    return a->rows == 1 ? matrix_entry(a, 0, i) : matrix_entry(a, i, 0);
}

bool shape_within_limits(double rows, double cols, bool dense)
{
    const size_t most_entries = MAX_DENSE_ENTRIES;
    if (dense && (rows == 1 || cols == 1)) /* perhaps the values of a sparse matrix */
        return rows * cols <= (double)most_entries;
    return rows <= MAX_DIMENSION && cols <= MAX_DIMENSION &&
           (!dense || rows * cols <= (double)most_entries);
}

double null_number(void)
{
    double value;
    memcpy(&value, &null_bits, sizeof value);
    return value;
}

bool is_null_number(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits == null_bits;
}
