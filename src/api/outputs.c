/* Reading a solver's last result. */
#include "src/api/state.h"
#include "src/check/penalties.h"
#include "src/problem/side.h"

void solver_publish(nnqp_solver *solver)
{
    const result *r = &solver->result;
    solver->residual_list[0] = r->residuals.primal;
    solver->residual_list[1] = r->residuals.dual;
    solver->residual_list[2] = r->residuals.gap;
    solver->iteration_count =
        (double)(r->iterations.nnls + r->iterations.proximal + r->iterations.guess);
    if (r->status == NNQP_INACCURATE && r->message)
        failure_set(&solver->why, NNQP_OK, "%s", r->message);
}

nnqp_status nnqp_get_status(const nnqp_solver *solver)
{
    return solver ? solver->result.status : NNQP_UNSOLVED;
}

const double *nnqp_get(const nnqp_solver *solver, nnqp_output which, int *length)
{
    if (length)
        *length = 0;
    if (!solver)
        return NULL;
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
        [NNQP_ITERATIONS] = {status != NNQP_UNSOLVED, 1, &solver->iteration_count},
        [NNQP_SECONDS] = {status != NNQP_UNSOLVED, 1, &r->seconds},
    };
    if ((unsigned)which > NNQP_SECONDS || !parts[which].present)
        return NULL;
    if (length)
        *length = parts[which].length;
    return parts[which].values;
}

const char *nnqp_get_phase(const nnqp_solver *solver, int index, long *iterations, double *seconds)
{
    if (!solver || index < 0 || index >= solver->result.phase_count)
        return NULL;
    const phase_record *record = &solver->result.phases[index];
    if (iterations)
        *iterations = record->iterations;
    if (seconds)
        *seconds = record->seconds;
    return record->name;
}

const char *nnqp_message(const nnqp_solver *solver)
{
    return solver ? solver->why.message : "the solver is NULL";
}

const result *solver_result(const nnqp_solver *solver)
{
    return &solver->result;
}

const nnqp_problem *solver_problem(const nnqp_solver *solver)
{
    return &solver->view;
}

void solver_working_set(const nnqp_solver *solver, signed char *sides)
{
    const nnqp_problem *p = &solver->view;
    const result *r = &solver->result;
    for (int c = 0; c < constraint_count(p); c++) {
        const double force = c < r->m ? r->y[c] : bound_force(p, r, c - r->m);
        const bool equality = is_equality(p, side_of(p, c, false));
        sides[c] = (signed char)(force < 0 ? -1 : force > 0 || equality);
    }
}
