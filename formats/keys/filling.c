#include "formats/keys/filling.h"

#include "formats/keys/fit.h"
#include "formats/keys/names.h"

#include <math.h>

/* One of the problem's vectors, made on first use; NULL when memory is short. */
static double *problem_vector(nnqp_problem *p, nnqp_vector which, double absent)
{
    double **values = problem_array(p, which);
    if (!values)
        return problem_scalar(p, which);
    if (!*values)
        *values = vector_filled((size_t)problem_vector_length(p, which), absent);
    return *values;
}

static nnqp_code put_vector(field *f, key_role role, nnqp_problem *p, failure *why)
{
    vector_span stretch;
    if (!role_span(p, role, &stretch))
        return NNQP_OK;
    const bool many = role == ROLE_TARGET && f->kind == FIELD_NUMBERS && !f->flat &&
                      (field_length(f) < 0 || (p->C.rows == 1 && f->numbers.rows == 1));
    if (many)
        return take_target_columns(f, p, why);
    field view;
    if (f->kind == FIELD_NUMBERS && view_vector(f, &stretch, p, &view, why) != NNQP_OK)
        return NNQP_NO_MEMORY;
    double *vector = problem_vector(p, stretch.which, stretch.absent);
    double *lower = stretch.equality ? problem_vector(p, NNQP_L, -stretch.absent) : vector;
    if (!vector || !lower)
        return FAIL_MEMORY(why);
    return field_to_span(f->kind == FIELD_NUMBERS ? &view : f, &stretch, vector, lower, why);
}

static nnqp_code take_knots(field *f, nnqp_problem *p, failure *why)
{
    const nnqp_code code = field_as_numbers(f, why);
    if (code != NNQP_OK)
        return code;
    if (field_length(f) != p->n)
        return FAIL_INVALID(why, "%s must list a position for each of the %d variables", f->key,
                            p->n);
    p->knots = vector_filled((size_t)p->n, 0);
    for (int j = 0; p->knots && j < p->n; j++) {
        p->knots[j] = field_entry(f, j);
        if (!isfinite(p->knots[j]) || (j > 0 && p->knots[j] <= p->knots[j - 1]))
            return FAIL_INVALID(why, "entry %d of %s is not %s", j + 1, f->key,
                                isfinite(p->knots[j]) ? "above the one before" : "finite");
    }
    return p->knots ? NNQP_OK : FAIL_MEMORY(why);
}

/* Whether the role's entries may be rows that --subject-to is yet to add. */
static bool awaits_constraints(key_role role, const amendments *amend)
{
    return amend->constraints.texts.count > 0 &&
           (role == ROLE_ROWS_LOWER || role == ROLE_ROWS_UPPER || role == ROLE_SOFT);
}

/* So `--set soft=10` makes those rows soft too. */
static bool waits_whole(const field *f, key_role role, const amendments *amend)
{
    return f && role == ROLE_SOFT && awaits_constraints(role, amend) && f->from_option &&
           f->kind == FIELD_NUMBERS && field_length(f) == 1;
}

static nnqp_code take_patches(const key_map *map, const amendments *amend, bool late,
                              nnqp_problem *p, failure *why)
{
    nnqp_code code = NNQP_OK;
    for (int i = 0; code == NNQP_OK && i < amend->patches.count; i++) {
        field patch = amend->patches.items[i];
        patch.borrowed = true;
        const key_role role = role_of_key(patch.key, map->convention);
        if (role == ROLE_TARGET && p->d_columns > 1)
            return FAIL_INVALID(why, "%s has several columns, so set it whole", patch.key);
        if (awaits_constraints(role, amend) == late)
            code = put_vector(&patch, role, p, why);
    }
    return code;
}

nnqp_code take_vectors(const key_map *map, const amendments *amend, nnqp_problem *p, failure *why)
{
    nnqp_code code = map->at[ROLE_KNOTS] ? take_knots(map->at[ROLE_KNOTS], p, why) : NNQP_OK;
    for (key_role role = 0; code == NNQP_OK && role < ROLE_COUNT; role++)
        if (map->at[role] && !waits_whole(map->at[role], role, amend))
            code = put_vector(map->at[role], role, p, why);
    return code == NNQP_OK ? take_patches(map, amend, false, p, why) : code;
}

nnqp_code take_constraints(const key_map *map, const amendments *amend, nnqp_problem *p,
                           failure *why)
{
    if (amend->constraints.texts.count == 0)
        return NNQP_OK;
    nnqp_code code = constraints_apply(&amend->constraints, p, why);
    if (code == NNQP_OK && waits_whole(map->at[ROLE_SOFT], ROLE_SOFT, amend))
        code = put_vector(map->at[ROLE_SOFT], ROLE_SOFT, p, why);
    if (code == NNQP_OK)
        code = take_patches(map, amend, true, p, why);
    if (code == NNQP_OK) {
        vector_normalise(NNQP_L, p->l, (size_t)p->A.rows);
        vector_normalise(NNQP_U, p->u, (size_t)p->A.rows);
    }
    return code;
}
