/* The solver of nnqp.h: options, updates and soft rows around the driver. */
#include "src/api/solver.h"

#include "src/form/soft.h"
#include "src/plan/driver.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { UPDATABLE_ARRAYS = NNQP_UB + 1, MOST_THREADS = 1024 };

struct nnqp_solver {
    nnqp_problem view; /* shares the problem's arrays, except those in `updated` */
    double *updated[UPDATABLE_ARRAYS];
    nnqp_problem *hard; /* solved in its place when it has soft rows */
    result result, hard_result;
    settings settings;
    driver driver;
    start_kind start;
    double unbilled_seconds; /* set-up that the next result's time includes */
    double residual_list[3];
    failure why; /* last, and cleared only at its head */
};

const char *nnqp_version(void)
{
    return NNQP_VERSION_TEXT;
}

nnqp_solver *nnqp_solver_create(const nnqp_problem *problem)
{
    const double started = clock_seconds();
    nnqp_solver *s = problem ? malloc(sizeof *s) : NULL;
    if (!s)
        return NULL;
    memset(s, 0, offsetof(nnqp_solver, why.message) + 1);
    s->view = *problem;
    s->settings = settings_default();
    bool ok = result_create(&s->result, problem->n, problem->A.rows);
    if (ok && problem->soft && soft_row_count(problem) > 0)
        ok = soft_harden(problem, &s->hard, NULL) == NNQP_OK &&
             result_create(&s->hard_result, s->hard->n, s->hard->A.rows);
    if (!ok) {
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
    for (int i = 0; i < UPDATABLE_ARRAYS; i++)
        free(solver->updated[i]);
    nnqp_problem_free(solver->hard);
    result_free(&solver->result);
    result_free(&solver->hard_result);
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
    static const double largest[] = {
        [NNQP_EPS_ABS] = DBL_MAX,           [NNQP_EPS_REL] = DBL_MAX,
        [NNQP_TIME_LIMIT] = INFINITY,       [NNQP_MAX_ITERATIONS] = INFINITY,
        [NNQP_THREADS] = MOST_THREADS,      [NNQP_FORM] = NNQP_FORM_NULLSPACE,
        [NNQP_ENGINE] = NNQP_ENGINE_SPARSE, [NNQP_GUESS] = NNQP_GUESS_INTERIOR};
    if ((unsigned)option > NNQP_GUESS)
        return FAIL_INVALID(&solver->why, "there is no option %d", (int)option);
    const bool whole = option >= NNQP_MAX_ITERATIONS;
    if (!(value >= 0 && value <= largest[option]) || (whole && value != floor(value)))
        return FAIL_INVALID(&solver->why, "option %d takes a %snumber from 0 to %g, not %g",
                            (int)option, whole ? "whole " : "", largest[option], value);
    settings s = solver->settings;
    double *const numbers[] = {&s.eps.absolute, &s.eps.relative, &s.time_limit, &s.max_iterations};
    if (option <= NNQP_MAX_ITERATIONS)
        *numbers[option] = value;
    else if (option == NNQP_THREADS)
        s.threads = (int)value;
    else if (option == NNQP_FORM)
        s.form = (nnqp_form)value;
    else if (option == NNQP_ENGINE)
        s.engine = (nnqp_engine)value;
    else
        s.guess = (nnqp_guess)value;
    solver_configure(solver, &s);
    return NNQP_OK;
}

static void write_vector(nnqp_problem *p, nnqp_vector which, const double *values, int length)
{
    double *to = which == NNQP_R ? &p->r : *problem_array(p, which);
    memmove(to, values, (size_t)length * sizeof *to);
    vector_normalise(which, to, (size_t)length);
}

nnqp_code nnqp_update(nnqp_solver *solver, nnqp_vector which, const double *values, int length)
{
    if ((unsigned)which > NNQP_R)
        return FAIL_INVALID(&solver->why, "only q, d, l, u, lb, ub and r can be updated");
    if (problem_accepts(&solver->view, which, values, length, &solver->why) != NNQP_OK)
        return NNQP_INVALID;
    if (length == 0)
        return NNQP_OK;
    if (which != NNQP_R && !solver->updated[which]) {
        solver->updated[which] = vector_filled((size_t)length, 0);
        if (!solver->updated[which])
            return FAIL_MEMORY(&solver->why);
        *problem_array(&solver->view, which) = solver->updated[which];
    }
    write_vector(&solver->view, which, values, length);
    if (solver->hard)
        write_vector(solver->hard, which, values, length);
    if (which == NNQP_D)
        solver->view.d_columns = 1;
    return NNQP_OK;
}

static void take_start(double *to, const double *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from && isfinite(from[i]) ? from[i] : 0;
}

nnqp_code nnqp_warm_start(nnqp_solver *solver, const double *x, const double *y, const double *z)
{
    result *r = &solver->result;
    solver->start = x || y || z ? START_GIVEN : START_COLD;
    if (solver->start == START_COLD)
        return NNQP_OK;
    r->status = NNQP_UNSOLVED;
    take_start(r->x, x, r->n);
    take_start(r->y, y, r->m);
    take_start(r->z, z, r->n);
    if (solver->hard)
        soft_restore_variables(&solver->view, r, &solver->hard_result);
    return NNQP_OK;
}

static const nnqp_problem *solved_problem(const nnqp_solver *s)
{
    return s->hard ? s->hard : &s->view;
}

/* The printed result lacks the added variables, so its claim is tested as a reader rebuilds it. */
static void soften_result(nnqp_solver *s)
{
    result *hard = &s->hard_result;
    const nnqp_status claim = hard->status;
    soft_drop_variables(hard, &s->result);
    if (claim > NNQP_NONCONVEX)
        return;
    soft_restore_variables(&s->view, &s->result, hard);
    certify_claim(s->driver.check, s->hard, s->settings.eps, claim, hard);
    soft_drop_variables(hard, &s->result);
}

nnqp_code nnqp_solve(nnqp_solver *solver)
{
    run now = run_begin(&solver->settings);
    result *r = &solver->result;
    const nnqp_code code =
        driver_solve(&solver->driver, solved_problem(solver), &now, solver->start,
                     solver->hard ? &solver->hard_result : r, &solver->why);
    if (code != NNQP_OK)
        r->status = NNQP_UNSOLVED;
    else if (solver->hard)
        soften_result(solver);
    solver->start = r->status == NNQP_OPTIMAL ? START_LAST : START_COLD;
    solver->residual_list[0] = r->residuals.primal;
    solver->residual_list[1] = r->residuals.dual;
    solver->residual_list[2] = r->residuals.gap;
    r->iterations = now.iterations;
    r->seconds = solver->unbilled_seconds + (clock_seconds() - now.started);
    solver->unbilled_seconds = 0;
    return code;
}

nnqp_code solver_plan(nnqp_solver *solver, plan *out)
{
    const double started = clock_seconds();
    const nnqp_code code =
        driver_prepare(&solver->driver, solved_problem(solver), &solver->settings, &solver->why);
    if (code == NNQP_OK)
        *out = solver->driver.routes[0].chosen;
    solver->unbilled_seconds += clock_seconds() - started;
    return code;
}

nnqp_status nnqp_get_status(const nnqp_solver *solver)
{
    return solver->result.status;
}

const double *nnqp_get(const nnqp_solver *solver, nnqp_output which, int *length)
{
    const result *r = &solver->result;
    const nnqp_status status = r->status;
    const bool has_point =
        status == NNQP_OPTIMAL || status == NNQP_LIMIT || status == NNQP_INACCURATE;
    const bool multipliers = status == NNQP_INFEASIBLE && r->crossed == CROSSED_NONE;
    const struct {
        bool present;
        int length;
        const double *values;
    } parts[] = {
        [NNQP_X] = {has_point || status == NNQP_UNBOUNDED, r->n, r->x},
        [NNQP_Y] = {has_point, r->m, r->y},
        [NNQP_Z] = {has_point, r->n, r->z},
        [NNQP_CERTIFICATE_Y] = {multipliers, r->m, r->certificate_y},
        [NNQP_CERTIFICATE_Z] = {multipliers, r->n, r->certificate_z},
        [NNQP_DIRECTION] = {status == NNQP_UNBOUNDED || status == NNQP_NONCONVEX, r->n,
                            r->direction},
        [NNQP_OBJECTIVE] = {has_point, 1, &r->objective},
        [NNQP_RESIDUALS] = {has_point, 3, solver->residual_list},
    };
    const bool present = (unsigned)which <= NNQP_RESIDUALS && parts[which].present;
    if (length)
        *length = present ? parts[which].length : 0;
    return present ? parts[which].values : NULL;
}

const char *nnqp_message(const nnqp_solver *solver)
{
    return solver->why.message;
}

const result *solver_result(const nnqp_solver *solver)
{
    return &solver->result;
}

const nnqp_problem *solver_problem(const nnqp_solver *solver)
{
    return &solver->view;
}

/* Residuals alone would pass a saddle point. A solve of no iterations settles convexity. */
static nnqp_code test_convexity(nnqp_solver *s, bool *convex)
{
    s->settings.max_iterations = 0;
    const nnqp_code code = nnqp_solve(s);
    *convex = s->result.status != NNQP_NONCONVEX;
    return code;
}

nnqp_code verify_result(const nnqp_problem *problem, tolerances eps, result *r, bool *holds)
{
    nnqp_solver *s = nnqp_solver_create(problem);
    checker *check = s ? checker_create(solved_problem(s)) : NULL;
    nnqp_code code = check ? NNQP_OK : NNQP_NO_MEMORY;
    *holds = false;
    if (check) {
        const nnqp_status claim = r->status <= NNQP_NONCONVEX ? r->status : NNQP_OPTIMAL;
        if (s->hard)
            soft_restore_variables(problem, r, &s->hard_result);
        *holds = certify_claim(check, solved_problem(s), eps, claim, s->hard ? &s->hard_result : r);
        if (s->hard)
            soft_drop_variables(&s->hard_result, r);
        if (*holds && claim == NNQP_OPTIMAL && !problem->least_squares)
            code = test_convexity(s, holds);
        r->status = *holds ? claim : NNQP_INACCURATE;
    }
    checker_free(check);
    nnqp_solver_free(s);
    return code;
}
