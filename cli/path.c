/* nnqp path.
 *
 * The key of --vary means what it means to --set, in every convention. So the problem is read with
 * the key set to a marker, and the entries that then hold the marker are the ones to vary. */
#include "formats/result/path.h"
#include "cli/commands.h"
#include "cli/destination.h"
#include "cli/inputs.h"
#include "cli/signals.h"
#include "formats/keys/conventions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Any vector may hold it, and with seventeen arbitrary digits no file does. */
#define MARKER 1.0472958316604817

/* The options of the command line, with one more --set. */
typedef struct {
    text_buffer assignment;
    const char **sets;
    read_options reading;
    read_settings *settings;
} marked_settings;

static nnqp_code mark_settings(const options *o, marked_settings *out, failure *why)
{
    out->reading = o->reading;
    out->sets = calloc((size_t)o->reading.set_count + 1, sizeof *out->sets);
    buffer_printf(&out->assignment, "%.*s", (int)strcspn(o->vary.key, ".["), o->vary.key);
    if (!out->sets || out->assignment.failed)
        return FAIL_MEMORY(why);
    const key_role role = role_of_key(out->assignment.data, CONVENTION_NNQP);
    if (role == ROLE_NONE)
        return FAIL_INVALID(why, "--vary: unknown key \"%s\"; the nearest known key is \"%s\"",
                            out->assignment.data, nearest_key(out->assignment.data));
    if (!is_vector_role(role))
        return FAIL_INVALID(why, "--vary takes a vector or a penalty, and %s is neither",
                            out->assignment.data);
    buffer_printf(&out->assignment, "%s=%.17g", o->vary.key + out->assignment.length, MARKER);
    if (out->assignment.failed)
        return FAIL_MEMORY(why);
    for (int i = 0; i < o->reading.set_count; i++)
        out->sets[i] = o->reading.sets[i];
    out->sets[out->reading.set_count++] = out->assignment.data;
    out->reading.sets = out->sets;
    out->reading.keep_lower = role == ROLE_LOWER;
    out->reading.keep_upper = role == ROLE_UPPER;
    return read_settings_create(&out->settings, &out->reading, why);
}

/* With no `entries`, count them. A cost that is maximised holds the marker with the other sign. */
static int find_marked(nnqp_problem *problem, path_entry *entries)
{
    int count = 0;
    for (nnqp_vector which = 0; (int)which < VECTOR_COUNT; which++) {
        double **array = problem_array(problem, which);
        const double *values = array ? *array : problem_scalar(problem, which);
        for (int i = 0; values && i < problem_vector_length(problem, which); i++) {
            if (fabs(values[i]) == MARKER && entries)
                entries[count] = (path_entry){which, i, values[i] / MARKER};
            count += fabs(values[i]) == MARKER;
        }
    }
    return count;
}

static bool observe(const progress *now, void *context)
{
    (void)now;
    (void)context;
    return interrupted();
}

static nnqp_code trace(const options *o, nnqp_problem *problem, path *out, failure *why)
{
    const int count = find_marked(problem, NULL);
    if (count == 0)
        return FAIL_INVALID(why, "%s is not one of its numbers, as nnqp holds them", o->vary.key);
    path_entry *entries = malloc((size_t)count * sizeof *entries);
    if (!entries)
        return FAIL_MEMORY(why);
    find_marked(problem, entries);
    settings observed = o->settings;
    observed.observe = observe;
    const path_request request = {entries, count, o->vary.from, o->vary.to, o->steps};
    const nnqp_code code = path_trace(problem, &observed, &request, out, why);
    free(entries);
    return code;
}

static bool write_path(const options *o, const nnqp_problem *problem, const path *p,
                       double read_seconds, destination *to)
{
    text_buffer text = {0};
    outcome heading = {.name = problem->name, .problem = problem, .read_seconds = read_seconds};
    path_write_header(&text, o->format, problem, o->vary.key);
    bool written = true;
    for (int i = 0; written && i < p->count; i++) {
        path_write_point(&text, o->format, heading, &p->points[i]);
        heading.read_seconds = 0;
        written = destination_write(to, &text);
        buffer_clear(&text);
    }
    buffer_free(&text);
    return written;
}

static void describe_end(const options *o, const char *name, const path *p, bool is_last)
{
    const nnqp_status beyond = is_last ? p->after : p->before;
    const double t = p->points[is_last ? p->count - 1 : 0].parameter;
    const char *verb = is_last ? "ends" : "begins", *key = o->vary.key;
    const char *side = is_last == (o->vary.to > o->vary.from) ? "above" : "below";
    if (beyond == NNQP_INFEASIBLE || beyond == NNQP_UNBOUNDED)
        console_say(MESSAGE_NOTE, "%s: the path %s at %s = %.10g; %s %s the problem is %s", name,
                    verb, key, t, o->steps ? "one step" : "just", side, nnqp_status_name(beyond));
    else if (beyond != NNQP_OPTIMAL)
        console_say(MESSAGE_WARNING, "%s: the path %s at %s = %.10g, short of its range: %s", name,
                    verb, key, t,
                    beyond == NNQP_LIMIT ? "it was stopped" : "no point beyond passed the check");
    else if (is_last ? p->moves_after : p->moves_before)
        console_say(MESSAGE_NOTE, "%s: %s %s = %.10g, x goes on in a straight line for ever", name,
                    side, key, t);
}

/* Say what the table cannot. */
static exit_code describe(const options *o, const char *name, const path *p)
{
    tally found = {0};
    for (int i = 0; i < p->count; i++)
        found.by_status[p->points[i].result.status]++;
    const result *first = &p->points[0].result;
    if (first->warning)
        console_say(MESSAGE_WARNING, "%s: %s", name, first->warning);
    if (p->count == 1 && first->status != NNQP_OPTIMAL) {
        console_say(MESSAGE_WARNING, "%s: there is no path: at %s = %.10g the status is %s", name,
                    o->vary.key, p->points[0].parameter, nnqp_status_name(first->status));
        return tally_exit_code(&found);
    }
    describe_end(o, name, p, false);
    describe_end(o, name, p, true);
    if (found.by_status[NNQP_OPTIMAL] < p->count)
        console_say(MESSAGE_WARNING, "%s: %ld of %d points are not optimal", name,
                    p->count - found.by_status[NNQP_OPTIMAL], p->count);
    if (p->inexact > 0)
        console_say(MESSAGE_WARNING, "%s: %d of the lines between the points failed the check",
                    name, p->inexact);
    const bool is_short = p->before >= NNQP_LIMIT || p->after >= NNQP_LIMIT;
    return is_short || p->inexact > 0 ? EXIT_UNPROVEN : tally_exit_code(&found);
}

static exit_code trace_and_write(const options *o, nnqp_problem *problem, double read_seconds)
{
    destination to;
    path found = {0};
    failure why;
    bool written = destination_open(&to, o->output, RESULT_TEXT);
    if (written && trace(o, problem, &found, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s: --vary %s: %s", problem->name, o->vary.key, why.message);
        written = false;
    }
    written = written && write_path(o, problem, &found, read_seconds, &to);
    written = destination_close(&to, written) && written;
    const exit_code code = written ? describe(o, problem->name, &found) : EXIT_ERROR;
    path_free(&found);
    return code;
}

exit_code command_path(const options *o, const read_settings *reading_settings)
{
    (void)reading_settings;
    const double started = clock_seconds();
    marked_settings marked = {0};
    reading from = {0};
    failure why;
    exit_code code = EXIT_ERROR;
    if (mark_settings(o, &marked, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s", why.message);
        code = why.code == NNQP_INVALID ? EXIT_USAGE : EXIT_ERROR;
    } else if (read_only_problem(o, marked.settings, &from)) {
        code = trace_and_write(o, from.problem, clock_seconds() - started);
    }
    reading_free(&from);
    read_settings_free(marked.settings);
    buffer_free(&marked.assignment);
    free(marked.sets);
    return code;
}
