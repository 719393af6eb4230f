#include "formats/keys/assemble.h"

#include "formats/dialects/dialects.h"
#include "formats/keys/filling.h"
#include "formats/keys/fit.h"
#include "formats/keys/matching.h"
#include "formats/keys/names.h"
#include "formats/keys/shapes.h"
#include "formats/keys/vectors.h"
#include "formats/size_limits.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A saved workspace may hold hundreds of other variables. */
enum { UNKNOWN_KEYS_NAMED = 8 };

/* A struct called s is no vector; but bounds by name may well name variables b and c. */
static bool holds_problem(const field_list *fields)
{
    for (int i = 0; i < fields->count; i++) {
        const field *f = &fields->items[i];
        const key_role role = role_of_key(f->key, CONVENTION_NNQP);
        if (role == ROLE_LOWER || role == ROLE_UPPER ||
            (is_data_role(role) && role <= ROLE_SOFT && !holds_problem(&f->members)))
            return true;
    }
    return false;
}

/* The file's own keys, or those of its one struct that is a problem. */
static nnqp_code find_problem(field_list *fields, field_list **out, failure *why)
{
    *out = fields;
    if (holds_problem(fields))
        return NNQP_OK;
    const field *found = NULL;
    for (int i = 0; i < fields->count; i++) {
        field *f = &fields->items[i];
        if (!holds_problem(&f->members))
            continue;
        if (found)
            return FAIL_INVALID(why, "%.100s and %.100s are both problems: keep one in a file",
                                found->key, f->key);
        found = f;
        *out = &f->members;
    }
    for (int i = 0; found && i < fields->warnings.count; i++)
        if (!fields_warn(*out, "%s", fields->warnings.items[i]))
            return FAIL_MEMORY(why);
    return NNQP_OK;
}

static nnqp_code lend_sets(const field_list *sets, field_list *fields, failure *why)
{
    for (int i = 0; i < sets->count; i++) {
        field *f = fields_replace(fields, sets->items[i].key);
        if (!f)
            return FAIL_MEMORY(why);
        char *key = f->key;
        *f = sets->items[i];
        f->key = key;
        f->borrowed = f->from_option = true;
    }
    return NNQP_OK;
}

/* Before the keys are resolved, since a sparse matrix of no rows is an absent one. */
static nnqp_code make_matrices(field_list *fields, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (int i = 0; code == NNQP_OK && i < fields->count; i++) {
        field *f = &fields->items[i];
        if (f->kind <= FIELD_NUMBERS)
            continue;
        const key_role role = role_of_key(f->key, CONVENTION_NNQP);
        if (is_matrix_role(role) || (is_data_role(role) && f->kind == FIELD_UNUSABLE) ||
            (role == ROLE_TARGET && f->kind == FIELD_GROUP))
            code = field_as_numbers(f, why);
    }
    return code;
}

static bool is_text(const field *f, const char *text)
{
    return f && f->kind == FIELD_TEXTS && f->texts.count == 1 && !strcmp(f->texts.items[0], text);
}

static nnqp_code check_version(const field_list *fields, failure *why)
{
    const field *f = fields_find(fields, "format");
    if (f && f->kind == FIELD_NUMBERS && field_length(f) == 1 && field_entry(f, 0) > NEWEST_FORMAT)
        return FAIL_INVALID(why, "the file is in format %g, and this nnqp reads up to format %d",
                            field_entry(f, 0), NEWEST_FORMAT);
    return NNQP_OK;
}

static nnqp_code read_truth(field *f, bool *out, failure *why)
{
    const nnqp_code code = f ? field_as_texts(f, why) : NNQP_OK;
    *out = is_text(f, "true") || is_text(f, "1");
    if (code == NNQP_OK && f && !*out && !is_text(f, "false") && !is_text(f, "0"))
        return FAIL_INVALID(why, "%s must be true or false, 1 or 0", f->key);
    return code;
}

static nnqp_code read_marks(const key_map *map, nnqp_problem *p, failure *why)
{
    const field *f = map->at[ROLE_DISCRETE];
    if (f && (f->kind != FIELD_NUMBERS || matrix_nonzeros(&f->numbers) > 0))
        return FAIL_INVALID(why, "%s marks integer variables, which are not supported", f->key);
    nnqp_code code = read_truth(map->at[ROLE_MAXIMISE], &p->maximise, why);
    if (code == NNQP_OK)
        code = read_truth(map->at[ROLE_INTERCEPT], &p->intercept, why);
    for (key_role role = ROLE_NAME; code == NNQP_OK && role <= ROLE_ROW_NAMES; role++)
        code = map->at[role] ? field_as_texts(map->at[role], why) : NNQP_OK;
    if (code == NNQP_OK && p->maximise && map->at[ROLE_FIT])
        return FAIL_INVALID(why, "a least-squares cost cannot be maximised");
    return code;
}

/* The header of a d of one column names its problem too. */
static nnqp_code take_name(const key_map *map, nnqp_problem *p, failure *why)
{
    const field *name = map->at[ROLE_NAME], *target = map->at[ROLE_TARGET];
    if (!name && target && column_names(target).count == 1 &&
        !names_only_count(column_names(target)) && strcmp(target->texts.items[0], target->key) != 0)
        name = target;
    if (!name || name->texts.items[0][0] == '\0')
        return NNQP_OK;
    if (name->texts.count > 1)
        return FAIL_INVALID(why, "name must be one text, but is %d", name->texts.count);
    p->name = strdup(name->texts.items[0]);
    return p->name ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code take_shapes(key_map *map, const amendments *amend, nnqp_problem *p, failure *why)
{
    if (amend->intercept && p->intercept)
        return FAIL_INVALID(why, "--intercept: the problem has one already");
    p->intercept |= amend->intercept;
    nnqp_code code = align_fit_rows(map, p, why);
    if (code == NNQP_OK && amend->intercept)
        code = add_intercept(map->at[ROLE_FIT], why);
    if (code == NNQP_OK)
        code = align_matrices(map, &amend->patches, p, why);
    if (code == NNQP_OK)
        code = take_matrices(map, p, why);
    if (code == NNQP_OK)
        code = name_rows(map, p, why);
    return code == NNQP_OK ? take_name(map, p, why) : code;
}

static nnqp_code build(key_map *map, const amendments *amend, nnqp_problem *p, key_layout *layout,
                       failure *why)
{
    *layout = (key_layout){.convention = convention_name(map->convention)};
    keys_describe(map, layout->meaning);
    nnqp_code code = read_marks(map, p, why);
    if (code == NNQP_OK)
        code = take_shapes(map, amend, p, why);
    if (code == NNQP_OK && is_text(map->at[ROLE_SOLVER], "lsqnonneg") &&
        !(p->lb = vector_filled((size_t)p->n, 0)))
        code = FAIL_MEMORY(why); /* that problem structure implies its bounds */
    if (code == NNQP_OK)
        code = take_vectors(map, amend, p, why);
    p->d_columns += p->d_columns == 0;
    if (code == NNQP_OK && map->at[ROLE_WEIGHT_MATRIX] && !p->weights)
        code = apply_weight_matrix(map->at[ROLE_WEIGHT_MATRIX], p, &layout->whitened, why);
    if (code == NNQP_OK && p->maximise) {
        negate_values(p->P.values, matrix_stored(&p->P));
        negate_values(p->q, (size_t)p->n);
        negate_values(&p->r, 1);
    }
    if (code == NNQP_OK)
        code = problem_finish(p, why);
    count_block_rows(p, layout->block_rows);
    return code == NNQP_OK ? take_constraints(map, amend, p, why) : code;
}

const char *key_hint(const char *key, char out[HINT_LENGTH])
{
    const char *nearest = nearest_key(key);
    if (nearest)
        snprintf(out, HINT_LENGTH, "; the nearest known key is \"%s\"", nearest);
    return nearest ? out : "";
}

static bool add_warnings(const field_list *fields, nnqp_problem *p)
{
    bool ok = true;
    for (int i = 0; ok && i < fields->warnings.count; i++)
        ok = problem_warn(p, "%s", fields->warnings.items[i]);
    int unknown = 0;
    char hint[HINT_LENGTH];
    for (int i = 0; ok && i < fields->count; i++) {
        const char *key = fields->items[i].key;
        if (!key_find(key) && ++unknown <= UNKNOWN_KEYS_NAMED)
            ok = problem_warn(p, "unknown key \"%.100s\" is ignored%s", key, key_hint(key, hint));
    }
    if (ok && unknown > UNKNOWN_KEYS_NAMED)
        ok = problem_warn(p, "%d more unknown keys are ignored", unknown - UNKNOWN_KEYS_NAMED);
    return ok;
}

/* A mistyped key is the likeliest cause of a missing one. */
static nnqp_code mention_unknown_key(const field_list *fields, failure *why)
{
    for (int i = 0; why && i < fields->count; i++) {
        const field *f = &fields->items[i];
        if (key_find(f->key))
            continue;
        char hint[HINT_LENGTH];
        const size_t length = strlen(why->message);
        if (f->kind == FIELD_UNUSABLE)
            snprintf(why->message + length, sizeof why->message - length, " (%.100s %s)", f->key,
                     f->texts.items[0]);
        else
            snprintf(why->message + length, sizeof why->message - length,
                     " (the key \"%.100s\" is unknown%s)", f->key, key_hint(f->key, hint));
        break;
    }
    return NNQP_INVALID;
}

static nnqp_code map_keys(field_list *fields, const amendments *amend, key_map *map, failure *why)
{
    nnqp_code code = check_version(fields, why);
    if (code == NNQP_OK)
        code = lend_sets(&amend->sets, fields, why);
    if (code == NNQP_OK && amend->response)
        code = split_response(fields, amend->response, why);
    if (code == NNQP_OK)
        code = make_matrices(fields, why);
    if (code != NNQP_OK)
        return code;
    if (!holds_problem(fields))
        code = FAIL_INVALID(why,
                            "there is no problem here: expected keys such as P and q, or C and d");
    else
        code = keys_resolve(fields, amend->forced, map, why);
    return code == NNQP_OK ? code : mention_unknown_key(fields, why);
}

nnqp_code assemble_problem(field_list *fields, const amendments *amend, nnqp_problem **out,
                           key_layout *layout, failure *why)
{
    *out = NULL;
    key_map map;
    nnqp_code code = find_problem(fields, &fields, why);
    if (code == NNQP_OK)
        code = dialects_translate(fields, &amend->sets, why);
    if (code == NNQP_OK)
        code = map_keys(fields, amend, &map, why);
    if (code != NNQP_OK)
        return code;
    const bool has_cost = map.at[ROLE_HESSIAN] || map.at[ROLE_LINEAR] || map.at[ROLE_FIT];
    nnqp_problem *p = calloc(1, sizeof *p);
    if (!p || !add_warnings(fields, p) || !add_warnings(&amend->sets, p) ||
        (!has_cost && !problem_warn(p, "there is no cost, so any feasible point is optimal")))
        code = FAIL_MEMORY(why);
    else
        code = build(&map, amend, p, layout, why);
    if (code == NNQP_OK)
        *out = p;
    else
        nnqp_problem_free(p);
    return code;
}
