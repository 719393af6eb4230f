#include "src/plan/driver.h"

#include <math.h>

void driver_release(driver *d)
{
    for (int i = 0; i < d->route_count; i++)
        route_release(&d->routes[i]);
    if (d->check)
        pool_free(d->check->at.la.pool);
    checker_free(d->check);
    result_free(&d->best);
    *d = (driver){0};
}

nnqp_code driver_prepare(driver *d, const nnqp_problem *problem, const settings *s, failure *why)
{
    if (!d->check) {
        if (settings_validate(s, why) != NNQP_OK)
            return NNQP_INVALID;
        d->check = checker_create(problem);
        if (!d->check)
            return FAIL_MEMORY(why);
        d->routes[0].asked = choose_first(problem, s);
        d->route_count = 1;
        d->check->at.la.pool = pool_create(choose_threads(problem, s, d->routes[0].asked));
    }
    return route_prepare(&d->routes[0], problem, d->check, why);
}

static int first_crossed(int count, const double *low, const double *high)
{
    for (int i = 0; i < count; i++)
        if (low[i] > high[i])
            return i;
    return -1;
}

static bool find_crossed_bounds(const nnqp_problem *p, result *r)
{
    const int row = first_crossed(p->A.rows, p->l, p->u);
    r->crossed_index = row >= 0 ? row : first_crossed(p->n, p->lb, p->ub);
    r->crossed = row >= 0 ? CROSSED_ROW : r->crossed_index >= 0 ? CROSSED_VARIABLE : CROSSED_NONE;
    return r->crossed != CROSSED_NONE;
}

/* Whether route `index` exists, or can be added. */
static bool has_route(driver *d, const nnqp_problem *problem, const settings *s, int index)
{
    if (index < d->route_count || index == MOST_PLANS)
        return index < d->route_count;
    plan tried[MOST_PLANS];
    for (int i = 0; i < index; i++)
        tried[i] = d->routes[i].chosen.reason ? d->routes[i].chosen : d->routes[i].asked;
    if (!choose_next(problem, s, tried, index, &d->routes[index].asked))
        return false;
    d->route_count++;
    return true;
}

/* A later optimum replaces a loose one unless it is loose too, and fits worse.
 *
 * Rounding in the data can make a problem infeasible in exact arithmetic. When an earlier route met
 * the constraints to the default tolerance, that is all that a later proof shows. */
static bool is_better(const result *later, const result *earlier)
{
    if (earlier->status == NNQP_OPTIMAL)
        return later->status == NNQP_OPTIMAL &&
               (!later->unsettled || later->objective <= earlier->objective);
    if (later->status == NNQP_INFEASIBLE)
        return !(earlier->residuals.primal <= settings_default().eps.absolute);
    return later->status <= NNQP_NONCONVEX || later->excess < earlier->excess;
}

/* A fit with as many rows as variables is meant to fix x, and the check cannot vouch for that. */
static bool is_loose(const nnqp_problem *problem, const result *r)
{
    return r->status == NNQP_OPTIMAL && r->unsettled && problem->C.rows >= problem->n;
}

static bool wants_sturdier(const nnqp_problem *problem, const result *r)
{
    return r->status == NNQP_INACCURATE ||
           (is_loose(problem, r) && r->engine == NNQP_ENGINE_SPARSE);
}

/* Try the later routes, and leave a verdict in `r`, or else the best point of all. A route that
 * cannot be set up is passed over, since there is a result already. */
static nnqp_code fall_back(driver *d, const nnqp_problem *problem, run *now, result *r,
                           failure *why)
{
    for (int i = 1; wants_sturdier(problem, r) && has_route(d, problem, now->settings, i); i++) {
        if (run_must_stop(now))
            break;
        if (!d->best.x && !result_create(&d->best, r->n, r->m))
            return FAIL_MEMORY(why);
        result_copy(&d->best, r);
        const nnqp_code code =
            route_solve(&d->routes[i], problem, d->check, now, START_COLD, r, NULL);
        if (code == NNQP_OK && is_better(r, &d->best)) {
            d->last_route = i;
            continue;
        }
        result_copy(r, &d->best);
    }
    if (now->stopped && r->status == NNQP_INACCURATE)
        r->status = NNQP_LIMIT;
    if (is_loose(problem, r))
        r->warning = "the columns of C are dependent to the precision of this form, so other x fit "
                     "about as well";
    return NNQP_OK;
}

static bool is_finite_point(const result *r)
{
    return isfinite(r->objective + r->residuals.primal + r->residuals.dual + r->residuals.gap);
}

nnqp_code driver_solve(driver *d, const nnqp_problem *problem, run *now, start_kind start,
                       result *r, failure *why)
{
    nnqp_code code = driver_prepare(d, problem, now->settings, why);
    if (code != NNQP_OK)
        return code;
    route *first = &d->routes[0];
    if (find_crossed_bounds(problem, r)) {
        route_label(first, r);
        certify_infeasible(d->check, problem, r);
        return NNQP_OK;
    }
    if (start == START_LAST && d->last_route != 0)
        start = START_GIVEN;
    d->last_route = 0;
    code = route_solve(first, problem, d->check, now, start, r, why);
    if (code == NNQP_OK)
        code = fall_back(d, problem, now, r, why);
    if (code == NNQP_OK && r->status >= NNQP_LIMIT && !is_finite_point(r)) {
        const nnqp_status status = r->status;
        result_clear_point(r);
        certify_optimal(d->check, problem, now->settings->eps, r);
        r->status = status;
    }
    return code;
}
