#include "src/plan/route.h"

#include "src/form/slack.h"
#include "src/form/stacked.h"

#include <math.h>

/* Past this condition of C, the slack form's proximal steps can be too short to be seen. */
#define SLACK_LIMIT 1e9

void route_release(route *way)
{
    if (way->sparse)
        sparse_free(way->sparse);
    dense_free(way->dense);
    nnqp_problem_free(way->inner);
    checker_free(way->inner_check);
    result_free(&way->inner_result);
    nullspace_free(way->nullspace);
    *way = (route){.asked = way->asked};
}

static nnqp_code prepare_sparse(route *way, const nnqp_problem *problem, failure *why)
{
    const nnqp_code code = sparse_create(problem, way->asked.form, &way->sparse, why);
    if (code == NNQP_OK)
        way->chosen = (plan){sparse_form(way->sparse), NNQP_ENGINE_SPARSE, NULL, NAN, false, false};
    return code;
}

static void enter(route *way, const nnqp_problem *problem, checker *check, const result *start)
{
    if (way->nullspace)
        nullspace_enter(way->nullspace, problem, check, way->inner, start, &way->inner_result);
    else
        slack_enter(problem, way->inner, start, &way->inner_result);
}

/* The condition of the slack QP's own factor says nothing of C's, which is far cheaper to find. */
static nnqp_code measure_fit(const nnqp_problem *problem, const checker *check, plan *chosen,
                             failure *why)
{
    dense_engine *probe = NULL;
    const nnqp_code code =
        dense_create(problem, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC, check, &probe, why);
    if (code == NNQP_OK)
        chosen->condition = dense_plan(probe, true).condition;
    dense_free(probe);
    return code;
}

static nnqp_code prepare_inner(route *way, const nnqp_problem *problem, nnqp_form form,
                               checker *check, failure *why)
{
    nnqp_code code = form == NNQP_FORM_SLACK
                         ? slack_qp(problem, &way->inner, why)
                         : nullspace_create(problem, check, &way->nullspace, &way->inner, why);
    if (code != NNQP_OK)
        return code;
    way->inner_check = checker_create(way->inner);
    if (!way->inner_check || !result_create(&way->inner_result, way->inner->n, way->inner->A.rows))
        return FAIL_MEMORY(why);
    way->inner_check->at.la = check->at.la;
    enter(way, problem, check, NULL);
    code = dense_create(way->inner, NNQP_FORM_QR, way->asked.engine, way->inner_check, &way->dense,
                        why);
    if (code == NNQP_OK) {
        way->chosen = dense_plan(way->dense, way->inner->least_squares);
        way->chosen.form = form;
    }
    return code == NNQP_OK && form == NNQP_FORM_SLACK
               ? measure_fit(problem, check, &way->chosen, why)
               : code;
}

static nnqp_code prepare_dense(route *way, const nnqp_problem *problem, checker *check,
                               failure *why)
{
    const nnqp_form form = way->asked.form;
    if ((form == NNQP_FORM_SLACK && problem->least_squares) || form == NNQP_FORM_NULLSPACE)
        return prepare_inner(way, problem, form, check, why);
    nnqp_code code = dense_create(problem, form, way->asked.engine, check, &way->dense, why);
    if (code != NNQP_OK)
        return code;
    way->chosen = dense_plan(way->dense, problem->least_squares);
    if (dense_is_nonconvex(way->dense) && has_equalities(problem)) {
        route_release(way);
        code = prepare_inner(way, problem, NNQP_FORM_NULLSPACE, check, why);
        way->chosen.reason = "P has negative curvature, which the equalities may rule out";
    }
    return code;
}

static bool still_fits(const route *way, const nnqp_problem *problem)
{
    if (way->nullspace)
        return nullspace_fits(way->nullspace, problem);
    return way->sparse ||
           (way->dense && !(dense_is_nonconvex(way->dense) && has_equalities(problem)));
}

nnqp_code route_prepare(route *way, const nnqp_problem *problem, checker *check, failure *why)
{
    if (still_fits(way, problem))
        return NNQP_OK;
    if (way->dense)
        route_release(way);
    const nnqp_code code = way->asked.engine == NNQP_ENGINE_SPARSE
                               ? prepare_sparse(way, problem, why)
                               : prepare_dense(way, problem, check, why);
    if (code != NNQP_OK)
        route_release(way);
    else if (way->asked.reason)
        way->chosen.reason = way->asked.reason;
    return code;
}

/* The inner problem's status is a claim about that problem only. */
static void solve_inner(route *way, const nnqp_problem *problem, checker *check, run *now,
                        start_kind start, result *r)
{
    result *inner = &way->inner_result;
    enter(way, problem, check, r);
    if (start == START_LAST && inner->status != NNQP_OPTIMAL)
        start = START_GIVEN;
    dense_solve(way->dense, way->inner, way->inner_check, now, start, inner);
    if (way->nullspace)
        nullspace_leave(way->nullspace, problem, check, inner, r);
    else
        slack_leave(inner, r);
    r->engine = inner->engine;
    r->warning = inner->warning;
    r->unsettled = inner->unsettled || (!way->nullspace && way->chosen.condition > SLACK_LIMIT);
    const tolerances eps = now->settings->eps;
    if (inner->status <= NNQP_NONCONVEX && certify_claim(check, problem, eps, inner->status, r))
        return;
    /* A fit is bounded and convex, so whatever point passes the check is its optimum. */
    if (!certify_optimal(check, problem, eps, r) || !problem->least_squares)
        r->status = inner->status == NNQP_LIMIT ? NNQP_LIMIT : NNQP_INACCURATE;
}

void route_label(const route *way, result *r)
{
    r->form = way->chosen.form;
    r->engine = way->chosen.engine;
    r->reason = way->chosen.reason;
    r->from_guess = r->unsettled = false;
    r->warning = NULL;
}

nnqp_code route_solve(route *way, const nnqp_problem *problem, checker *check, run *now,
                      start_kind start, result *r, failure *why)
{
    if (start == START_LAST && !still_fits(way, problem))
        start = START_GIVEN;
    const nnqp_code code = route_prepare(way, problem, check, why);
    if (code != NNQP_OK)
        return code;
    route_label(way, r);
    if (way->sparse)
        return sparse_solve(way->sparse, problem, check, now, start != START_COLD, r, why);
    if (way->inner)
        solve_inner(way, problem, check, now, start, r);
    else
        dense_solve(way->dense, problem, check, now, start, r);
    return NNQP_OK;
}
