#include "formats/update.h"

#include "formats/io/encoding.h"
#include "formats/json/fields.h"
#include "formats/keys/assemble.h"
#include "formats/keys/vectors.h"

#include <stdlib.h>
#include <string.h>

struct updater {
    const reading *from;
    convention keys;
    double *current[UPDATE_VECTORS];
    double *next[UPDATE_VECTORS]; /* swapped with `current` once a whole line is accepted */
    bool changed[UPDATE_VECTORS];
    text_buffer line;
    field_list fields;
};

static size_t vector_size(const updater *u, nnqp_vector which)
{
    return (size_t)problem_vector_length(u->from->problem, which) * sizeof(double);
}

updater *updater_create(const reading *from)
{
    updater *u = calloc(1, sizeof *u);
    if (!u)
        return NULL;
    u->from = from;
    u->keys = convention_named(from->keys.convention);
    const nnqp_problem *p = from->problem;
    const double *const initial[UPDATE_VECTORS] = {
        [NNQP_Q] = p->q,   [NNQP_D] = p->d,   [NNQP_L] = p->l, [NNQP_U] = p->u,
        [NNQP_LB] = p->lb, [NNQP_UB] = p->ub, [NNQP_R] = &p->r};
    for (nnqp_vector which = 0; which <= NNQP_R; which++) {
        const size_t length = (size_t)problem_vector_length(p, which);
        u->current[which] = vector_filled(length, 0);
        u->next[which] = vector_filled(length, 0);
        if (!u->current[which] || !u->next[which]) {
            updater_free(u);
            return NULL;
        }
        memcpy(u->current[which], initial[which], vector_size(u, which));
    }
    return u;
}

void updater_free(updater *u)
{
    if (!u)
        return;
    for (int k = 0; k < UPDATE_VECTORS; k++) {
        free(u->current[k]);
        free(u->next[k]);
    }
    buffer_free(&u->line);
    fields_free(&u->fields);
    free(u);
}

static double *stage(updater *u, nnqp_vector which)
{
    if (!u->changed[which])
        memcpy(u->next[which], u->current[which], vector_size(u, which));
    u->changed[which] = true;
    return u->next[which];
}

static nnqp_code stage_vector(updater *u, field *f, key_role role, failure *why)
{
    const nnqp_problem *p = u->from->problem;
    vector_span span;
    if (!role_span(p, role, &span) || span.which > NNQP_R)
        return FAIL_INVALID(
            why,
            "%s cannot change: only the linear cost, the constant, the data to fit and bounds can",
            f->key);
    const bool in_quadratic = span.which == NNQP_Q || span.which == NNQP_R;
    if (span.count == 0 || (in_quadratic && p->least_squares))
        return FAIL_INVALID(why, "the problem has no %s to replace", f->key);
    if (span.which == NNQP_D && u->from->keys.whitened)
        return FAIL_INVALID(why, "%s cannot change when W is not diagonal", f->key);

    /* The line, like the file, states the cost that is maximised. */
    double *vector = stage(u, span.which);
    const size_t negated = in_quadratic && p->maximise ? (size_t)span.count : 0;
    negate_values(vector, negated);
    const nnqp_code code =
        field_to_span(f, &span, vector, span.equality ? stage(u, NNQP_L) : NULL, why);
    negate_values(vector, negated);
    return code;
}

static nnqp_code stage_fields(updater *u, field_list *fields, update *out, failure *why)
{
    const char *given[ROLE_COUNT] = {0};
    nnqp_code code = NNQP_OK;
    for (int i = 0; code == NNQP_OK && i < fields->count; i++) {
        field *f = &fields->items[i];
        const key_role role = role_of_key(f->key, u->keys);
        char hint[HINT_LENGTH];
        if (role == ROLE_NONE)
            return FAIL_INVALID(why, "unknown key \"%.100s\"%s", f->key, key_hint(f->key, hint));
        if (role == ROLE_EXTRA || role == ROLE_FORMAT)
            continue;
        if (given[role])
            return FAIL_INVALID(why, "%s and %s replace the same vector", given[role], f->key);
        given[role] = f->key;
        code = role == ROLE_NAME ? field_as_texts(f, why) : stage_vector(u, f, role, why);
        if (code == NNQP_OK && role == ROLE_NAME)
            out->name = f->texts.items[0];
    }
    return code;
}

nnqp_code updater_take(updater *u, field_list *fields, update *out, failure *why)
{
    *out = (update){0};
    memset(u->changed, 0, sizeof u->changed);
    const nnqp_code code = stage_fields(u, fields, out, why);
    for (nnqp_vector which = 0; code == NNQP_OK && which <= NNQP_R; which++) {
        if (!u->changed[which])
            continue;
        double *accepted = u->next[which];
        u->next[which] = u->current[which];
        u->current[which] = accepted;
        out->vectors[out->count++] =
            (vector_update){which, accepted, problem_vector_length(u->from->problem, which)};
    }
    return code;
}

nnqp_code updater_read(updater *u, const char *line, size_t length, update *out, failure *why)
{
    *out = (update){0};
    fields_free(&u->fields);
    buffer_clear(&u->line);
    buffer_add_bytes(&u->line, line, length);
    nnqp_code code = decode_text(&u->line, why);
    if (code == NNQP_OK)
        code = json_read_fields(&u->line, true, &u->fields, why);
    return code == NNQP_OK ? updater_take(u, &u->fields, out, why) : code;
}

nnqp_code update_apply(const update *change, nnqp_solver *solver, failure *why)
{
    for (const vector_update *v = change->vectors; v < change->vectors + change->count; v++)
        if (nnqp_update(solver, v->which, v->values, v->length) != NNQP_OK)
            return FAIL_INVALID(why, "%s", nnqp_message(solver));
    return NNQP_OK;
}
