/* The solver of nnqp.h: options and updates around the driver. */
#include "src/api/solver.h"

#include "src/check/penalties.h"
#include "src/plan/driver.h"
#include "src/problem/side.h"
#include "src/problem/symmetry.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

struct nnqp_solver {
    nnqp_problem view; /* shares the problem's arrays, except those in `updated` */
    double *updated[VECTOR_COUNT];
    matrix updated_matrices[NNQP_A + 1];
    result given; /* the start of nnqp_warm_start, made on need */
    result result;
    settings settings;
    driver driver;
    start_kind start;
    bool has_given;
    double unbilled_seconds; /* of creation, which the first result's time includes */
    double residual_list[3];
    failure why; /* from here on, cleared only at its head */
    phase_record phases[MOST_PHASES];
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
        [NNQP_ENGINE] = NNQP_ENGINE_PRIMAL, [NNQP_GUESS] = NNQP_GUESS_INTERIOR};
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

static void note_change(nnqp_solver *solver, matrix_change change)
{
    if (change > solver->driver.change)
        solver->driver.change = change;
}

nnqp_code nnqp_update(nnqp_solver *solver, nnqp_vector which, const double *values, int length)
{
    if (problem_accepts(&solver->view, which, values, length, &solver->why) != NNQP_OK)
        return NNQP_INVALID;
    if (length == 0)
        return NNQP_OK;
    double *scalar = problem_scalar(&solver->view, which);
    if (!scalar && !solver->updated[which]) {
        solver->updated[which] = vector_filled((size_t)length, 0);
        if (!solver->updated[which])
            return FAIL_MEMORY(&solver->why);
        *problem_array(&solver->view, which) = solver->updated[which];
    }
    double *to = scalar ? scalar : solver->updated[which];
    memmove(to, values, (size_t)length * sizeof *to);
    vector_normalise(which, to, (size_t)length);
    if (which == NNQP_D)
        solver->view.d_columns = 1;
    if (which >= NNQP_WEIGHTS && which != NNQP_LASSO)
        note_change(solver, CHANGE_VALUES);
    return NNQP_OK;
}

nnqp_code solver_update_matrix(nnqp_solver *solver, nnqp_matrix which, const matrix *whole)
{
    nnqp_problem *p = &solver->view;
    if ((unsigned)which > NNQP_A || which == (p->least_squares ? NNQP_P : NNQP_C))
        return FAIL_INVALID(&solver->why, "the problem has no such matrix");
    const char *name = which == NNQP_P ? "P" : which == NNQP_C ? "C" : "A", *warning;
    matrix *old = which == NNQP_P ? &p->P : which == NNQP_C ? &p->C : &p->A, copy;
    if (whole->rows != old->rows || whole->cols != p->n)
        return FAIL_INVALID(&solver->why, "%s must be %d by %d, not %d by %d", name, old->rows,
                            p->n, whole->rows, whole->cols);
    if (matrix_validate(whole, name, &solver->why) != NNQP_OK)
        return NNQP_INVALID;
    if (!matrix_copy(&copy, whole) || !matrix_choose_storage(&copy) ||
        (which == NNQP_P && !make_symmetric(&copy, &warning))) {
        matrix_free(&copy);
        return FAIL_MEMORY(&solver->why);
    }
    note_change(solver, same_pattern(old, &copy) ? CHANGE_VALUES : CHANGE_PATTERN);
    matrix_free(&solver->updated_matrices[which]);
    *old = solver->updated_matrices[which] = copy;
    return NNQP_OK;
}

static void take_start(double *to, const double *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from && isfinite(from[i]) ? from[i] : 0;
}

nnqp_code nnqp_warm_start(nnqp_solver *solver, const double *x, const double *y, const double *z)
{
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

nnqp_code nnqp_solve(nnqp_solver *solver)
{
    run now = run_begin(&solver->settings);
    now.phases = solver->phases;
    result *r = &solver->result;
    if (solver->has_given)
        result_copy(r, &solver->given);
    solver->has_given = false;
    const solve_job job = {&solver->view, NULL, &now, r, &solver->why};
    const nnqp_code code = driver_solve(&solver->driver, &job, solver->start);
    if (code != NNQP_OK)
        r->status = NNQP_UNSOLVED;
    solver->start = r->status == NNQP_OPTIMAL ? START_LAST : START_COLD;
    solver->residual_list[0] = r->residuals.primal;
    solver->residual_list[1] = r->residuals.dual;
    solver->residual_list[2] = r->residuals.gap;
    r->iterations = now.iterations;
    r->seconds = solver->unbilled_seconds + run_end(&now);
    r->phases = now.phases;
    r->phase_count = now.phase_count;
    solver->unbilled_seconds = 0;
    return code;
}

nnqp_code solver_plan(nnqp_solver *solver, plan *out)
{
    run now = run_begin(&solver->settings);
    solver->unbilled_seconds = 0;
    const solve_job job = {&solver->view, NULL, &now, &solver->result, &solver->why};
    return driver_plan(&solver->driver, &job, out);
}

void solver_working_set(const nnqp_solver *solver, signed char *sides)
{
    const nnqp_problem *p = &solver->view;
    const result *r = &solver->result;
    for (int c = 0; c < constraint_count(p); c++) {
        const double force = c < r->m ? r->y[c] : bound_force(p, r, c - r->m);
        const bool equality = constraint_bound(p, c, false) == constraint_bound(p, c, true);
        sides[c] = (signed char)(force < 0 ? -1 : force > 0 || equality);
    }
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

/* Residuals alone would pass a saddle point, which a solve of no iterations rules out; and they may
 * leave the objective in doubt, which takes a whole solve from that point. */
static nnqp_code verify_optimum(const nnqp_problem *problem, bool in_doubt, result *r)
{
    nnqp_solver *s = nnqp_solver_create(problem);
    nnqp_code code = s ? nnqp_warm_start(s, r->x, r->y, r->z) : NNQP_NO_MEMORY;
    if (code == NNQP_OK) {
        s->settings.max_iterations = in_doubt ? INFINITY : 0;
        code = nnqp_solve(s);
        const result *own = &s->result;
        if (own->status == NNQP_NONCONVEX)
            r->message = "the problem is not convex";
        else if (own->status == NNQP_OPTIMAL &&
                 fabs(own->objective - r->objective) <= objective_tolerance(own->objective))
            r->message = NULL;
        else if (in_doubt)
            r->message = OBJECTIVE_NOT_SHOWN;
    }
    nnqp_solver_free(s);
    return code;
}

nnqp_code verify_result(const nnqp_problem *problem, tolerances eps, result *r, bool *holds)
{
    checker *check = checker_create(problem);
    const nnqp_status claim = r->status <= NNQP_NONCONVEX ? r->status : NNQP_OPTIMAL;
    r->confirmed = false;
    *holds = check && certify_claim(check, problem, eps, claim, r);
    nnqp_code code = check ? NNQP_OK : NNQP_NO_MEMORY;
    checker_free(check);
    if (code == NNQP_OK && claim == NNQP_OPTIMAL) {
        const bool in_doubt =
            *holds ? !objective_is_shown(eps, r) : r->message == OBJECTIVE_NOT_SHOWN;
        if (in_doubt || (*holds && !problem->least_squares))
            code = verify_optimum(problem, in_doubt, r);
        *holds = code == NNQP_OK && !r->message;
    }
    r->status = *holds ? claim : NNQP_INACCURATE;
    return code;
}
