#include "src/analysis/path/path.h"

#include "lib/sizes.h"
#include "src/analysis/path/corners.h"
#include "src/analysis/path/points.h"

/* These multiply a part of the Hessian. */
static bool bends_path(nnqp_vector which)
{
    return which == NNQP_WEIGHTS || which == NNQP_RIDGE || which == NNQP_SOFT ||
           which == NNQP_SMOOTH;
}

static bool is_curved(const path_request *request)
{
    for (int k = 0; k < request->count; k++)
        if (bends_path(request->entries[k].which))
            return true;
    return false;
}

static nnqp_code validate(const nnqp_problem *problem, const path_request *r, failure *why)
{
    if (problem->d_columns > 1)
        return FAIL_INVALID(why, "d has %d columns, and a path follows one problem",
                            problem->d_columns);
    if (r->count < 1 || !r->entries || r->steps < 0 || r->steps == 1)
        return FAIL_INVALID(why, "a path needs an entry to vary, and at least two steps");
    if (isnan(r->from) || isnan(r->to) || (isinf(r->from) && r->from == r->to))
        return FAIL_INVALID(why, "there is no number from %g to %g", r->from, r->to);
    if (is_curved(r) && !(r->from > 0 && r->to > 0 && isfinite(r->from) && isfinite(r->to)))
        return FAIL_INVALID(why, "x is not piecewise linear in this parameter, so its points are "
                                 "spaced by equal ratios: both ends must be positive and finite");
    for (const path_entry *e = r->entries; e < r->entries + r->count; e++) {
        if ((unsigned)e->which >= VECTOR_COUNT || !isfinite(e->factor) || e->factor == 0)
            return FAIL_INVALID(why, "an entry to vary needs a vector, and a factor other than 0");
        if ((e->which == NNQP_LASSO || bends_path(e->which)) &&
            lesser(e->factor * r->from, e->factor * r->to) < 0)
            return FAIL_INVALID(why, "a penalty or a weight cannot be negative");
    }
    return NNQP_OK;
}

static double step_parameter(const path_request *r, int step)
{
    if (step == 0 || step == r->steps - 1)
        return step == 0 ? r->from : r->to;
    const double last = r->steps - 1;
    if (is_curved(r))
        return pow(10, (log10(r->from) * (last - step) + log10(r->to) * step) / last);
    return (r->from * (last - step) + r->to * step) / last;
}

/* Steps with no solution are left out, unless all are such: then the last one stays. */
static nnqp_code trace_steps(walk *w, const path_request *request, path *out)
{
    for (int step = 0; step < request->steps; step++) {
        const double t = step_parameter(request, step);
        const result *r = NULL;
        const nnqp_code code = family_solve(w->family, t, &r);
        if (code != NNQP_OK)
            return code;
        const bool skipped = r->status == NNQP_INFEASIBLE || r->status == NNQP_UNBOUNDED;
        const bool stopped = r->status == NNQP_NONCONVEX || r->status == NNQP_LIMIT;
        out->after = skipped || stopped ? r->status : NNQP_OPTIMAL;
        if (skipped && out->count == 0)
            out->before = r->status;
        walk_start(w, t, t, r);
        const bool is_last_chance = out->count == 0 && step == request->steps - 1;
        if ((!skipped || is_last_chance) && !points_add(out, w, t, r))
            return FAIL_MEMORY(w->family->why);
        if (stopped || (skipped && out->count > 0))
            break;
        if (step < request->steps - 1 && out->count > 0 && family_must_stop(w->family)) {
            out->after = NNQP_LIMIT;
            break;
        }
    }
    return points_find_events(out, w) ? NNQP_OK : FAIL_MEMORY(w->family->why);
}

static nnqp_code trace_corners(walk *w, const path_request *r, path *out)
{
    const nnqp_code code = corners_trace(w, lesser(r->from, r->to), larger(r->from, r->to), out);
    if (code != NNQP_OK)
        return code;
    points_tidy(out, w);
    if (r->from > r->to)
        points_reverse(out);
    if (!points_find_events(out, w))
        return FAIL_MEMORY(w->family->why);
    points_trim(out);
    return NNQP_OK;
}

/* Steps towards an infinite end stop where the corners do. */
static nnqp_code trace_steps_to_corners(walk *w, path_request request, path *out)
{
    nnqp_code code = trace_corners(w, &request, out);
    if (code != NNQP_OK || out->count == 1 || out->after == NNQP_LIMIT || out->before == NNQP_LIMIT)
        return code;
    request.from = out->points[0].parameter;
    request.to = out->points[out->count - 1].parameter;
    const nnqp_status before = out->before, after = out->after;
    path_free(out);
    code = trace_steps(w, &request, out);
    out->before = out->before == NNQP_OPTIMAL ? before : out->before;
    out->after = out->after == NNQP_OPTIMAL ? after : out->after;
    return code;
}

static nnqp_code trace(walk *w, path_request request, path *out)
{
    if (request.steps == 0 && is_curved(&request))
        request.steps = PATH_DEFAULT_STEPS;
    if (request.steps == 0)
        return trace_corners(w, &request, out);
    if (isinf(request.from) || isinf(request.to))
        return trace_steps_to_corners(w, request, out);
    return trace_steps(w, &request, out);
}

static double widened(double end)
{
    return fabs(end) >= INFINITE_BOUND ? copysign(INFINITY, end) : end;
}

nnqp_code path_trace(const nnqp_problem *problem, const settings *s, const path_request *request,
                     path *out, failure *why)
{
    *out = (path){0};
    failure unheard;
    why = why ? why : &unheard;
    path_request asked = *request;
    if (!asked.entries || !is_curved(&asked)) {
        asked.from = widened(asked.from);
        asked.to = widened(asked.to);
    }
    nnqp_code code = validate(problem, &asked, why);
    if (code != NNQP_OK)
        return code;
    family f;
    walk w = {0};
    code = family_open(&f, problem, s, &asked, why);
    if (code == NNQP_OK)
        code = walk_create(&w, &f) ? trace(&w, asked, out) : FAIL_MEMORY(why);
    walk_free(&w);
    family_close(&f);
    return code;
}
