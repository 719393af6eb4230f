#include "cli/session.h"

#include "formats/result/layout.h"

enum { NAMES_SHOWN = 10 };

bool session_open(session *s, const options *o)
{
    *s = (session){.options = o, .settings = o->settings};
    failure why;
    if (o->warm_start && starts_load(&s->starts, o->warm_start, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s", why.message);
        return false;
    }
    if (!destination_open(&s->results, o->output, o->format))
        return false;
    if (o->resume && !s->results.target) {
        console_say(MESSAGE_ERROR, "%s: --resume needs a regular file", o->output);
        return false;
    }
    s->style = (result_style){.format = o->format,
                              .print = o->print,
                              .table = o->table,
                              .colour = s->results.terminal && colour_allowed(),
                              .shorten = s->results.terminal && o->table != TABLE_VALUES};
    return !o->trace || trace_open(&s->trace, o->trace);
}

bool session_begin(session *s)
{
    const options *o = s->options;
    if (s->style.batch && s->results.target && solves_files(o))
        return partial_open(&s->partial, s->results.target, &s->style, o->resume, o->fingerprint);
    text_buffer header = {0};
    result_write_header(&header, &s->style);
    const bool written = destination_write(&s->results, &header);
    buffer_free(&header);
    return written;
}

bool session_deliver(session *s, harvest *h)
{
    if (s->cut_short)
        return true;
    s->cut_short = h->cut_short;
    console_write(stderr, &h->messages);
    const bool written = s->partial.name ? partial_add(&s->partial, &h->results)
                                         : destination_write(&s->results, &h->results);
    tally_add(&s->delivered, &h->tally);
    buffer_clear(&h->messages);
    buffer_clear(&h->results);
    h->tally = (tally){0};
    return written;
}

void harvest_free(harvest *h)
{
    buffer_free(&h->results);
    buffer_free(&h->messages);
    buffer_free(&h->scratch);
}

exit_code session_close(session *s, ending how)
{
    const bool any = tally_total(&s->delivered) > 0;
    const bool keep = how < ENDED_EARLY, left = s->partial.name && s->partial.has_results;
    if (how == ENDED_EARLY)
        console_say(MESSAGE_WARNING, "interrupted%s%s%s",
                    left ? "; the results so far are in " : "", left ? s->partial.name : "",
                    left ? ", and --resume goes on from there" : "");
    starts_free(&s->starts);
    const bool traced = trace_close(&s->trace, keep || (how == ENDED_EARLY && any));
    const bool direct = how == ENDED_EARLY && any && !s->results.target;
    const bool written = s->partial.name && keep ? partial_finish(&s->partial, &s->results)
                                                 : destination_close(&s->results, keep || direct);
    partial_close(&s->partial);
    if (!traced || !written || how == ENDED_IN_FAILURE)
        return EXIT_ERROR;
    return how == ENDED_WHOLE ? tally_exit_code(&s->delivered) : EXIT_UNPROVEN;
}

static void harvest_text(const session *s, const outcome *o, harvest *h)
{
    if (!s->partial.name || s->partial.kind != RECORD_FRAMED) {
        result_write(&h->results, &s->style, o);
        return;
    }
    buffer_clear(&h->scratch);
    result_write(&h->scratch, &s->style, o);
    partial_frame(&h->results, o, h->scratch.length);
    buffer_add_bytes(&h->results, h->scratch.data, h->scratch.length);
    h->results.failed = h->results.failed || h->scratch.failed;
}

void harvest_error(const session *s, outcome heading, const char *message, harvest *h)
{
    heading.error = message;
    message_add(&h->messages, MESSAGE_ERROR, "%s", message);
    harvest_text(s, &heading, h);
    h->tally.by_status[NNQP_UNSOLVED]++;
}

static void describe_method(text_buffer *messages, const outcome *o)
{
    const result *r = o->result;
    message_add(messages, MESSAGE_DETAIL, "%s: %s form, %s engine: %s", o->name, form_name(r->form),
                engine_name(r->engine), r->reason);
    text_buffer effort = {0};
    for (int k = 0; k < outcome_phase_count(o); k++) {
        const phase_record step = outcome_phase(o, k);
        buffer_clear(&effort);
        if (step.iterations > 0) {
            add_count(&effort, step.iterations, "iteration");
            buffer_add(&effort, ", ");
        }
        add_duration(&effort, step.seconds);
        if (!effort.failed)
            message_add(messages, MESSAGE_DETAIL, "%s: phase %s: %s", o->name, step.name,
                        effort.data);
    }
    buffer_free(&effort);
}

void harvest_result(const session *s, const outcome *o, harvest *h)
{
    const result *r = o->result;
    const bool status_hidden = s->style.print != PRINT_NOTHING && s->style.print != PRINT_STATUS;
    if (r->warning && !(r->unsettled && o->statistics && o->statistics->dependent_count > 0))
        message_add(&h->messages, MESSAGE_WARNING, "%s: %s", o->name, r->warning);
    if (console_shows(MESSAGE_DETAIL))
        describe_method(&h->messages, o);
    if (r->status != NNQP_OPTIMAL && status_hidden)
        message_add(&h->messages, MESSAGE_WARNING, "%s: the status is %s%s%s", o->name,
                    outcome_status(o), outcome_message(o) ? ": " : "",
                    outcome_message(o) ? outcome_message(o) : "");
    harvest_text(s, o, h);
    h->tally.by_status[r->status]++;
}

static void warn_of_dependence(text_buffer *messages, const outcome *o)
{
    const statistics *s = o->statistics;
    text_buffer names = {0};
    char spare[LABEL_LENGTH];
    for (int k = 0; k < s->dependent_count && k < NAMES_SHOWN; k++)
        buffer_printf(&names, "%s%.60s", k ? ", " : "",
                      label_of(o->problem, false, s->dependent[k], spare));
    if (s->dependent_count > NAMES_SHOWN)
        buffer_printf(&names, " and %d more", s->dependent_count - NAMES_SHOWN);
    if (names.data)
        message_add(
            messages, MESSAGE_WARNING,
            s->dependent_count > 1
                ? "%s: the columns %s depend on each other, so other coefficients fit as well"
                : "%s: the data do not determine the coefficient of %s",
            o->name, names.data);
    buffer_free(&names);
}

/* Where the statistics are not shown they still find dependent columns, of which a curve has none.
 */
void harvest_fit(const session *s, outcome o, harvest *h)
{
    statistics found = {0};
    if (s->style.print == PRINT_NOTHING || !o.table->against) {
        if (statistics_compute(o.problem, o.result, &found) == NNQP_OK) {
            o.statistics = &found;
            warn_of_dependence(&h->messages, &o);
        } else {
            message_add(&h->messages, MESSAGE_WARNING, "%s: no statistics: out of memory", o.name);
        }
    }
    harvest_result(s, &o, h);
    statistics_free(&found);
}
