#include "formats/keys/matching.h"

#include "formats/io/buffer.h"
#include "formats/io/number.h"
#include "formats/size_limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { NAMES_LISTED = 8, TITLE_LENGTH = 64 };

bool names_only_count(name_view names)
{
    const int first = names.count > 0 && strcmp(names.items[0], "1") == 0;
    for (int k = 0; k < names.count; k++) {
        char *end;
        if (strtol(names.items[k], &end, 10) != first + k || *end || end == names.items[k])
            return false;
    }
    return true;
}

static const char *title_of(name_view names, char out[TITLE_LENGTH])
{
    snprintf(out, TITLE_LENGTH, names.key ? "the %s of %.30s" : "the %s", names.kind, names.key);
    return out;
}

/* The position in `wanted` of each given name, or -1; NULL when memory is short. */
static int *find_places(name_view given, name_view wanted)
{
    name_index index = {0};
    int *places = calloc((size_t)given.count + 1, sizeof *places);
    bool ok = places != NULL;
    for (int k = 0; ok && k < wanted.count; k++)
        ok = name_index_find(&index, wanted.items, wanted.items[k], strlen(wanted.items[k])) >= 0 ||
             name_index_add(&index, wanted.items, k);
    for (int k = 0; ok && k < given.count; k++)
        places[k] = name_index_find(&index, wanted.items, given.items[k], strlen(given.items[k]));
    name_index_free(&index);
    if (ok)
        return places;
    free(places);
    return NULL;
}

int count_shared_names(name_view given, name_view wanted)
{
    int *places = find_places(given, wanted), shared = places ? 0 : -1;
    for (int k = 0; places && k < given.count; k++)
        shared += places[k] >= 0;
    free(places);
    return shared;
}

bool warn_of_positions(name_view given, name_view wanted, nnqp_problem *p)
{
    char titles[2][TITLE_LENGTH];
    return names_only_count(given) || names_only_count(wanted) ||
           problem_warn(
               p,
               "%s (%.40s, ...) and %s (%.40s, ...) share no name, so they are matched by position",
               title_of(given, titles[0]), given.items[0], title_of(wanted, titles[1]),
               wanted.items[0]);
}

/* Fail if any of `names` is not among `others`. */
static nnqp_code require_among(name_view names, name_view others, failure *why)
{
    int *places = find_places(names, others), strays = 0;
    text_buffer list = {0};
    for (int k = 0; places && k < names.count; k++)
        if (places[k] < 0 && strays++ < NAMES_LISTED)
            buffer_printf(&list, "%s\"%.40s\"", strays > 1 ? ", " : "", names.items[k]);
    if (strays > NAMES_LISTED)
        buffer_printf(&list, " and %d more", strays - NAMES_LISTED);
    char titles[2][TITLE_LENGTH];
    const nnqp_code code =
        !places || list.failed ? FAIL_MEMORY(why)
        : strays ? FAIL_INVALID(why, "%s have names that %s lack: %s", title_of(names, titles[0]),
                                title_of(others, titles[1]), list.data)
                 : NNQP_OK;
    free(places);
    buffer_free(&list);
    return code;
}

static nnqp_code require_distinct(name_view names, failure *why)
{
    int *places = find_places(names, names), k = 0;
    if (!places)
        return FAIL_MEMORY(why);
    while (k < names.count && places[k] == k)
        k++;
    free(places);
    char title[TITLE_LENGTH];
    return k == names.count
               ? NNQP_OK
               : FAIL_INVALID(why,
                              "two of %s are called \"%.100s\", so they cannot be matched by name",
                              title_of(names, title), names.items[k]);
}

static bool same_names(name_view a, name_view b)
{
    for (int k = 0; a.count == b.count && k < a.count; k++)
        if (strcmp(a.items[k], b.items[k]) != 0)
            return false;
    return a.count == b.count;
}

nnqp_code match_names(name_view given, name_view wanted, bool may_omit, nnqp_problem *p,
                      int **places, failure *why)
{
    *places = NULL;
    if (given.count == 0 || wanted.count == 0 || same_names(given, wanted) ||
        (given.count == wanted.count && names_only_count(given) && names_only_count(wanted)))
        return NNQP_OK;
    const int shared = count_shared_names(given, wanted);
    if (shared < 0 || (shared == 0 && !warn_of_positions(given, wanted, p)))
        return FAIL_MEMORY(why);
    if (shared == 0 && (given.count == wanted.count || !may_omit))
        return NNQP_OK;
    nnqp_code code = require_among(given, wanted, why);
    if (code == NNQP_OK && !may_omit)
        code = require_among(wanted, given, why);
    if (code == NNQP_OK)
        code = require_distinct(given, why);
    if (code == NNQP_OK)
        code = require_distinct(wanted, why);
    if (code == NNQP_OK && !(*places = find_places(given, wanted)))
        return FAIL_MEMORY(why);
    return code;
}

/* Give the field new parts, or free them if they could not all be made. */
static nnqp_code replace_parts(field *f, field *parts, bool made, failure *why)
{
    parts->key = f->key;
    parts->kind = FIELD_NUMBERS;
    parts->from_option = f->from_option;
    parts->has_top_line = f->has_top_line;
    field_clear(made ? f : parts);
    if (made)
        *f = *parts;
    return made ? NNQP_OK : FAIL_MEMORY(why);
}

static bool copy_names(char *const *names, int count, string_list *out)
{
    bool ok = true;
    for (int k = 0; ok && k < count; k++)
        ok = strings_add(out, names[k], strlen(names[k]));
    return ok;
}

nnqp_code field_rearrange(field *f, const int *rows, const int *columns, int width, failure *why)
{
    const matrix *a = &f->numbers;
    if (!rows && !columns)
        return NNQP_OK;
    width = columns ? width : a->cols;
    if (!shape_within_limits(a->rows, width, true))
        return FAIL_INVALID(why, "%s, matched by name, %s", f->key, BEYOND_LIMITS);
    field moved = {0};
    bool ok = matrix_create_dense(&moved.numbers, a->rows, width) &&
              copy_names(f->texts.items, columns ? 0 : f->texts.count, &moved.texts) &&
              copy_names(f->labels.items, f->labels.count, &moved.labels);
    for (int i = 0; ok && i < a->rows; i++) {
        const int to = rows ? rows[i] : i;
        const matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            moved.numbers
                .values[(size_t)to * (size_t)width +
                        (size_t)(columns ? columns[row_column(row, k)] : row_column(row, k))] =
                row.values[k];
        if (to != i && f->labels.count > 0) {
            free(moved.labels.items[to]);
            ok = (moved.labels.items[to] = strdup(f->labels.items[i])) != NULL;
        }
    }
    return replace_parts(f, &moved, ok, why);
}

nnqp_code field_split_labels(field *f, failure *why)
{
    const matrix *a = &f->numbers;
    const bool labelled = !names_only_count(row_labels(f));
    const bool headed = f->texts.count > 0;
    field rest = {.label_header = strdup(headed ? f->texts.items[0] : "")};
    bool ok = rest.label_header && matrix_create_dense(&rest.numbers, a->rows, a->cols - 1) &&
              (!headed || copy_names(f->texts.items + 1, f->texts.count - 1, &rest.texts)) &&
              copy_names(f->labels.items, labelled ? f->labels.count : 0, &rest.labels);
    for (int i = 0; ok && i < a->rows; i++) {
        char digits[NUMBER_LENGTH];
        ok = labelled ||
             strings_add(&rest.labels, digits, number_print(matrix_entry(a, i, 0), digits));
        for (int j = 1; j < a->cols; j++)
            rest.numbers.values[(size_t)i * (size_t)(a->cols - 1) + (size_t)j - 1] =
                matrix_entry(a, i, j);
    }
    return replace_parts(f, &rest, ok, why);
}
