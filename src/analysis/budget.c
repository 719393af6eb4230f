#include "src/analysis/budget.h"

#include "src/api/solver.h"

#include <math.h>

budget budget_begin(const settings *s)
{
    return (budget){*s, clock_seconds() + s->time_limit};
}

budget budget_with_free_choice(budget b)
{
    b.settings.form = NNQP_FORM_AUTO;
    b.settings.engine = NNQP_ENGINE_AUTO;
    b.settings.guess = NNQP_GUESS_AUTO;
    return b;
}

nnqp_code budget_solve(const budget *b, const nnqp_problem *problem, result *out, failure *why)
{
    nnqp_solver *solver =
        result_create(out, problem->n, problem->A.rows) ? nnqp_solver_create(problem) : NULL;
    if (!solver)
        return FAIL_MEMORY(why);
    settings s = b->settings;
    s.time_limit = fmax(b->deadline - clock_seconds(), 0);
    solver_configure(solver, &s);
    const nnqp_code code = nnqp_solve(solver);
    if (code == NNQP_OK)
        result_copy(out, solver_result(solver));
    else
        failure_set(why, code, "%s", nnqp_message(solver));
    nnqp_solver_free(solver);
    return code;
}
