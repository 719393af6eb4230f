/* The functions of nnqp.h that are built on a solver. Only the shared library has them. */
#include "src/analysis/explain.h"
#include "src/analysis/path/path.h"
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

/* The vector that holds the other side, if that entry is one side of an equality; else `which`. */
static nnqp_vector partner(const nnqp_problem *p, nnqp_vector which, int index)
{
    if (index >= 0 && (which == NNQP_L || which == NNQP_U) && p->l[index] == p->u[index])
        return which == NNQP_L ? NNQP_U : NNQP_L;
    if (index >= 0 && (which == NNQP_LB || which == NNQP_UB) && p->lb[index] == p->ub[index])
        return which == NNQP_LB ? NNQP_UB : NNQP_LB;
    return which;
}

static nnqp_code trace(nnqp_solver *solver, path_entry entry, path_request request, path *out)
{
    DEFAULT_ARITHMETIC(caller);
    solver->caller = &caller;
    const nnqp_problem *p = &solver->view;
    if (entry.index < -1 || entry.index >= problem_vector_length(p, entry.which))
        return FAIL_INVALID(&solver->why, "vector %d has no entry %d", (int)entry.which,
                            entry.index);
    const path_entry entries[] = {entry, {partner(p, entry.which, entry.index), entry.index, 1}};
    request.entries = entries;
    request.count = entries[1].which == entry.which ? 1 : 2;
    return path_trace(p, &solver->settings, &request, out, &solver->why);
}

/* A solver of its own shows each point, so that the caller's keeps its result. */
static nnqp_code visit_points(nnqp_solver *solver, const path *traced, nnqp_path_callback visit,
                              void *context)
{
    nnqp_solver *shown = nnqp_solver_create(&solver->view);
    if (!shown)
        return FAIL_MEMORY(&solver->why);
    for (const path_point *p = traced->points; p < traced->points + traced->count; p++) {
        result_copy(&shown->result, &p->result);
        solver_publish(shown);
        if (visit(p->parameter, shown, context) != 0)
            break;
    }
    nnqp_solver_free(shown);
    return NNQP_OK;
}

nnqp_code nnqp_trace_path(nnqp_solver *solver, nnqp_vector which, int index, double from, double to,
                          int steps, nnqp_path_callback visit, void *context, nnqp_status *outcome)
{
    if (!solver)
        return NNQP_INVALID;
    if (!visit)
        return FAIL_INVALID(&solver->why, "visit is NULL");
    path traced = {0};
    nnqp_code code = trace(solver, (path_entry){which, index, 1},
                           (path_request){.from = from, .to = to, .steps = steps}, &traced);
    if (code == NNQP_OK)
        code = visit_points(solver, &traced, visit, context);
    if (code == NNQP_OK && outcome)
        *outcome = traced.inexact > 0             ? NNQP_INACCURATE
                   : traced.after != NNQP_OPTIMAL ? traced.after
                                                  : traced.before;
    path_free(&traced);
    return code;
}
