/* nnqp stream: one line in, one result out, on one factorisation. */
#include "cli/attempt.h"
#include "cli/commands.h"
#include "formats/io/input.h"
#include "formats/io/span.h"
#include "formats/update.h"
#include "src/api/solver.h"

#include <unistd.h>

typedef struct {
    session session;
    attempt attempt;
    updater *updater;
    const char *name;
    const fit_table *table;
    bool solved_before;
    harvest harvest;
} stream;

static nnqp_code apply_line(stream *s, const char *line, size_t length, const char **name,
                            failure *why)
{
    if (span_length(span_trim((span){line, line + length})) == 0)
        return FAIL_INVALID(why, "it is empty; to solve with no change, send {}");
    update change;
    const nnqp_code code = updater_read(s->updater, line, length, &change, why);
    if (code != NNQP_OK)
        return code;
    if (update_apply(&change, s->attempt.solver, why) != NNQP_OK)
        return NNQP_INVALID;
    *name = change.name ? change.name : *name;
    return NNQP_OK;
}

static bool answer_line(stream *s, const char *line, size_t length, long number)
{
    const double started = clock_seconds();
    outcome heading = {.name = s->name, .line = number, .table = s->table};
    failure why;
    if (apply_line(s, line, length, &heading.name, &why) == NNQP_OK) {
        heading.read_seconds = clock_seconds() - started;
        attempt_solve(&s->attempt, heading, !s->solved_before, &s->harvest);
        s->solved_before = true;
    } else {
        failure_at_line(&why, number);
        failure_at(&why, "stdin");
        harvest_error(&s->session, heading, why.message, &s->harvest);
    }
    return session_deliver(&s->session, &s->harvest);
}

static bool answer_lines(stream *s)
{
    /* Not input_open, which waits for two bytes to tell gzip: a first line may have just one. */
    input_file in = {.descriptor = STDIN_FILENO, .size = -1};
    failure why;
    bool going = true;
    size_t length = 0;
    nnqp_code code = input_hold(&in, 1, &why);
    for (long number = 1; going && code == NNQP_OK; number++) {
        code = input_hold_line(&in, 0, &length, &why);
        if (code != NNQP_OK || length == 0 || interrupted())
            break;
        going = answer_line(s, in.held.data + in.taken, length, number);
        in.taken += length;
    }
    input_close(&in);
    if (code != NNQP_OK)
        console_say(MESSAGE_ERROR, "stdin: %s", why.message);
    return going && code == NNQP_OK;
}

/* Factor before the first line comes, so that it is answered as fast as the others. */
static bool prepare(stream *s, const reading *from)
{
    const nnqp_problem *p = from->problem;
    s->name = p->name;
    s->table = from->table;
    s->session.style.batch = s->session.style.one_line = true;
    s->session.style.shared = p;
    if (p->d_columns > 1) {
        console_say(MESSAGE_ERROR, "%s: d has %d columns, but stream keeps one problem", p->name,
                    p->d_columns);
        return false;
    }
    s->updater = updater_create(from);
    attempt_open(&s->attempt, &s->session, p);
    plan chosen;
    if (s->updater && s->attempt.solver && solver_plan(s->attempt.solver, &chosen) == NNQP_OK)
        return session_begin(&s->session);
    console_say(MESSAGE_ERROR, "%s: %s", p->name,
                s->updater && s->attempt.solver ? nnqp_message(s->attempt.solver)
                                                : "out of memory");
    return false;
}

exit_code command_stream(const options *o, const read_settings *reading_settings)
{
    reading from = {0};
    if (!read_only_problem(o, reading_settings, &from))
        return EXIT_ERROR;
    stream s = {0};
    const bool finished = session_open(&s.session, o) && prepare(&s, &from) && answer_lines(&s);
    if (s.updater)
        updater_free(s.updater);
    attempt_close(&s.attempt);
    harvest_free(&s.harvest);
    const exit_code code = session_close(&s.session, !finished       ? ENDED_IN_FAILURE
                                                     : interrupted() ? ENDED_BY_USER
                                                                     : ENDED_WHOLE);
    reading_free(&from);
    return code;
}
