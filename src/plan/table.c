#include "src/plan/table.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/engine/conjugate/conjugate.h"
#include "src/engine/estimate.h"
#include "src/engine/isotonic/isotonic.h"
#include "src/engine/primal/engine.h"
#include "src/form/lasso.h"
#include "src/plan/salvage.h"

#include <math.h>

/* A singular cost takes a dense engine this many times as long as a definite one; or half as many,
 * if only a few variables have no curvature. */
#define SINGULAR_FACTOR 6.0

/* A dense engine is a fallback only where it takes seconds at most: by single steps up to this many
 * variables, and by blocks up to this many operations. */
enum { DENSE_FALLBACK_UP_TO = 1000 };
#define BLOCK_FALLBACK_UP_TO 1e11

/* On a slack form of so few variables a dense engine is about as fast, and refines x further. */
enum { DENSE_SLACK_UP_TO = 64 };

/* Threads repay their start from about this many operations, and memory feeds only a few. */
#define THREADS_FROM 2e8
#define OPERATIONS_AN_ENTRY 2e3 /* of a sparse problem */
enum { MOST_AUTOMATIC_THREADS = 8 };

static bool needs_dense(const settings *s)
{
    return s->engine == NNQP_ENGINE_CLASSIC || s->engine == NNQP_ENGINE_BLOCK ||
           s->engine == NNQP_ENGINE_PRIMAL || s->form == NNQP_FORM_QR ||
           s->form == NNQP_FORM_NULLSPACE || s->guess == NNQP_GUESS_GRADIENT;
}

static bool needs_sparse(const settings *s)
{
    return s->engine == NNQP_ENGINE_SPARSE ||
           (s->guess == NNQP_GUESS_INTERIOR && s->engine != NNQP_ENGINE_PRIMAL);
}

nnqp_code settings_validate(const settings *s, failure *why)
{
    if (needs_dense(s) && needs_sparse(s))
        return FAIL_INVALID(why,
                            "form %s, engine %s and guess %s do not go together: the forms qr and "
                            "nullspace and the gradient guess need a dense engine, and the "
                            "interior guess needs the sparse one",
                            form_name(s->form), engine_name(s->engine), guess_name(s->guess));
    return NNQP_OK;
}

static double stored_entries(const nnqp_problem *p)
{
    return (double)(matrix_stored(&p->P) + matrix_stored(&p->C) + matrix_stored(&p->A));
}

static double dense_operations(const nnqp_problem *p)
{
    const double n = p->n;
    return n * n * (n + p->A.rows + p->C.rows);
}

static bool asks_slack(const situation *now)
{
    return now->problem->least_squares && now->settings->form == NNQP_FORM_SLACK;
}

/* Than a dense engine that takes this many times as long as on a definite cost. */
static bool sparse_is_cheaper(const situation *now, double factor)
{
    if (asks_slack(now) && now->problem->C.rows <= DENSE_SLACK_UP_TO - now->problem->n)
        return false;
    const double sparse = least_sparse_time(now->problem, asks_slack(now));
    return !needs_dense(now->settings) && isfinite(sparse) &&
           sparse < factor * dense_time(now->problem, asks_slack(now));
}

static bool suits_sparse(const situation *now)
{
    return needs_sparse(now->settings) || sparse_is_cheaper(now, SINGULAR_FACTOR);
}

static bool may_be_definite(const situation *now)
{
    return !needs_sparse(now->settings) && !asks_slack(now) && !is_plainly_singular(now->problem);
}

static double dual_factor(const nnqp_problem *p)
{
    return flat_variables(p) > 0 ? SINGULAR_FACTOR / 2 : 1;
}

static bool suits_sparse_unless_filled(const situation *now)
{
    return suits_sparse(now) && may_be_definite(now) &&
           sparse_is_cheaper(now, dual_factor(now->problem));
}

bool suits_orthants(const nnqp_problem *problem)
{
    bool open = false;
    for (int j = 0; j < problem->n && !open; j++)
        open = has_either_sign(problem, j);
    return open && !is_plainly_singular(problem);
}

static bool is_all_auto(const settings *s)
{
    return s->engine == NNQP_ENGINE_AUTO && s->form == NNQP_FORM_AUTO &&
           s->guess == NNQP_GUESS_AUTO;
}

static bool suits_isotonic(const situation *now)
{
    return is_all_auto(now->settings) && isotonic_takes(now->problem);
}

static bool suits_conjugate(const situation *now)
{
    return is_all_auto(now->settings) && conjugate_takes(now->problem);
}

static bool allows_dense(const situation *now)
{
    return !needs_sparse(now->settings);
}

static bool suits_primal(const situation *now)
{
    return is_all_auto(now->settings) && primal_is_promising(now->problem);
}

static bool suits_interior(const situation *now)
{
    const settings *s = now->settings;
    if (s->engine == NNQP_ENGINE_PRIMAL)
        return s->guess == NNQP_GUESS_INTERIOR;
    return is_all_auto(s) && interior_is_promising(now->problem);
}

static bool may_be_singular(const situation *now)
{
    return is_all_auto(now->settings) && interior_suits_if_singular(now->problem);
}

static bool suits_dual_if_definite(const situation *now)
{
    return may_be_singular(now) || (suits_sparse(now) && may_be_definite(now));
}

static bool asks_primal(const situation *now)
{
    return now->settings->engine == NNQP_ENGINE_PRIMAL;
}

/* Whether that engine has answered; and in that form, if it is for `auto` to choose one. */
static bool has_answered(const situation *now, const engine_interface *engine, nnqp_form form)
{
    const bool any_form = !now->problem->least_squares || now->settings->form != NNQP_FORM_AUTO ||
                          form == NNQP_FORM_AUTO;
    for (int i = 0; i < now->answers; i++)
        if (now->answered[i]->engine == engine &&
            (any_form || now->answered[i]->chosen.form == form))
            return true;
    return false;
}

static bool may_try_qr(const situation *now)
{
    const nnqp_problem *p = now->problem;
    const int variables = p->n + (now->settings->form == NNQP_FORM_SLACK ? p->C.rows : 0);
    return allows_dense(now) && !has_answered(now, &engine_dual, NNQP_FORM_QR) &&
           (variables <= DENSE_FALLBACK_UP_TO || has_answered(now, &engine_dual, NNQP_FORM_AUTO));
}

static bool may_try_qr_by_blocks(const situation *now)
{
    const nnqp_problem *p = now->problem;
    return is_all_auto(now->settings) && !now->has_optimum && p->C.rows >= p->n &&
           dense_operations(p) <= BLOCK_FALLBACK_UP_TO &&
           !has_answered(now, &engine_dual, NNQP_FORM_AUTO);
}

static bool may_try_primal(const situation *now)
{
    return is_all_auto(now->settings) && now->problem->n <= DENSE_FALLBACK_UP_TO &&
           !has_answered(now, &engine_primal, NNQP_FORM_AUTO);
}

static bool may_try_slack(const situation *now)
{
    return !needs_dense(now->settings) && !has_answered(now, &engine_sparse, NNQP_FORM_SLACK);
}

/* A first choice runs while there is no result: the one before it did not apply, gave up (only a
 * tentative one may) or was superseded. A fallback runs while the result wants one. */
typedef enum { TENTATIVE, FIRST, FALLBACK } rule_kind;

typedef struct {
    rule_kind kind;
    bool (*applies)(const situation *now);
    const engine_interface *engine;
    nnqp_engine name; /* this and the form yield to the user's; auto leaves them to the engine */
    nnqp_form form;
    const char *reason; /* NULL if the engine gives it */
} rule;

#define NOT_ACCURATE "the first choice was not accurate enough"

static const rule RULES[] = {
    {TENTATIVE, suits_isotonic, &engine_isotonic, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO,
     "the rows only give a curve its shape"},
    {TENTATIVE, suits_conjugate, &engine_conjugate, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO,
     "the cost is sparse, and its factor would fill in"},
    {TENTATIVE, suits_primal, &engine_primal, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO,
     "few variables are likely to end free"},
    {TENTATIVE, suits_interior, &engine_interior, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO,
     "the problem is dense, and singular or wide, so an interior-point phase comes first"},
    {FIRST, asks_primal, &engine_primal, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO, NULL},
    {TENTATIVE, suits_sparse_unless_filled, &engine_sparse, NNQP_ENGINE_SPARSE, NNQP_FORM_AUTO,
     "the problem is sparse, and a dense factor would cost more"},
    {TENTATIVE, suits_dual_if_definite, &engine_dual, NNQP_ENGINE_AUTO, NNQP_FORM_AUTO, NULL},
    {FIRST, suits_sparse, &engine_sparse, NNQP_ENGINE_SPARSE, NNQP_FORM_AUTO,
     "the problem is sparse or wide, and a dense factor would cost more"},
    {TENTATIVE, may_be_singular, &engine_interior, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO,
     "P is dense and singular, so an interior-point phase comes first"},
    {FIRST, allows_dense, &engine_dual, NNQP_ENGINE_AUTO, NNQP_FORM_AUTO, NULL},
    {FIRST, allows_dense, &engine_dual, NNQP_ENGINE_AUTO, NNQP_FORM_NULLSPACE,
     "P has negative curvature, which the equalities may rule out"},
    {FALLBACK, may_try_qr, &engine_dual, NNQP_ENGINE_CLASSIC, NNQP_FORM_QR, NOT_ACCURATE},
    {FALLBACK, may_try_primal, &engine_primal, NNQP_ENGINE_PRIMAL, NNQP_FORM_AUTO, NOT_ACCURATE},
    {FALLBACK, may_try_slack, &engine_sparse, NNQP_ENGINE_SPARSE, NNQP_FORM_SLACK, NOT_ACCURATE},
    {FALLBACK, may_try_qr_by_blocks, &engine_dual, NNQP_ENGINE_AUTO, NNQP_FORM_QR, NOT_ACCURATE},
};
enum { RULE_COUNT = sizeof RULES / sizeof *RULES };
_Static_assert((int)RULE_COUNT <= (int)MOST_RULES, "the driver keeps a route for each rule");

route route_of(const situation *now, int index)
{
    const rule *r = &RULES[index];
    const settings *s = now->settings;
    plan how = {.form =
                    s->form == NNQP_FORM_AUTO || r->form == NNQP_FORM_NULLSPACE ? r->form : s->form,
                .engine = s->engine == NNQP_ENGINE_AUTO ? r->name : s->engine,
                .reason = r->reason,
                .condition = NAN,
                .tentative = r->kind == TENTATIVE};
    /* By the time that it knows its fill, the sparse engine has done much of the rest. */
    if (how.tentative && r->engine == &engine_sparse)
        how.rival_time = dual_factor(now->problem) * dense_time(now->problem, false) +
                         least_sparse_time(now->problem, false);
    if (r->kind != FALLBACK && r->form == NNQP_FORM_AUTO && r->engine != &engine_interior &&
        (s->form != NNQP_FORM_AUTO || needs_sparse(s) || s->engine != NNQP_ENGINE_AUTO))
        how.reason = "as asked";
    const bool slack =
        how.form == NNQP_FORM_SLACK && now->problem->least_squares && r->engine != &engine_sparse;
    return (route){.engine = r->engine,
                   .asked = how,
                   .form = how.form == NNQP_FORM_NULLSPACE ? &form_nullspace
                           : slack                         ? &form_slack
                                                           : NULL};
}

int next_rule(const situation *now, int first)
{
    for (int i = first; i < RULE_COUNT; i++)
        if ((RULES[i].kind == FALLBACK) == (now->answers > 0) && RULES[i].applies(now))
            return i;
    return -1;
}

bool is_superseded(const situation *now, const route *way)
{
    return way->chosen.declined || (way->chosen.indefinite && way->form != &form_nullspace &&
                                    problem_equalities(now->problem) > 0);
}

bool is_undetermined(const nnqp_problem *problem, const result *r)
{
    return r->status == NNQP_OPTIMAL && r->unsettled && problem->C.rows >= problem->n;
}

bool result_has_multipliers(const result *r)
{
    return largest_size(r->m, r->y) > 0 || largest_size(r->n, r->z) > 0;
}

/* A dual engine judges x by all of C, though active constraints may fix it. The primal one knows.
 */
bool wants_fallback(const nnqp_problem *problem, const result *r)
{
    if (!is_undetermined(problem, r) || r->tied || r->engine == NNQP_ENGINE_PRIMAL)
        return r->status == NNQP_INACCURATE;
    return r->engine == NNQP_ENGINE_SPARSE || result_has_multipliers(r);
}

/* A point that met the constraints to the default tolerance outweighs a later proof that in exact
 * arithmetic none does: it is a witness, where conflict_is_rounding is an estimate. */
bool is_better(const nnqp_problem *problem, const result *later, const result *earlier)
{
    if (earlier->status == NNQP_OPTIMAL)
        return later->status == NNQP_OPTIMAL &&
               (!later->unsettled || later->objective <= earlier->objective);
    if (later->status == NNQP_INFEASIBLE)
        return !(earlier->residuals.primal <= settings_default().eps.absolute);
    return later->status <= NNQP_NONCONVEX || is_better_point(problem, later, earlier);
}

int choose_threads(const situation *now, const route *way)
{
    const nnqp_problem *p = now->problem;
    const double operations = way->engine == &engine_sparse
                                  ? OPERATIONS_AN_ENTRY * stored_entries(p)
                                  : dense_operations(p);
    const int asked = now->settings->threads;
    if (way->engine == &engine_conjugate || way->engine == &engine_isotonic ||
        operations < THREADS_FROM / (asked ? 20 : 1))
        return 1;
    return asked > 0 ? asked : fewer(usable_processors(), MOST_AUTOMATIC_THREADS);
}
