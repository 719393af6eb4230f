/* The functions of nnqp.h that are built on a solver. Only the shared library has them. */
#include "src/analysis/explain.h"
#include "src/api/state.h"

#include <string.h>

nnqp_code nnqp_find_conflict(nnqp_solver *solver, int *sides, int *irreducible)
{
    if (!solver)
        return NNQP_INVALID;
    DEFAULT_ARITHMETIC(caller);
    solver->caller = &caller;
    const nnqp_problem *p = &solver->view;
    if (solver->result.status != NNQP_INFEASIBLE || solver->outdated)
        return FAIL_INVALID(&solver->why, "no solve has found the present data infeasible");
    if (!sides)
        return FAIL_INVALID(&solver->why, "sides is NULL");
    conflict found;
    const nnqp_code code =
        conflict_find(p, &solver->settings, &solver->result, &found, &solver->why);
    if (code != NNQP_OK)
        return code;
    memset(sides, 0, (size_t)constraint_count(p) * sizeof *sides);
    for (const constraint_side *side = found.members; side < found.members + found.count; side++)
        sides[side->index + (side->is_row ? 0 : p->A.rows)] |=
            side->upper ? NNQP_UPPER_SIDE : NNQP_LOWER_SIDE;
    if (irreducible)
        *irreducible = found.irreducible;
    conflict_free(&found);
    return NNQP_OK;
}
