#include "formats/keys/assemble.h"

#include "formats/keys/fit.h"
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
            (is_data_role(role) && !holds_problem(&f->members)))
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
    if (f && f->kind == FIELD_NUMBERS && field_length(f) == 1 && field_entry(f, 0) > FORMAT_VERSION)
        return FAIL_INVALID(why, "the file is in format %g, and this nnqp reads up to format %d",
                            field_entry(f, 0), FORMAT_VERSION);
    return NNQP_OK;
}

static nnqp_code read_marks(const key_map *map, nnqp_problem *p, failure *why)
{
    const field *f = map->at[ROLE_DISCRETE];
    if (f && (f->kind != FIELD_NUMBERS || matrix_nonzeros(&f->numbers) > 0))
        return FAIL_INVALID(why, "%s marks integer variables, which are not supported", f->key);
    f = map->at[ROLE_MAXIMISE];
    if (!f)
        return NNQP_OK;
    const nnqp_code code = field_as_texts(map->at[ROLE_MAXIMISE], why);
    if (code != NNQP_OK)
        return code;
    p->maximise = is_text(f, "true") || is_text(f, "1");
    if (!p->maximise && !is_text(f, "false") && !is_text(f, "0"))
        return FAIL_INVALID(why, "%s must be true or false, 1 or 0", f->key);
    if (p->maximise && map->at[ROLE_FIT])
        return FAIL_INVALID(why, "a least-squares cost cannot be maximised");
    return NNQP_OK;
}

static nnqp_code take_names(field *f, int count, const char *counted, char ***out, failure *why)
{
    string_list names;
    if (f->texts.count != count)
        return FAIL_INVALID(why, "%s has %d names, which does not match the %d %s", f->key,
                            f->texts.count, count, counted);
    if (!field_take_texts(f, &names))
        return FAIL_MEMORY(why);
    *out = names.items;
    return NNQP_OK;
}

static nnqp_code take_labels(const key_map *map, nnqp_problem *p, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (key_role role = ROLE_NAME; code == NNQP_OK && role <= ROLE_ROW_NAMES; role++)
        code = map->at[role] ? field_as_texts(map->at[role], why) : NNQP_OK;
    field *name = map->at[ROLE_NAME], *variables = map->at[ROLE_VARIABLE_NAMES];
    field *headed = map->at[p->least_squares ? ROLE_FIT : ROLE_HESSIAN];
    if (!variables && headed && headed->texts.count > 0)
        variables = headed;
    if (code == NNQP_OK && variables)
        code = take_names(variables, p->n, "variables", &p->variable_names, why);
    if (code == NNQP_OK && map->at[ROLE_ROW_NAMES])
        code = take_names(map->at[ROLE_ROW_NAMES], p->A.rows, "rows", &p->row_names, why);
    if (code != NNQP_OK || !name || name->texts.items[0][0] == '\0')
        return code;
    if (name->texts.count > 1)
        return FAIL_INVALID(why, "name must be one text, but is %d", name->texts.count);
    p->name = strdup(name->texts.items[0]);
    return p->name ? NNQP_OK : FAIL_MEMORY(why);
}

/* One of the problem's vectors, made on first use; NULL when memory is short. */
static double *problem_vector(nnqp_problem *p, nnqp_vector which, double absent)
{
    if (which == NNQP_R || which == NNQP_RIDGE)
        return which == NNQP_R ? &p->r : &p->ridge;
    double **values = problem_array(p, which);
    if (!*values)
        *values = vector_filled((size_t)problem_vector_length(p, which), absent);
    return *values;
}

static nnqp_code put_vector(field *f, key_role role, nnqp_problem *p, failure *why)
{
    vector_span span;
    if (!role_span(p, role, &span))
        return NNQP_OK;
    const bool many = role == ROLE_TARGET && f->kind == FIELD_NUMBERS && !f->flat &&
                      (field_length(f) < 0 || (p->C.rows == 1 && f->numbers.rows == 1));
    if (many)
        return take_target_columns(f, p, why);
    double *vector = problem_vector(p, span.which, span.absent);
    double *lower = span.equality ? problem_vector(p, NNQP_L, -span.absent) : vector;
    return vector && lower ? field_to_span(f, &span, vector, lower, why) : FAIL_MEMORY(why);
}

static nnqp_code take_vectors(const key_map *map, const field_list *patches, nnqp_problem *p,
                              failure *why)
{
    /* lsqnonneg's problem structure implies its bounds. */
    if (is_text(map->at[ROLE_SOLVER], "lsqnonneg") && !problem_vector(p, NNQP_LB, 0))
        return FAIL_MEMORY(why);
    nnqp_code code = NNQP_OK;
    for (key_role role = 0; code == NNQP_OK && role < ROLE_COUNT; role++)
        code = map->at[role] ? put_vector(map->at[role], role, p, why) : NNQP_OK;
    for (int i = 0; code == NNQP_OK && i < patches->count; i++) {
        field patch = patches->items[i];
        patch.borrowed = true;
        const key_role role = role_of_key(patch.key, map->convention);
        if (role == ROLE_LINEAR && p->least_squares)
            return FAIL_INVALID(why, "%s is no part of a least-squares cost", patch.key);
        if (role == ROLE_TARGET && p->d_columns > 1)
            return FAIL_INVALID(why, "%s has several columns, so set it whole", patch.key);
        code = put_vector(&patch, role, p, why);
    }
    return code;
}

static nnqp_code build(key_map *map, const amendments *amend, nnqp_problem *p, key_layout *layout,
                       failure *why)
{
    *layout = (key_layout){.convention = convention_name(map->convention)};
    keys_describe(map, layout->meaning);
    nnqp_code code = read_marks(map, p, why);
    if (code == NNQP_OK && amend->intercept)
        code = add_intercept(map->at[ROLE_FIT], why);
    if (code == NNQP_OK)
        code = take_matrices(map, p, why);
    if (code == NNQP_OK)
        code = take_labels(map, p, why);
    if (code == NNQP_OK)
        code = take_vectors(map, &amend->patches, p, why);
    p->d_columns += p->d_columns == 0;
    if (code == NNQP_OK && map->at[ROLE_WEIGHT_MATRIX] && !p->weights)
        code = apply_weight_matrix(map->at[ROLE_WEIGHT_MATRIX], p, &layout->whitened, why);
    if (code == NNQP_OK && p->maximise) {
        negate_values(p->P.values, matrix_stored(&p->P));
        negate_values(p->q, (size_t)p->n);
        negate_values(&p->r, 1);
    }
    return code == NNQP_OK ? problem_finish(p, why) : code;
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
