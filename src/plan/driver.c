#include "src/plan/driver.h"

#include "src/form/orthant.h"
#include "src/plan/confirm.h"
#include "src/plan/salvage.h"

#include <stdlib.h>

/* A search among orthants usually takes under ten. */
enum { MOST_ORTHANTS = 40 };

static void release_routes(driver *d)
{
    for (int i = 0; i < MOST_RULES; i++) {
        if (d->routes[i])
            route_release(d->routes[i]);
        free(d->routes[i]);
        d->routes[i] = NULL;
    }
    result_free(&d->best);
    d->first_rule = 0;
    d->last = NULL;
}

void driver_release(driver *d)
{
    release_routes(d);
    for (int i = 0; i < PENALTY_FORMS; i++)
        stage_release(&d->penalties[i]);
    pool_free(d->pool);
    checker_free(d->check);
    *d = (driver){0};
}

static nnqp_code prepare_check(driver *d, const solve_job *job)
{
    if (d->check && d->change == CHANGE_NONE)
        return NNQP_OK;
    run_phase(job->run, "setup");
    if (settings_validate(job->run->settings, job->why) != NNQP_OK)
        return NNQP_INVALID;
    checker_free(d->check);
    d->check = checker_create(job->problem);
    return d->check ? NNQP_OK : FAIL_MEMORY(job->why);
}

/* jobs[0] is the user's, and each next one has a penalty fewer. Says whether any was rebuilt. */
static nnqp_code remove_penalties(driver *d, const solve_job *job,
                                  solve_job jobs[PENALTY_FORMS + 1], bool *rebuilt)
{
    nnqp_code code = prepare_check(d, job);
    jobs[0] = *job;
    jobs[0].check = d->check;
    for (int i = 0; i < PENALTY_FORMS && code == NNQP_OK; i++) {
        jobs[i + 1] = jobs[i];
        const form_interface *form = penalty_form(jobs[i].problem, i);
        if (form == &form_lasso && !d->splits_lasso && suits_orthants(jobs[i].problem))
            form = &form_orthant;
        code = stage_prepare(&d->penalties[i], form, &jobs[i + 1], &d->change);
    }
    *rebuilt = d->change != CHANGE_NONE;
    if (d->change == CHANGE_PATTERN)
        release_routes(d);
    for (int i = 0; *rebuilt && i < MOST_RULES; i++)
        if (d->routes[i])
            d->routes[i]->change = CHANGE_VALUES;
    d->change = code == NNQP_OK ? CHANGE_NONE : CHANGE_PATTERN;
    return code;
}

/* Set up the route of the next rule that will do, from *rule on, which becomes -1 if there is none.
 * Where another rule may stand in, one that cannot be set up is passed over. */
static nnqp_code find_route(driver *d, const solve_job *job, const situation *now, int *rule,
                            solve_job *inner)
{
    for (; (*rule = next_rule(now, *rule)) >= 0; ++*rule) {
        route **way = &d->routes[*rule];
        if (!*way) {
            *way = malloc(sizeof **way);
            if (!*way)
                return FAIL_MEMORY(job->why);
            **way = route_of(now, *rule);
            d->pool = d->pool ? d->pool : pool_create(choose_threads(now, *way));
        }
        job->check->at.la.pool = d->pool;
        const nnqp_code code = route_prepare(*way, job, inner);
        if (code == NNQP_OK ? !is_superseded(now, *way)
                            : !(*way)->asked.tentative && now->answers == 0)
            return code;
    }
    return NNQP_OK;
}

/* Go down the first choices until one leaves a result. The last of them never gives up. */
static nnqp_code solve_first(driver *d, const solve_job *job, const situation *now,
                             start_kind start)
{
    result *r = job->result;
    for (int rule = start == START_COLD ? 0 : d->first_rule;; rule++) {
        solve_job inner;
        nnqp_code code = find_route(d, job, now, &rule, &inner);
        if (code != NNQP_OK)
            return code;
        route *way = d->routes[rule];
        way->resumable &= way == d->last;
        code = solve_and_confirm(way, job, &inner, start);
        d->first_rule = rule;
        d->last = way;
        if (code != NNQP_OK || r->status != NNQP_UNSOLVED)
            return code;
        start = result_has_multipliers(r) ? START_GIVEN : START_COLD;
    }
}

/* Leave a verdict in the result, or else the best point of all. */
static nnqp_code fall_back(driver *d, const solve_job *job, situation *now)
{
    result *r = job->result;
    now->answered[now->answers++] = d->last;
    for (int rule = 0; wants_fallback(job->problem, r) && !run_must_stop(job->run); rule++) {
        solve_job inner;
        now->has_optimum = r->status == NNQP_OPTIMAL;
        if (find_route(d, job, now, &rule, &inner) != NNQP_OK || rule < 0)
            break;
        if (!d->best.x && !result_create(&d->best, r->n, r->m))
            return FAIL_MEMORY(job->why);
        result_copy(&d->best, r);
        now->answered[now->answers++] = d->routes[rule];
        if (solve_and_confirm(d->routes[rule], job, &inner, START_COLD) == NNQP_OK &&
            is_better(job->problem, r, &d->best))
            d->last = d->routes[rule];
        else
            result_copy(r, &d->best);
    }
    if (job->run->stopped && r->status == NNQP_INACCURATE)
        r->status = NNQP_LIMIT;
    return NNQP_OK;
}

static nnqp_code find_first_route(driver *d, const solve_job *job, const route **way)
{
    int rule = 0;
    solve_job inner;
    const nnqp_code code =
        find_route(d, job, &(situation){.problem = job->problem, .settings = job->run->settings},
                   &rule, &inner);
    *way = code == NNQP_OK ? d->routes[rule] : NULL;
    return code;
}

nnqp_code driver_plan(driver *d, const solve_job *job, plan *out)
{
    solve_job jobs[PENALTY_FORMS + 1];
    const route *way = NULL;
    bool rebuilt;
    nnqp_code code = remove_penalties(d, job, jobs, &rebuilt);
    if (code == NNQP_OK)
        code = find_first_route(d, &jobs[PENALTY_FORMS], &way);
    if (way)
        *out = way->chosen;
    return code;
}

static int first_crossed(int count, const double *low, const double *high)
{
    for (int i = 0; i < count; i++)
        if (low[i] > high[i])
            return i;
    return -1;
}

/* Whether bounds cross, which ends the solve. */
static bool settle_crossed_bounds(driver *d, const solve_job *jobs, nnqp_code *code)
{
    const nnqp_problem *p = jobs->problem;
    const int row = first_crossed(p->A.rows, p->l, p->u);
    const int index = row >= 0 ? row : first_crossed(p->n, p->lb, p->ub);
    const route *way = NULL;
    if (index >= 0)
        *code = find_first_route(d, &jobs[PENALTY_FORMS], &way);
    if (way) {
        route_label(way, jobs->result);
        jobs->result->crossed = row >= 0 ? CROSSED_ROW : CROSSED_VARIABLE;
        jobs->result->crossed_index = index;
        certify_infeasible(jobs->check, p, jobs->result);
    }
    return index >= 0;
}

/* Leave a result in jobs[LASSO_STEP + 1]. */
static nnqp_code solve_without_lasso(driver *d, const solve_job *jobs, start_kind start)
{
    const solve_job *plain = &jobs[PENALTY_FORMS];
    situation now = {.problem = plain->problem, .settings = plain->run->settings};
    nnqp_code code = solve_first(d, plain, &now, start);
    if (code == NNQP_OK)
        code = fall_back(d, plain, &now);
    if (code == NNQP_OK)
        stage_conclude(&d->penalties[SOFT_STEP], &jobs[SOFT_STEP]);
    return code;
}

static nnqp_code solve_penalised(driver *d, const solve_job *job, start_kind start)
{
    solve_job jobs[PENALTY_FORMS + 1];
    bool rebuilt;
    nnqp_code code = remove_penalties(d, job, jobs, &rebuilt);
    if (code != NNQP_OK || settle_crossed_bounds(d, jobs, &code))
        return code;
    const stage *lasso = &d->penalties[LASSO_STEP];
    const bool searches = lasso->form == &form_orthant;
    const bool given = start == START_GIVEN || (start == START_LAST && rebuilt);
    if (searches && (given || start == START_COLD)) {
        orthant_choose(&lasso->problems, given ? job->result : NULL);
        code = remove_penalties(d, job, jobs, &rebuilt);
    }
    for (int i = 0; i < PENALTY_FORMS && given && code == NNQP_OK; i++)
        stage_start(&d->penalties[i], jobs[i].result);
    for (int count = 1; code == NNQP_OK; count++) {
        code = solve_without_lasso(d, jobs, start);
        if (code != NNQP_OK || !searches || lasso->result.status != NNQP_OPTIMAL ||
            count == MOST_ORTHANTS || !orthant_revise(&lasso->problems, &lasso->result))
            break;
        code = remove_penalties(d, job, jobs, &rebuilt);
        start = rebuilt ? START_COLD : START_LAST;
    }
    for (int i = LASSO_STEP; i >= 0 && code == NNQP_OK; i--)
        stage_conclude(&d->penalties[i], &jobs[i]);
    return code;
}

nnqp_code driver_solve(driver *d, const solve_job *job, start_kind start)
{
    result *r = job->result;
    d->splits_lasso &= start != START_COLD;
    nnqp_code code = solve_penalised(d, job, start);
    if (code == NNQP_OK && r->status == NNQP_INACCURATE &&
        d->penalties[LASSO_STEP].form == &form_orthant) {
        d->splits_lasso = true;
        code = solve_penalised(d, job, START_COLD);
    }
    if (code != NNQP_OK)
        return code;
    if (is_undetermined(job->problem, r))
        r->warning = "the columns of C are dependent to the precision of this form, so other x fit "
                     "about as well";
    return salvage(&(solve_job){job->problem, d->check, job->run, r, job->why});
}
