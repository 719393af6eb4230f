/* Testing a result that came from elsewhere. */
#include "src/api/state.h"

#include <math.h>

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
