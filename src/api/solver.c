/* The solver of nnqp.h, from its creation to a solve. */
#include "src/api/handle.h"
#include "src/api/options.h"
#include "src/api/state.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *nnqp_version(void)
{
    return NNQP_VERSION_TEXT;
}

nnqp_solver *nnqp_solver_create(const nnqp_problem *problem)
{
    DEFAULT_ARITHMETIC(caller);
    const double started = clock_seconds();
    nnqp_solver *s = problem ? malloc(sizeof *s) : NULL;
    if (!s)
        return NULL;
    memset(s, 0, offsetof(nnqp_solver, why.message) + 1);
    s->view = *problem;
    s->held = handle_hold(problem);
    s->settings = settings_default();
    if (!result_create(&s->result, problem->n, problem->A.rows)) {
        nnqp_solver_free(s);
        return NULL;
    }
    s->unbilled_seconds = clock_seconds() - started;
    return s;
}

void nnqp_solver_free(nnqp_solver *solver)
{
    if (!solver)
        return;
    driver_release(&solver->driver);
    for (int i = 0; i < VECTOR_COUNT; i++)
        free(solver->updated[i]);
    for (int i = 0; i <= NNQP_A; i++)
        matrix_free(&solver->updated_matrices[i]);
    result_free(&solver->given);
    result_free(&solver->result);
    nnqp_problem_free(solver->held);
    free(solver);
}

void solver_configure(nnqp_solver *solver, const settings *s)
{
    const settings *old = &solver->settings;
    if (solver->driver.check && (s->form != old->form || s->engine != old->engine ||
                                 s->guess != old->guess || s->threads != old->threads)) {
        driver_release(&solver->driver);
        solver->start = solver->start == START_LAST ? START_GIVEN : solver->start;
    }
    solver->settings = *s;
}

nnqp_code nnqp_set_option(nnqp_solver *solver, nnqp_option option, double value)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    settings s = solver->settings;
    const nnqp_code code = option_set(&s, option, value, &solver->why);
    solver_configure(solver, &s);
    return code;
}

static bool relay_progress(const progress *now, void *context)
{
    const nnqp_solver *solver = context;
    const nnqp_progress shown = {sizeof shown,   now->phase,  now->iteration, now->seconds,
                                 now->objective, now->primal, now->dual};
    arithmetic_leave(solver->caller);
    const bool stop = solver->callback(&shown, solver->callback_context) != 0;
    arithmetic_enter(solver->caller);
    return stop;
}

nnqp_code nnqp_set_callback(nnqp_solver *solver, nnqp_callback callback, void *context)
{
    if (!solver)
        return NNQP_INVALID;
    solver->callback = callback;
    solver->callback_context = context;
    solver->settings.observe = callback ? relay_progress : NULL;
    solver->settings.observer_context = solver;
    return NNQP_OK;
}

static void take_start(double *to, const double *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from && isfinite(from[i]) ? from[i] : 0;
}

nnqp_code nnqp_warm_start(nnqp_solver *solver, const double *x, const double *y, const double *z)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    result *r = &solver->given;
    const bool given = x || y || z;
    if (given && !r->x && !result_create(r, solver->result.n, solver->result.m))
        return FAIL_MEMORY(&solver->why);
    solver->has_given = given;
    solver->start = given ? START_GIVEN : START_COLD;
    if (!given)
        return NNQP_OK;
    take_start(r->x, x, r->n);
    take_start(r->y, y, r->m);
    take_start(r->z, z, r->n);
    return NNQP_OK;
}

nnqp_code solver_plan(nnqp_solver *solver, plan *out)
{
    run now = run_begin(&solver->settings);
    solver->unbilled_seconds = 0;
    const solve_job job = {&solver->view, NULL, &now, &solver->result, &solver->why};
    return driver_plan(&solver->driver, &job, out);
}

nnqp_code nnqp_setup(nnqp_solver *solver)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    solver->caller = &caller;
    plan unused;
    return solver_plan(solver, &unused);
}

nnqp_code nnqp_solve(nnqp_solver *solver)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    solver->caller = &caller;
    run now = run_begin(&solver->settings);
    now.phases = solver->phases;
    result *r = &solver->result;
    if (solver->has_given)
        result_copy(r, &solver->given);
    solver->has_given = solver->outdated = false;
    const solve_job job = {&solver->view, NULL, &now, r, &solver->why};
    const nnqp_code code = driver_solve(&solver->driver, &job, solver->start);
    if (code != NNQP_OK)
        r->status = NNQP_UNSOLVED;
    solver->start = r->status == NNQP_OPTIMAL ? START_LAST : START_COLD;
    r->iterations = now.iterations;
    r->seconds = solver->unbilled_seconds + run_end(&now);
    r->phases = now.phases;
    r->phase_count = now.phase_count;
    solver->unbilled_seconds = 0;
    solver_publish(solver);
    return code;
}
