#include "formats/keys/names.h"

#include "formats/keys/matching.h"
#include "formats/keys/shapes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static nnqp_code align_rows(field *f, name_view wanted, nnqp_problem *p, failure *why)
{
    int *rows = NULL;
    nnqp_code code = f ? match_names(row_labels(f), wanted, false, p, &rows, why) : NNQP_OK;
    if (rows)
        code = field_rearrange(f, rows, NULL, 0, why);
    free(rows);
    return code;
}

/* A side of a square matrix that has no names of its own goes with the other. */
static nnqp_code align_square(field *f, name_view wanted, nnqp_problem *p, failure *why)
{
    if (!f || f->numbers.rows != f->numbers.cols)
        return NNQP_OK;
    int *rows = NULL, *columns = NULL;
    const bool named_rows = !names_only_count(row_labels(f)),
               named_columns = !names_only_count(column_names(f));
    nnqp_code code = match_names(column_names(f), wanted, false, p, &columns, why);
    if (code == NNQP_OK)
        code = match_names(row_labels(f), wanted, false, p, &rows, why);
    if (code == NNQP_OK)
        code = field_rearrange(f, rows || named_rows ? rows : columns,
                               columns || named_columns ? columns : rows, wanted.count, why);
    free(rows);
    free(columns);
    return code;
}

static nnqp_code align_columns(field *f, name_view wanted, bool may_omit, nnqp_problem *p,
                               failure *why)
{
    int *columns = NULL;
    nnqp_code code = f ? match_names(column_names(f), wanted, may_omit, p, &columns, why) : NNQP_OK;
    if (columns)
        code = field_rearrange(f, NULL, columns, wanted.count, why);
    free(columns);
    return code;
}

static const char *first_header(const field *f)
{
    return f && column_names(f).count > 1 ? f->texts.items[0] : NULL;
}

static bool is_headed(const field *f, const char *header)
{
    return header && first_header(f) && strcasecmp(first_header(f), header) == 0;
}

static bool same_first_column(const field *a, const field *b)
{
    if (a->kind != FIELD_NUMBERS || b->kind != FIELD_NUMBERS ||
        a->numbers.rows != b->numbers.rows || a->numbers.rows < 2 || a->numbers.cols < 2 ||
        b->numbers.cols < 2)
        return false;
    for (int i = 0; i < a->numbers.rows; i++)
        if (matrix_entry(&a->numbers, i, 0) != matrix_entry(&b->numbers, i, 0))
            return false;
    return true;
}

/* Tables with the same headers throughout may be one series at two times: there the values must
 * agree as well. pandas' 0, 1, 2 are no headers. */
static bool share_labels(const field *fit, const field *target)
{
    return is_headed(target, first_header(fit)) && !names_only_count(column_names(fit)) &&
           (strcmp(fit->texts.items[1], target->texts.items[1]) != 0 ||
            same_first_column(fit, target));
}

static bool starts_with_count(const field *f)
{
    int i = 0;
    while (i < f->numbers.rows && matrix_entry(&f->numbers, i, 0) == i)
        i++;
    return f->texts.count == 0 && i == f->numbers.rows;
}

/* With no header to settle it, only a data frame's 0, 1, 2, ... is sure enough to be a label. */
static nnqp_code judge_first_column(field *fit, field *target, nnqp_problem *p, failure *why)
{
    if (share_labels(fit, target))
        return field_split_labels(fit, why);
    if (!fit->from_option || !target->from_option || !same_first_column(fit, target))
        return NNQP_OK;
    const bool index = fit->numbers.rows > 2 && starts_with_count(fit) && starts_with_count(target);
    if (!problem_warn(
            p, "%s and %s begin with the same column, which is read as %s", fit->key, target->key,
            index ? "the numbers of the rows; if it is data, give it two different headers"
                  : "data; if it is a label, give it one header in both"))
        return FAIL_MEMORY(why);
    const nnqp_code code = index ? field_split_labels(fit, why) : NNQP_OK;
    return index && code == NNQP_OK ? field_split_labels(target, why) : code;
}

nnqp_code align_fit_rows(key_map *map, nnqp_problem *p, failure *why)
{
    field *fit = map->at[ROLE_FIT], *target = map->at[ROLE_TARGET];
    if (!fit || !target)
        return NNQP_OK;
    nnqp_code code = judge_first_column(fit, target, p, why);
    field *const others[] = {target, map->at[ROLE_WEIGHTS]};
    for (int k = 0; code == NNQP_OK && k < 2; k++) {
        if (is_headed(others[k], fit->label_header))
            code = field_split_labels(others[k], why);
        if (code == NNQP_OK)
            code = align_rows(others[k], row_labels(fit), p, why);
    }
    if (code == NNQP_OK && fit->has_top_line && !target->has_top_line && !target->zero_on_top &&
        target->kind == FIELD_NUMBERS && !target->flat &&
        target->numbers.rows == fit->numbers.rows + 1)
        return FAIL_INVALID(why,
                            "%s has %d rows and %s has %d: is the first line of %s, taken for a "
                            "header, meant as numbers?",
                            fit->key, fit->numbers.rows, target->key, target->numbers.rows,
                            fit->key);
    return code == NNQP_OK ? align_square(map->at[ROLE_WEIGHT_MATRIX], row_labels(fit), p, why)
                           : code;
}

static name_view vector_names(const field *f)
{
    if (f->numbers.cols == 1 && f->labels.count > 0)
        return row_labels(f);
    return f->numbers.rows == 1 ? column_names(f) : (name_view){0};
}

/* --set lb.2=0 counts the variables, which it can only while they have no names. */
static bool counts_variables(const field_list *patches, const key_map *map, name_view names)
{
    for (const field *patch = patches->items; patch && patch < patches->items + patches->count;
         patch++) {
        const key_role role = role_of_key(patch->key, map->convention);
        const name_view first = {.items = &patch->members.items[0].key, .count = 1};
        if ((role == ROLE_LINEAR || role == ROLE_LOWER || role == ROLE_UPPER) &&
            count_shared_names(first, names) == 0)
            return true;
    }
    return false;
}

/* Where the cost's matrix has no header: any other part that names every variable. */
static name_view names_elsewhere(const key_map *map)
{
    static const key_role roles[] = {ROLE_HESSIAN,    ROLE_LINEAR, ROLE_ROWS, ROLE_INEQUALITIES,
                                     ROLE_EQUALITIES, ROLE_LOWER,  ROLE_UPPER};
    const int n = count_of_variables(map);
    for (size_t k = 0; n > 1 && k < sizeof roles / sizeof *roles; k++) {
        const field *f = map->at[roles[k]];
        const name_view names = !f                         ? (name_view){0}
                                : roles[k] == ROLE_HESSIAN ? row_labels(f)
                                : is_matrix_role(roles[k]) ? column_names(f)
                                                           : vector_names(f);
        if (names.count == n && !names_only_count(names))
            return names;
    }
    return (name_view){0};
}

static nnqp_code keep_variable_names(field *owner, name_view names, nnqp_problem *p, failure *why)
{
    string_list kept = {0};
    bool ok = !owner || field_take_texts(owner, &kept);
    for (int k = 0; ok && !owner && k < names.count; k++)
        ok = strings_add(&kept, names.items[k], strlen(names.items[k]));
    p->variable_names = kept.items;
    p->n = kept.count;
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

/* Labels that only count name no rows, but they still order a right-hand side. */
static nnqp_code align_blocks(key_map *map, name_view variables, nnqp_problem *p, failure *why)
{
    const field *stated = map->at[ROLE_ROW_NAMES];
    nnqp_code code = NNQP_OK;
    int total = 0;
    for (int b = 0; b < ROW_BLOCKS; b++)
        total += map->at[row_blocks[b].rows] ? map->at[row_blocks[b].rows]->numbers.rows : 0;
    for (int b = 0, first = 0; code == NNQP_OK && b < ROW_BLOCKS; b++) {
        field *rows = map->at[row_blocks[b].rows];
        if (!rows)
            continue;
        code = align_columns(rows, variables, true, p, why);
        if (code == NNQP_OK && stated && stated->texts.count == total)
            code = align_rows(
                rows,
                (name_view){stated->texts.items + first, rows->numbers.rows, "row_names", NULL}, p,
                why);
        for (key_role side = row_blocks[b].lower; code == NNQP_OK && side <= row_blocks[b].upper;
             side++)
            if (!stated && names_only_count(row_labels(rows)))
                code = align_rows(map->at[side], row_labels(rows), p, why);
        first += rows->numbers.rows;
    }
    return code;
}

nnqp_code align_matrices(key_map *map, const field_list *patches, nnqp_problem *p, failure *why)
{
    field *cost = map->at[map->at[ROLE_FIT] ? ROLE_FIT : ROLE_HESSIAN];
    const field *stated = map->at[ROLE_VARIABLE_NAMES];
    const bool headed = !stated && cost && column_names(cost).count > 0;
    const name_view found =
        stated   ? (name_view){.items = stated->texts.items, .count = stated->texts.count}
        : headed ? column_names(cost)
                 : names_elsewhere(map);
    const bool passing = !stated && !headed && counts_variables(patches, map, found);
    nnqp_code code = keep_variable_names(headed ? cost : NULL, found, p, why);
    const name_view variables = {p->variable_names, p->n, "variables", NULL};
    if (code == NNQP_OK)
        code = align_square(map->at[ROLE_HESSIAN], variables, p, why);
    if (code == NNQP_OK)
        code = align_columns(map->at[ROLE_FIT], variables, false, p, why);
    if (code == NNQP_OK)
        code = align_blocks(map, variables, p, why);
    if (passing) {
        strings_free(&(string_list){p->variable_names, p->n, p->n});
        p->variable_names = NULL;
    }
    if (code == NNQP_OK && p->variable_names && count_of_variables(map) != p->n)
        return FAIL_INVALID(why, "%s has %d names, which does not match the %d variables",
                            stated ? stated->key : "a header", p->n, count_of_variables(map));
    return code;
}

static bool add_block_names(const field *rows, int count, const char *stem, string_list *out)
{
    const bool labelled =
        rows && rows->labels.count == count && !names_only_count(row_labels(rows));
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        char numbered[sizeof "ineq2147483647"];
        snprintf(numbered, sizeof numbered, "%s%u", stem, i + 1U);
        const char *name = labelled ? rows->labels.items[i] : numbered;
        ok = strings_add(out, name, strlen(name));
    }
    return ok;
}

/* The file's row_names need not cover a block that --set adds. */
nnqp_code name_rows(const key_map *map, nnqp_problem *p, failure *why)
{
    static const char *const stems[ROW_BLOCKS] = {"row", "ineq", "eq"};
    int counts[ROW_BLOCKS];
    count_block_rows(p, counts);
    field *stated = map->at[ROLE_ROW_NAMES];
    int own = 0;
    bool labelled = false, ok = true;
    for (int b = 0; b < ROW_BLOCKS; b++) {
        const field *rows = map->at[row_blocks[b].rows];
        own += rows && !rows->from_option ? counts[b] : 0;
        labelled |= rows && !names_only_count(row_labels(rows));
    }
    const bool whole = stated && stated->texts.count == p->A.rows;
    if (stated && !whole && stated->texts.count != own)
        return FAIL_INVALID(why, "%s has %d names, which does not match the %d rows", stated->key,
                            stated->texts.count, p->A.rows);
    string_list names = {0};
    ok = !whole || field_take_texts(stated, &names);
    for (int b = 0, next = 0; ok && !whole && (stated || labelled) && b < ROW_BLOCKS; b++) {
        const field *rows = map->at[row_blocks[b].rows];
        const bool covered = stated && rows && !rows->from_option;
        for (int i = 0; ok && covered && i < counts[b]; i++, next++)
            ok = strings_add(&names, stated->texts.items[next], strlen(stated->texts.items[next]));
        ok = ok && (covered || add_block_names(rows, counts[b], stems[b], &names));
    }
    if (!ok)
        strings_free(&names);
    p->row_names = names.items;
    return ok ? NNQP_OK : FAIL_MEMORY(why);
}

/* A lone number under a header such as "limit" is not named by it, unless it could be. */
static bool may_go_by_position(const field *f, name_view given, const vector_span *stretch)
{
    const bool of_rows = stretch->which == NNQP_L || stretch->which == NNQP_U;
    return given.count == stretch->count || (given.count == 1 && f->labels.count == 0 && of_rows);
}

nnqp_code view_vector(const field *f, const vector_span *stretch, nnqp_problem *p, field *view,
                      failure *why)
{
    *view = *f;
    view->borrowed = true;
    view->texts = (string_list){0};
    if (f->zero_on_top && f->numbers.rows == stretch->count + 1) {
        view->numbers.values++;
        view->numbers.rows--;
        return problem_warn(p, "the first line of %s, 0, is taken for pandas' header", f->key)
                   ? NNQP_OK
                   : FAIL_MEMORY(why);
    }
    const name_view given = vector_names(f),
                    wanted = {stretch->names, stretch->count, stretch->counted, NULL};
    if (given.count == 0 || !stretch->names ||
        (given.count == stretch->count && names_only_count(given) && names_only_count(wanted)))
        return NNQP_OK;
    const int shared = count_shared_names(given, wanted);
    if (shared == 0 && may_go_by_position(f, given, stretch))
        return (given.count == 1 && f->labels.count == 0) || warn_of_positions(given, wanted, p)
                   ? NNQP_OK
                   : FAIL_MEMORY(why);
    view->numbers = (matrix){.rows = 1, .cols = given.count, .values = f->numbers.values};
    view->texts = given.items == f->labels.items ? f->labels : f->texts;
    return shared < 0 ? FAIL_MEMORY(why) : NNQP_OK;
}
