/* nnqp solve. The jobs share out either the problems of a batch, or the columns of one d. */
#include "cli/attempt.h"
#include "cli/commands.h"
#include "cli/pipeline.h"
#include "cli/progress.h"
#include "cli/resume.h"
#include "cli/usage.h"
#include "formats/result/layout.h"
#include "lib/machine.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

/* Columns are handed out in runs that touch about this many matrix entries: enough to repay the
 * locks and the write, and few enough that results still come out as they finish. */
#define ENTRIES_A_TASK 524288.0
enum { MOST_COLUMNS_A_TASK = 256 };

typedef struct {
    session session;
    inputs inputs;
    parsed_input resumed; /* the first problem that --resume found unsolved */
    bool resuming;        /* it has yet to be handed out */

    /* Of the one problem whose columns are being shared out. */
    const parsed_input *parsed;
    attempt *attempts; /* one a job */
    long next_column;
} batch;

typedef struct {
    input input;
    parsed_input *parsed; /* in place of the input */
    int first_column, column_count;
    double share;
    harvest harvest;
} task;

static bool deliver(void *context, void *argument)
{
    session *s = &((batch *)context)->session;
    task *t = argument;
    const bool written = session_deliver(s, &t->harvest);
    harvest_free(&t->harvest);
    progress_show_batch(&s->delivered, t->share);
    return written;
}

/* Whether there is a problem to solve. */
static bool harvest_reading(const session *s, const parsed_input *parsed, harvest *h)
{
    if (parsed->heading.error)
        harvest_error(s, parsed->heading, parsed->heading.error, h);
    else
        describe_reading(&h->messages, &parsed->reading);
    return !parsed->heading.error;
}

static bool take_input(void *context, void *argument)
{
    batch *b = context;
    task *t = argument;
    t->parsed = b->resuming ? &b->resumed : NULL;
    b->resuming = false;
    const bool found = t->parsed || inputs_next(&b->inputs, true, &t->input);
    t->share = t->parsed ? NAN : t->input.share;
    return found;
}

/* It frees the reading. */
static void solve_parsed(session *s, parsed_input *parsed, harvest *h)
{
    if (!harvest_reading(s, parsed, h))
        return;
    const nnqp_problem *p = parsed->reading.problem;
    attempt a;
    attempt_open(&a, s, p);
    attempt_columns(&a, parsed, 0, 1, p->d_columns, h);
    attempt_close(&a);
    reading_free(&parsed->reading);
}

static void solve_input(void *context, void *argument, int job)
{
    (void)job;
    batch *b = context;
    task *t = argument;
    parsed_input parsed;
    if (!t->parsed)
        input_parse(&t->input, &parsed);
    solve_parsed(&b->session, t->parsed ? t->parsed : &parsed, &t->harvest);
}

static long column_stride(const options *o)
{
    return o->shard_count > 0 ? o->shard_count : 1;
}

static bool take_columns(void *context, void *argument)
{
    batch *b = context;
    task *t = argument;
    const nnqp_problem *p = b->parsed->reading.problem;
    if (b->next_column >= p->d_columns || interrupted())
        return false;
    const double entries =
        (double)p->n * p->n + (double)matrix_stored(&p->C) + (double)matrix_stored(&p->A);
    const long stride = column_stride(b->session.options);
    const double wanted = ceil(ENTRIES_A_TASK / entries),
                 left = ceil((double)(p->d_columns - b->next_column) / (double)stride);
    const double blocks = ceil(fmin(wanted, MOST_COLUMNS_A_TASK) / COLUMNS_A_BLOCK);
    t->first_column = (int)b->next_column;
    t->column_count = (int)fmin(wanted > 1 ? blocks * COLUMNS_A_BLOCK : 1, left);
    b->next_column += t->column_count * stride;
    t->share = fmin((double)b->next_column / p->d_columns, 1);
    return true;
}

static void solve_columns(void *context, void *argument, int job)
{
    batch *b = context;
    task *t = argument;
    attempt *a = b->attempts + job;
    if (!a->session)
        attempt_open(a, &b->session, b->parsed->reading.problem);
    attempt_columns(a, b->parsed, t->first_column, (int)column_stride(b->session.options),
                    t->column_count, &t->harvest);
}

/* Lines and columns are many and small, so unless told otherwise they get every processor. Files
 * may be large, and take their turns. */
static int choose_jobs(session *s, bool many_and_small)
{
    const options *o = s->options;
    int jobs = o->jobs;
    if (jobs == 0)
        jobs = many_and_small && o->settings.threads == 0 && !o->trace ? usable_processors() : 1;
    s->settings.threads = jobs > 1 && o->settings.threads == 0 ? 1 : o->settings.threads;
    return jobs;
}

static bool run_tasks(const pipeline *steps, int jobs)
{
    const bool ran = pipeline_run(steps, jobs);
    if (!ran)
        console_say(MESSAGE_ERROR, "out of memory");
    return ran;
}

static bool share_out_columns(batch *b, const parsed_input *parsed)
{
    const pipeline steps = {sizeof(task), b, take_columns, solve_columns, deliver};
    const int jobs = choose_jobs(&b->session, true);
    b->parsed = parsed;
    b->next_column = b->session.options->shard;
    if (!resume_columns(&b->session, parsed, &b->next_column, column_stride(b->session.options)))
        return false;
    b->attempts = calloc((size_t)jobs, sizeof *b->attempts);
    if (!b->attempts) {
        console_say(MESSAGE_ERROR, "out of memory");
        return false;
    }
    const bool ran = run_tasks(&steps, jobs);
    for (int job = 0; job < jobs; job++)
        attempt_close(b->attempts + job);
    free(b->attempts);
    return ran;
}

static bool solve_first(batch *b, const parsed_input *parsed)
{
    session *s = &b->session;
    const nnqp_problem *p = parsed->reading.problem;
    const bool columns = !parsed->heading.error && p->d_columns > 1;
    s->style.batch = columns || s->options->shard_count > 0;
    s->style.shared = columns ? p : NULL;
    harvest h = {0};
    const bool readable = harvest_reading(s, parsed, &h);
    bool going = session_begin(s) && (columns || !s->partial.name || partial_settle(&s->partial));
    if (readable && !columns && in_shard(s->options, 0)) {
        console_write(stderr, &h.messages); /* not to keep them until after a long solve */
        buffer_clear(&h.messages);
        attempt a;
        attempt_open(&a, s, p);
        attempt_columns(&a, parsed, 0, 1, 1, &h);
        attempt_close(&a);
    }
    going = going && session_deliver(s, &h) && (!columns || share_out_columns(b, parsed));
    harvest_free(&h);
    s->style.shared = NULL;
    return going;
}

/* Whether one problem is written otherwise than the first of many. */
static bool layout_tells_batch(const session *s)
{
    const options *o = s->options;
    if (s->results.target)
        return true; /* a batch goes by way of FILE.partial */
    if (o->print != PRINT_NOTHING)
        return o->print != PRINT_STATUS && o->print != PRINT_OBJECTIVE;
    return o->format != RESULT_JSON;
}

/* Where the layout allows, nobody waits to learn whether a pipe has more: its first problem is
 * solved as if alone, and any that follow as a batch. */
static bool solve_all(batch *b)
{
    session *s = &b->session;
    const options *o = s->options;
    s->style.batch = inputs_are_batch(&b->inputs, layout_tells_batch(s) || o->shard_count > 0);
    bool going = true;
    input first;
    if (s->style.batch) {
        going = session_begin(s) && resume_inputs(s, &b->inputs, &b->resumed, &b->resuming);
        progress_show_batch(&s->delivered, NAN);
    } else if (inputs_next(&b->inputs, false, &first)) {
        parsed_input parsed;
        input_parse(&first, &parsed);
        going = solve_first(b, &parsed);
        reading_free(&parsed.reading);
        if (!inputs_more(&b->inputs))
            return going;
        s->style.batch = true;
    }
    const pipeline steps = {sizeof(task), b, take_input, solve_input, deliver};
    return going && run_tasks(&steps, choose_jobs(s, inputs_are_lines(&b->inputs)));
}

static void summarise(const session *s, double seconds)
{
    const bool shown_already = !s->style.batch && !s->options->output;
    if (shown_already || !(console_is_watched() || console_shows(MESSAGE_DETAIL)))
        return;
    text_buffer line = {0};
    add_count(&line, tally_total(&s->delivered), "problem");
    buffer_add(&line, " in ");
    add_duration(&line, seconds);
    buffer_add(&line, tally_total(&s->delivered) > 0 ? ": " : "");
    tally_describe(&line, &s->delivered);
    if (!line.failed)
        console_say(MESSAGE_NOTE, "%s", line.data);
    buffer_free(&line);
}

static bool is_typed_in(const options *o)
{
    return is_standard_stream(only_path(o)) && isatty(STDIN_FILENO);
}

exit_code command_solve(const options *o, const read_settings *reading_settings)
{
    const double started = clock_seconds();
    batch b = {0};
    session *s = &b.session;
    bool going = inputs_open(&b.inputs, o, reading_settings) && session_open(s, o);
    if (going && !is_typed_in(o))
        progress_start();
    going = going && solve_all(&b) && !b.inputs.broken;
    progress_stop();
    if (b.resuming)
        reading_free(&b.resumed.reading);
    inputs_close(&b.inputs);

    /* A file is not replaced by the mere news that its one problem could not be read. */
    const bool keep = going && (s->style.batch || s->delivered.by_status[NNQP_UNSOLVED] == 0);
    const bool early = keep && interrupted() && (s->style.batch || tally_total(&s->delivered) == 0);
    const exit_code code = session_close(s, !keep   ? ENDED_IN_FAILURE
                                            : early ? ENDED_EARLY
                                                    : ENDED_WHOLE);
    if (keep)
        summarise(s, clock_seconds() - started);
    return code;
}
