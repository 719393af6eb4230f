#include "src/plan/route.h"

/* Past this condition of C, the slack form's proximal steps can be too short to be seen. */
#define SLACK_LIMIT 1e9

static void release_engine(route *way)
{
    if (way->state)
        way->engine->free(way->state);
    way->state = NULL;
}

void route_release(route *way)
{
    release_engine(way);
    stage_release(&way->stage);
}

/* The condition of the slack QP's own factor says nothing of C's, which is far cheaper to find. */
static nnqp_code measure_fit(const solve_job *job, plan *chosen)
{
    route probe = {.engine = &engine_dual, .asked.engine = NNQP_ENGINE_CLASSIC};
    solve_job same;
    const nnqp_code code = route_prepare(&probe, job, &same);
    chosen->condition = probe.chosen.condition;
    route_release(&probe);
    return code;
}

static nnqp_code set_up(route *way, const solve_job *job, const solve_job *inner)
{
    run_phase(job->run, "setup");
    plan *how = &way->chosen;
    *how = way->asked;
    if (way->form)
        how->form = NNQP_FORM_QR;
    if (way->change == CHANGE_PATTERN)
        release_engine(way);
    way->change = CHANGE_NONE;
    way->resumable = false;
    nnqp_code code = way->state ? NNQP_OK : way->engine->create(inner, how, &way->state);
    if (code == NNQP_OK)
        code = way->engine->update(way->state, inner, how);
    if (way->form)
        how->form = way->asked.form;
    if (way->asked.reason)
        how->reason = way->asked.reason;
    return code == NNQP_OK && way->form == &form_slack ? measure_fit(job, how) : code;
}

nnqp_code route_prepare(route *way, const solve_job *job, solve_job *inner)
{
    *inner = *job;
    nnqp_code code = stage_prepare(&way->stage, way->form, inner, &way->change);
    if (code == NNQP_OK && (!way->state || way->change != CHANGE_NONE))
        code = set_up(way, job, inner);
    if (code != NNQP_OK)
        route_release(way);
    return code;
}

void route_label(const route *way, result *r)
{
    r->form = way->chosen.form;
    r->engine = way->chosen.engine;
    r->reason = way->chosen.reason;
    r->from_guess = r->unsettled = r->tied = r->confirmed = false;
    r->warning = r->message = NULL;
    r->crossed = CROSSED_NONE;
}

nnqp_code route_solve(route *way, const solve_job *job, const solve_job *inner, start_kind start)
{
    if (start == START_LAST && !way->resumable)
        start = START_GIVEN;
    if (start == START_GIVEN)
        stage_start(&way->stage, job->result);
    route_label(way, inner->result);
    const nnqp_code code = way->engine->solve(way->state, inner, start);
    way->resumable = code == NNQP_OK && inner->result->status == NNQP_OPTIMAL;
    if (code == NNQP_OK)
        stage_conclude(&way->stage, job);
    job->result->unsettled |= way->form == &form_slack && way->chosen.condition > SLACK_LIMIT;
    return code;
}
