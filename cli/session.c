#include "cli/session.h"

#include "cli/progress.h"
#include "src/api/solver.h"

/* Below this many operations for a dense solve, it ends before anyone could watch or stop it, and
 * an observer would only slow it. */
#define WORTH_WATCHING 1e8

bool session_open(session *s, const options *o)
{
    *s = (session){.options = o, .settings = o->settings};
    failure why;
    if (o->warm_start && starts_load(&s->starts, o->warm_start, &why) != NNQP_OK) {
        console_say(MESSAGE_ERROR, "%s", why.message);
        return false;
    }
    if (!destination_open(&s->results, UNFINISHED_RESULTS, o->output, o->format == RESULT_MAT))
        return false;
    s->style = (result_style){.format = o->format,
                              .print = o->print,
                              .table = o->table,
                              .colour = s->results.terminal && colour_allowed(),
                              .shorten = s->results.terminal && o->table != TABLE_VALUES};
    return !o->trace || trace_open(&s->trace, o->trace);
}

bool session_begin(session *s)
{
    text_buffer header = {0};
    result_write_header(&header, &s->style);
    const bool written = destination_write(&s->results, &header);
    buffer_free(&header);
    return written;
}

bool session_deliver(session *s, harvest *h)
{
    console_write(stderr, &h->messages);
    const bool written = destination_write(&s->results, &h->results);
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
}

exit_code session_close(session *s, bool keep)
{
    starts_free(&s->starts);
    const bool traced = trace_close(&s->trace, keep);
    const bool written = destination_close(&s->results, keep);
    return traced && written && keep ? tally_exit_code(&s->delivered) : EXIT_ERROR;
}

static bool observe(const progress *now, void *context)
{
    const attempt *a = context;
    if (a->session->options->trace)
        trace_record(&a->session->trace, a->name, now);
    if (!a->session->style.batch)
        progress_show_solve(now);
    return interrupted();
}

static settings observed_settings(attempt *a)
{
    settings observed = a->session->settings;
    observed.observe = observe;
    observed.observer_context = a;
    return observed;
}

void attempt_open(attempt *a, session *s, const nnqp_problem *problem)
{
    *a = (attempt){.session = s, .solver = nnqp_solver_create(problem), .name = problem->name};
    const double n = problem->n, operations = n * n * (n + problem->A.rows + problem->C.rows);
    const bool watched = s->options->trace || operations >= WORTH_WATCHING;
    const settings chosen = watched ? observed_settings(a) : s->settings;
    if (a->solver)
        solver_configure(a->solver, &chosen);
}

void attempt_close(attempt *a)
{
    nnqp_solver_free(a->solver);
    *a = (attempt){0};
}

void harvest_error(const session *s, outcome heading, const char *message, harvest *h)
{
    heading.error = message;
    message_add(&h->messages, MESSAGE_ERROR, "%s", message);
    result_write(&h->results, &s->style, &heading);
    h->tally.by_status[NNQP_UNSOLVED]++;
}

static void harvest_result(const session *s, const outcome *o, harvest *h)
{
    const result *r = o->result;
    const bool status_hidden = s->style.print != PRINT_NOTHING && s->style.print != PRINT_STATUS;
    if (r->warning)
        message_add(&h->messages, MESSAGE_WARNING, "%s: %s", o->name, r->warning);
    if (console_shows(MESSAGE_DETAIL))
        message_add(&h->messages, MESSAGE_DETAIL, "%s: %s form, %s engine: %s", o->name,
                    form_name(r->form), engine_name(r->engine), r->reason);
    if (r->status != NNQP_OPTIMAL && status_hidden)
        message_add(&h->messages, MESSAGE_WARNING, "%s: the status is %s", o->name,
                    outcome_status(o));
    result_write(&h->results, &s->style, o);
    h->tally.by_status[r->status]++;
}

/* A failed diagnosis leaves the verdict standing. */
static void harvest_diagnosed(attempt *a, outcome o, harvest *h)
{
    const options *asked = a->session->options;
    const settings observed = observed_settings(a);
    const double started = clock_seconds();
    conflict found = {0};
    relaxation relaxed = {0};
    failure why;
    if (asked->explain && conflict_find(o.problem, &observed, o.result, &found, &why) == NNQP_OK)
        o.conflict = &found;
    else if (asked->explain)
        message_add(&h->messages, MESSAGE_WARNING, "%s: cannot explain: %s", o.name, why.message);
    if (asked->relax && relaxation_find(o.problem, &observed, &relaxed, &why) == NNQP_OK)
        o.relaxation = &relaxed;
    else if (asked->relax)
        message_add(&h->messages, MESSAGE_WARNING, "%s: cannot relax: %s", o.name, why.message);
    o.diagnose_seconds = clock_seconds() - started;
    harvest_result(a->session, &o, h);
    conflict_free(&found);
    relaxation_free(&relaxed);
}

static const char *solve_fault(attempt *a, bool use_start, harvest *h)
{
    const session *s = a->session;
    if (!a->solver)
        return "out of memory";
    if (s->style.print == PRINT_FIT && !solver_problem(a->solver)->least_squares)
        return "--print fit needs a least-squares problem, with C and d";
    if (use_start && s->starts.count > 0)
        starts_apply(&s->starts, a->name, a->solver, &h->messages);
    if (!s->style.batch)
        progress_show_solve(NULL);
    return nnqp_solve(a->solver) == NNQP_OK ? NULL : nnqp_message(a->solver);
}

void attempt_solve(attempt *a, outcome heading, bool use_start, harvest *h)
{
    const session *s = a->session;
    a->name = heading.name;
    const char *fault = solve_fault(a, use_start, h);
    if (fault) {
        failure why;
        const bool whole_file = heading.file && !heading.line && !heading.column;
        failure_set(&why, NNQP_INVALID, "%s: %s", whole_file ? heading.file : heading.name, fault);
        harvest_error(s, heading, why.message, h);
        return;
    }
    heading.problem = solver_problem(a->solver);
    heading.result = solver_result(a->solver);
    if (heading.result->status == NNQP_INFEASIBLE && (s->options->explain || s->options->relax))
        harvest_diagnosed(a, heading, h);
    else
        harvest_result(s, &heading, h);
}
