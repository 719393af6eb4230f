#include "cli/attempt.h"

#include "cli/progress.h"
#include "lib/arrays.h"
#include "src/api/solver.h"

/* Below this many operations for a dense solve, it ends before anyone could watch or stop it, and
 * an observer would only slow it. */
#define WORTH_WATCHING 1e8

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
    if (!s->options->trace && !s->options->warm_start)
        a->columns = columns_create(problem, &s->settings);
}

void attempt_close(attempt *a)
{
    nnqp_solver_free(a->solver);
    columns_free(a->columns);
    *a = (attempt){0};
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
    o.interrupted = interrupted();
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
    heading.interrupted = heading.result->status == NNQP_LIMIT && interrupted();
    if (heading.result->status == NNQP_INFEASIBLE && (s->options->explain || s->options->relax))
        harvest_diagnosed(a, heading, h);
    else if (heading.table && outcome_solution(&heading))
        harvest_fit(s, heading, h);
    else
        harvest_result(s, &heading, h);
}

/* Every column starts cold, so that its result is the same however the work is divided. */
static void solve_column(attempt *a, const nnqp_problem *p, int column, outcome heading, harvest *h)
{
    if (a->solver && p->d_columns > 1) {
        plan first; /* no one column pays for the set-up; a failure comes again in the solve */
        if (!a->set_up)
            solver_plan(a->solver, &first);
        a->set_up = true;
        if (nnqp_update(a->solver, NNQP_D, column_of_d(p, column), p->C.rows) != NNQP_OK ||
            nnqp_warm_start(a->solver, NULL, NULL, NULL) != NNQP_OK) {
            harvest_error(a->session, heading, nnqp_message(a->solver), h);
            return;
        }
    }
    attempt_solve(a, heading, true, h);
}

void attempt_columns(attempt *a, const parsed_input *parsed, int first, int stride, int count,
                     harvest *h)
{
    for (int k = 0; k < count && !h->cut_short; k++) {
        const int column = first + k * stride, place = k % COLUMNS_A_BLOCK;
        if (a->columns && place == 0)
            columns_solve(a->columns, column, stride, fewer(COLUMNS_A_BLOCK, count - k));
        const result *found = a->columns ? columns_result(a->columns, place) : NULL;
        char name[COLUMN_NAME_LENGTH];
        outcome heading = column_heading(parsed, column, name);
        if (found && found->status == NNQP_OPTIMAL) {
            heading.problem = columns_problem(a->columns, place);
            heading.result = found;
            harvest_result(a->session, &heading, h);
        } else {
            heading.failed_phase = found ? found->phases : NULL;
            solve_column(a, parsed->reading.problem, column, heading, h);
        }
        h->cut_short = k + 1 < count && interrupted();
    }
}
