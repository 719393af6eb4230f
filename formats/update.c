#include "formats/update.h"

#include "formats/io/encoding.h"
#include "formats/json/fields.h"
#include "formats/keys/assemble.h"
#include "formats/keys/fit.h"
#include "formats/keys/resolve.h"
#include "formats/keys/vectors.h"
#include "src/api/solver.h"

#include <stdlib.h>
#include <string.h>

struct updater {
    const reading *from;
    nnqp_problem own; /* borrowed: the problem with only its file's rows, in the file's blocks */
    convention keys;
    double *current[VECTOR_COUNT];
    double *next[VECTOR_COUNT]; /* swapped with `current` once a whole line is accepted */
    bool changed[VECTOR_COUNT];
    matrix blocks[ROW_BLOCKS]; /* borrowed from the line; no rows where it has none */
    matrix rows;               /* A as the lines have left it; no rows until one changes a part */
    matrix negated;            /* P, if the cost is maximised */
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
    const int *counts = from->keys.block_rows;
    *u = (updater){from, *from->problem, convention_named(from->keys.convention), .fields = {0}};
    u->own.A.rows = counts[0] + counts[1] + counts[2];
    u->own.inequality_rows = counts[1];
    u->own.equality_rows = counts[2];
    for (nnqp_vector which = 0; which <= NNQP_SMOOTH; which++) {
        const size_t length = (size_t)problem_vector_length(from->problem, which);
        u->current[which] = vector_filled(length, which == NNQP_WEIGHTS);
        u->next[which] = calloc(length + 1, sizeof(double));
        if (!u->current[which] || !u->next[which]) {
            updater_free(u);
            return NULL;
        }
        double **array = problem_array(&u->own, which);
        const double *initial = array ? *array : problem_scalar(&u->own, which);
        if (initial)
            memcpy(u->current[which], initial, vector_size(u, which));
    }
    return u;
}

void updater_free(updater *u)
{
    if (!u)
        return;
    for (int k = 0; k < VECTOR_COUNT; k++) {
        free(u->current[k]);
        free(u->next[k]);
    }
    matrix_free(&u->rows);
    matrix_free(&u->negated);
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

/* The rows of --subject-to count as those of A, between l and u. A line reaches them by name, or by
 * a list for all the rows; one number does so only for soft, or if the file has no rows. */
static const nnqp_problem *problem_meant(const updater *u, const field *f, key_role role)
{
    const nnqp_problem *whole = u->from->problem;
    if (u->own.A.rows == whole->A.rows ||
        (role != ROLE_ROWS_LOWER && role != ROLE_ROWS_UPPER && role != ROLE_SOFT))
        return &u->own;
    const bool reaches = f->kind == FIELD_GROUP || field_length(f) == whole->A.rows ||
                         u->own.A.rows == 0 || (role == ROLE_SOFT && field_length(f) == 1);
    return reaches ? whole : &u->own;
}

static nnqp_code stage_vector(updater *u, field *f, key_role role, failure *why)
{
    const nnqp_problem *p = problem_meant(u, f, role);
    vector_span stretch;
    if (!role_span(p, role, &stretch))
        return FAIL_INVALID(why, "%s cannot change: only the cost, the rows and the bounds can",
                            f->key);
    if (stretch.count == 0 || stretch.which == (p->least_squares ? NNQP_R : NNQP_RIDGE))
        return FAIL_INVALID(why, "the problem has no %s to replace", f->key);

    /* The line, like the file, states the cost that is maximised. */
    double *vector = stage(u, stretch.which);
    const bool in_quadratic = stretch.which == NNQP_Q || stretch.which == NNQP_R;
    const size_t negated = in_quadratic && p->maximise ? (size_t)stretch.count : 0;
    negate_values(vector, negated);
    const nnqp_code code =
        field_to_span(f, &stretch, vector, stretch.equality ? stage(u, NNQP_L) : NULL, why);
    negate_values(vector, negated);
    return code;
}

/* As in a file, a flat list is one row, one column, or a Hessian. */
static nnqp_code view_matrix(field *f, int rows, int cols, bool square, matrix *out, failure *why)
{
    *out = f->numbers;
    if (f->flat && (square || cols == 1) && (long long)rows * cols == out->cols)
        *out = (matrix){.rows = rows, .cols = cols, .values = out->values};
    if (out->rows == rows && out->cols == cols)
        return matrix_validate(out, f->key, why);
    if (f->flat && out->cols > 1)
        return FAIL_INVALID(
            why,
            "%s is a flat list of %d numbers, but must stay %d by %d: write it as a list of rows",
            f->key, out->cols, rows, cols);
    return FAIL_INVALID(why, "%s is %d by %d, but must stay %d by %d", f->key, out->rows, out->cols,
                        rows, cols);
}

static nnqp_code stage_cost_matrix(updater *u, field *f, key_role role, update *out, failure *why)
{
    const nnqp_problem *p = &u->own;
    if (role == ROLE_FIT) {
        /* The column of ones that --intercept gave the file is given to the line too. */
        const bool lacks_ones =
            p->intercept && f->kind == FIELD_NUMBERS &&
            (f->flat ? p->n == 2 && f->numbers.cols == p->C.rows : f->numbers.cols == p->n - 1);
        const nnqp_code code = lacks_ones ? add_intercept(f, why) : NNQP_OK;
        return code == NNQP_OK ? view_matrix(f, p->C.rows, p->n, false, &out->matrices[NNQP_C], why)
                               : code;
    }
    matrix *hessian = &out->matrices[NNQP_P];
    const nnqp_code code = view_matrix(f, p->n, p->n, true, hessian, why);
    if (code != NNQP_OK || !p->maximise)
        return code;
    matrix_free(&u->negated);
    if (!matrix_copy(&u->negated, hessian))
        return FAIL_MEMORY(why);
    negate_values(u->negated.values, matrix_stored(&u->negated));
    *hessian = u->negated;
    return NNQP_OK;
}

static nnqp_code stage_matrix(updater *u, field *f, key_role role, update *out, failure *why)
{
    const nnqp_problem *p = u->from->problem;
    const nnqp_code code = field_as_numbers(f, why);
    if (code != NNQP_OK)
        return code;
    if (role == (p->least_squares ? ROLE_FIT : ROLE_HESSIAN))
        return stage_cost_matrix(u, f, role, out, why);
    for (int b = 0; b < ROW_BLOCKS; b++) {
        const int own_rows = u->from->keys.block_rows[b];
        const bool all = b == 0 && own_rows == u->own.A.rows && p->A.rows > 0 &&
                         (own_rows == 0 || f->numbers.rows == p->A.rows);
        if (role == row_blocks[b].rows && (own_rows > 0 || all))
            return view_matrix(f, all ? p->A.rows : own_rows, p->n, false, &u->blocks[b], why);
    }
    if (role == ROLE_WEIGHT_MATRIX)
        return FAIL_INVALID(why, "%s cannot change: send its diagonal as weights", f->key);
    return FAIL_INVALID(why, "the problem has no %s to replace", f->key);
}

static matrix slice(const matrix *a, int first, int count)
{
    if (a->start)
        return (matrix){count, a->cols, a->start + first, a->index, a->values};
    return (matrix){
        .rows = count, .cols = a->cols, .values = a->values + (size_t)first * (size_t)a->cols};
}

/* Set the line's blocks among the rows that it leaves alone. */
static nnqp_code gather_rows(updater *u, matrix *out, failure *why)
{
    if (u->blocks[0].rows + u->blocks[1].rows + u->blocks[2].rows == 0)
        return NNQP_OK;
    const matrix *now = u->rows.rows > 0 ? &u->rows : &u->from->problem->A;
    matrix parts[ROW_BLOCKS + 1], whole;
    int first = 0;
    for (int b = 0; b < ROW_BLOCKS; first += parts[b++].rows) {
        parts[b] =
            u->blocks[b].rows > 0 ? u->blocks[b] : slice(now, first, u->from->keys.block_rows[b]);
        if (u->blocks[b].rows == now->rows && u->own.A.rows == now->rows) {
            *out = parts[b]; /* the only block, so nothing need be remembered */
            return NNQP_OK;
        }
    }
    parts[ROW_BLOCKS] = slice(now, first, now->rows - first);
    if (!matrix_stack(&whole, now->cols, parts, ROW_BLOCKS + 1))
        return FAIL_MEMORY(why);
    matrix_free(&u->rows);
    *out = u->rows = whole;
    return NNQP_OK;
}

static nnqp_code stage_field(updater *u, field *f, key_role role, update *out, failure *why)
{
    if (role == ROLE_NAME) {
        const nnqp_code code = field_as_texts(f, why);
        out->name = code == NNQP_OK ? f->texts.items[0] : NULL;
        return code;
    }
    if (u->from->keys.whitened && role >= ROLE_FIT && role <= ROLE_WEIGHT_MATRIX)
        return FAIL_INVALID(why, "%s cannot change when W is not diagonal", f->key);
    return is_matrix_role(role) ? stage_matrix(u, f, role, out, why)
                                : stage_vector(u, f, role, why);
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
            return FAIL_INVALID(why, "%s and %s replace the same %s", given[role], f->key,
                                is_matrix_role(role) ? "matrix" : "vector");
        given[role] = f->key;
        code = stage_field(u, f, role, out, why);
    }
    return code;
}

nnqp_code updater_take(updater *u, field_list *fields, update *out, failure *why)
{
    *out = (update){0};
    memset(u->changed, 0, sizeof u->changed);
    memset(u->blocks, 0, sizeof u->blocks);
    nnqp_code code = stage_fields(u, fields, out, why);
    if (code == NNQP_OK)
        code = gather_rows(u, &out->matrices[NNQP_A], why);
    for (nnqp_vector which = 0; code == NNQP_OK && which <= NNQP_SMOOTH; which++) {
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
    nnqp_code code = NNQP_OK;
    for (nnqp_matrix which = NNQP_P; code == NNQP_OK && which <= NNQP_A; which++)
        if (change->matrices[which].rows > 0)
            code = solver_update_matrix(solver, which, &change->matrices[which]);
    for (const vector_update *v = change->vectors;
         code == NNQP_OK && v < change->vectors + change->count; v++)
        code = nnqp_update(solver, v->which, v->values, v->length);
    if (code != NNQP_OK)
        failure_set(why, code, "%s", nnqp_message(solver));
    return code;
}
