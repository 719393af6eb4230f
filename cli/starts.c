#include "cli/starts.h"

#include "cli/console.h"
#include "formats/io/grow.h"
#include "src/api/solver.h"

#include <stdlib.h>
#include <string.h>

/* Takes over the result, or frees it. Of several with one name, the first is kept. */
static nnqp_code keep(starts *s, stored_result *r, failure *why)
{
    const char *name = r->name ? r->name : "";
    const bool known = names_find(&s->names, name, strlen(name)) >= 0;
    stored_result *results = grow(s->results, s->count, &s->capacity, sizeof *results);
    s->results = results ? results : s->results;
    if (!known && results && names_add(&s->names, name, strlen(name)) >= 0) {
        results[s->count++] = *r;
        return NNQP_OK;
    }
    stored_result_free(r);
    return known ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code read_all(result_reader *reader, starts *out, failure *why)
{
    for (;;) {
        stored_result next;
        bool found = false;
        nnqp_code code = result_reader_next(reader, &next, &found, why);
        if (code != NNQP_OK || !found) {
            stored_result_free(&next);
            return code;
        }
        code = keep(out, &next, why);
        if (code != NNQP_OK)
            return code;
    }
}

nnqp_code starts_load(starts *out, const char *path, failure *why)
{
    *out = (starts){0};
    result_reader *reader = NULL;
    nnqp_code code = result_reader_open(&reader, path, why);
    if (code == NNQP_OK)
        code = read_all(reader, out, why);
    result_reader_close(reader);
    if (code == NNQP_OK && out->count == 0)
        return FAIL_INVALID(why, "%s: it holds no result", path);
    return code;
}

void starts_free(starts *s)
{
    for (int k = 0; k < s->count; k++)
        stored_result_free(s->results + k);
    free(s->results);
    names_free(&s->names);
    *s = (starts){0};
}

static nnqp_code start_from(const stored_result *start, nnqp_solver *solver, failure *why)
{
    if (!start)
        return FAIL_INVALID(why, "no result has this name");
    if (start->lengths[NNQP_X] == 0)
        return FAIL_INVALID(why, "the result has no x");
    const double *point[NNQP_Z + 1] = {NULL};
    for (nnqp_output which = NNQP_X; which <= NNQP_Z; which++) {
        const int has = start->lengths[which];
        const int needs = stored_vector_length(solver_problem(solver), which);
        if (has > 0 && has != needs)
            return FAIL_INVALID(why, "the result's %s has %d entries, not %d",
                                stored_vector_key(which), has, needs);
        point[which] = has > 0 ? start->vectors[which] : NULL;
    }
    nnqp_warm_start(solver, point[NNQP_X], point[NNQP_Y], point[NNQP_Z]);
    return NNQP_OK;
}

void starts_apply(const starts *s, const char *name, nnqp_solver *solver, text_buffer *messages)
{
    const int position = s->count == 1 ? 0 : names_find(&s->names, name, strlen(name));
    failure why;
    if (start_from(position < 0 ? NULL : s->results + position, solver, &why) != NNQP_OK)
        message_add(messages, MESSAGE_WARNING, "%s: no warm start: %s", name, why.message);
}
