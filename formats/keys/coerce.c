/* Turning a field into the kind of value that its key calls for. */
#include "formats/io/number.h"
#include "formats/keys/triplets.h"
#include "formats/size_limits.h"

#include <stdlib.h>
#include <string.h>

static nnqp_code parse_texts(field *f, failure *why)
{
    const int count = f->texts.count;
    double *values = calloc((size_t)count + 1, sizeof *values);
    if (!values)
        return FAIL_MEMORY(why);
    for (int i = 0; i < count; i++) {
        const char *text = f->texts.items[i];
        if (!number_parse(text, text + strlen(text), &values[i])) {
            free(values);
            return FAIL_INVALID(why, "entry %d of %s is \"%.40s\", not a number", i + 1, f->key,
                                text);
        }
    }
    field_clear(f);
    field_set_list(f, values, count);
    return NNQP_OK;
}

enum { SHAPE, ROWS, COLS, VALUES, PART_COUNT };

static nnqp_code find_sparse_parts(const field *f, const field **parts, failure *why)
{
    static const char *const keys[PART_COUNT] = {"shape", "rows", "cols", "values"};
    for (int k = 0; k < PART_COUNT; k++) {
        parts[k] = fields_find(&f->members, keys[k]);
        if (!parts[k] || parts[k]->kind > FIELD_NUMBERS || field_length(parts[k]) < 0)
            return FAIL_INVALID(why,
                                "%s has no list of numbers \"%s\": a sparse matrix needs shape, "
                                "rows, cols and values",
                                f->key, keys[k]);
    }
    if (f->members.count != PART_COUNT)
        return FAIL_INVALID(why, "%s has other keys than shape, rows, cols and values", f->key);
    if (field_length(parts[SHAPE]) != 2 ||
        !is_index(field_entry(parts[SHAPE], 0), MAX_DIMENSION + 1) ||
        !is_index(field_entry(parts[SHAPE], 1), MAX_DIMENSION + 1))
        return FAIL_INVALID(why, "the shape of %s must be two whole numbers within the limit of %d",
                            f->key, MAX_DIMENSION);
    const int count = field_length(parts[VALUES]);
    if (field_length(parts[ROWS]) != count || field_length(parts[COLS]) != count)
        return FAIL_INVALID(why, "%s has %d rows, %d cols and %d values: they must be as many",
                            f->key, field_length(parts[ROWS]), field_length(parts[COLS]), count);
    return NNQP_OK;
}

static nnqp_code build_sparse(field *f, failure *why)
{
    const field *parts[PART_COUNT];
    nnqp_code code = find_sparse_parts(f, parts, why);
    if (code != NNQP_OK)
        return code;
    const int rows = (int)field_entry(parts[SHAPE], 0), cols = (int)field_entry(parts[SHAPE], 1);
    triplet_list entries = {0};
    for (int k = 0; code == NNQP_OK && k < field_length(parts[VALUES]); k++) {
        const double i = field_entry(parts[ROWS], k), j = field_entry(parts[COLS], k);
        if (!is_index(i, rows) || !is_index(j, cols))
            code = FAIL_INVALID(why,
                                "entry %d of %s is at (%g, %g), which is no place in a %d by %d "
                                "matrix counted from 0",
                                k + 1, f->key, i, j, rows, cols);
        else if (!triplets_add(&entries, (int)i, (int)j, field_entry(parts[VALUES], k)))
            code = FAIL_MEMORY(why);
    }
    if (code == NNQP_OK) {
        field_clear(f);
        code = triplets_to_field(&entries, rows, cols, f, why);
    }
    triplets_free(&entries);
    return code;
}

nnqp_code field_as_numbers(field *f, failure *why)
{
    if (f->kind == FIELD_UNUSABLE)
        return FAIL_INVALID(why, "%s %s", f->key, f->texts.items[0]);
    if (f->kind == FIELD_TEXTS)
        return parse_texts(f, why);
    return f->kind == FIELD_GROUP ? build_sparse(f, why) : NNQP_OK;
}

nnqp_code field_as_texts(field *f, failure *why)
{
    if (f->kind == FIELD_TEXTS)
        return NNQP_OK;
    if (f->kind == FIELD_UNUSABLE)
        return FAIL_INVALID(why, "%s %s", f->key, f->texts.items[0]);
    if (f->kind != FIELD_NUMBERS || field_length(f) < 0)
        return FAIL_INVALID(why, "%s must be text", f->key);
    string_list spelled = {0};
    for (int i = 0; i < field_length(f); i++) {
        char digits[NUMBER_LENGTH];
        if (!strings_add(&spelled, digits, number_print(field_entry(f, i), digits))) {
            strings_free(&spelled);
            return FAIL_MEMORY(why);
        }
    }
    field_clear(f);
    f->kind = FIELD_TEXTS;
    f->texts = spelled;
    return NNQP_OK;
}
