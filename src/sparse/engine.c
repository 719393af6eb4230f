#include "src/sparse/engine.h"

#include "src/sparse/certificates.h"
#include "src/sparse/convexity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct sparse_engine {
    model model;
    search search;
    curvature curvature;
    double *best_w, *best_z; /* the point that came nearest to passing the check */
};

typedef struct {
    sparse_engine *engine;
    solve_context c;
    double best_excess;
    bool offered, best_from_guess;
    nnqp_code code;
} solving;

nnqp_code sparse_create(const nnqp_problem *problem, nnqp_form form, sparse_engine **out,
                        failure *why)
{
    sparse_engine *e = *out = calloc(1, sizeof *e);
    if (!e)
        return FAIL_MEMORY(why);
    sparse_qp *qp = &e->model.qp;
    nnqp_code code = model_create(&e->model, problem, form, why);
    if (code == NNQP_OK)
        code = search_create(&e->search, qp, why);
    if (code == NNQP_OK) {
        e->best_w = BUNDLE_SCRATCH(&qp->memory, double, qp->size);
        e->best_z = BUNDLE_SCRATCH(&qp->memory, double, qp->n);
        code = qp->memory.failed ? FAIL_MEMORY(why) : NNQP_OK;
    }
    if (code != NNQP_OK) {
        sparse_free(e);
        *out = NULL;
    }
    return code;
}

void sparse_free(sparse_engine *engine)
{
    if (!engine)
        return;
    search_free(&engine->search);
    model_free(&engine->model);
    free(engine);
}

nnqp_form sparse_form(const sparse_engine *engine)
{
    return engine->model.form;
}

static bool check_point(const solve_context *c, const double *w, const double *z, bool from_guess)
{
    model_export_x(c->model, w, c->r->x);
    model_export_multipliers(c->model, w, z, c->r->y, c->r->z);
    c->r->from_guess = from_guess;
    const tolerances eps = c->now->settings->eps;
    return certify_optimal(c->check, c->problem, eps, c->r);
}

static bool offer_optimum(void *context, const double *w, const double *z, bool from_guess)
{
    solving *s = context;
    if (check_point(&s->c, w, z, from_guess))
        return true;
    if (!s->offered || s->c.r->excess < s->best_excess) {
        const sparse_qp *qp = &s->engine->model.qp;
        memcpy(s->engine->best_w, w, (size_t)qp->size * sizeof *w);
        memcpy(s->engine->best_z, z, (size_t)qp->n * sizeof *z);
        s->offered = true;
        s->best_excess = isnan(s->c.r->excess) ? INFINITY : s->c.r->excess;
        s->best_from_guess = from_guess;
    }
    return false;
}

static bool doubt_optimum(void *context, search_doubt which)
{
    solving *s = context;
    if (which == DOUBT_FEASIBLE)
        s->code = seek_infeasibility(&s->c);
    else if (!s->c.problem->least_squares)
        s->code = seek_unboundedness(&s->c);
    return s->code != NNQP_OK || s->c.r->status != NNQP_INACCURATE;
}

static nnqp_code solve_convex(sparse_engine *e, search *with, const solve_context *c, bool warm)
{
    solving s = {.engine = e, .c = *c};
    const search_client client = {offer_optimum, doubt_optimum, &s, e->model.scale,
                                  e->model.constant};
    if (warm)
        model_import(&e->model, c->r, with->w, with->finish.hold);
    c->r->status = NNQP_INACCURATE;
    if (!search_run(with, warm, &client, c->now))
        return FAIL_MEMORY(c->why);
    if (s.code != NNQP_OK || c->r->status != NNQP_INACCURATE)
        return s.code;
    if (!s.offered) {
        memset(e->best_w, 0, (size_t)e->model.qp.size * sizeof *e->best_w);
        memset(e->best_z, 0, (size_t)e->model.qp.n * sizeof *e->best_z);
    }
    if (!check_point(c, e->best_w, e->best_z, s.best_from_guess) && c->now->stopped)
        c->r->status = NNQP_LIMIT;
    return NNQP_OK;
}

/* The result already says nonconvex, which stands unless the equalities remove the curvature. */
static nnqp_code solve_on_null_space(sparse_engine *e, const solve_context *c, bool warm)
{
    augmented a;
    nnqp_code code = augmented_create(&a, &e->model.qp, c->why);
    if (code == NNQP_OK && a.convex)
        code = solve_convex(e, &a.search, c, warm);
    augmented_free(&a);
    return code;
}

nnqp_code sparse_solve(sparse_engine *engine, const nnqp_problem *problem, checker *check, run *now,
                       bool warm, result *r, failure *why)
{
    const solve_context c = {&engine->model, problem, check, now, r, why};
    r->crossed = CROSSED_NONE;
    r->from_guess = false;
    if (!model_load(&c))
        return NNQP_OK;
    if (engine->curvature != CURVATURE_CONVEX && engine->curvature != CURVATURE_SLIGHT)
        engine->curvature = curvature_of(&c, &engine->search);
    if (engine->curvature == CURVATURE_SLIGHT)
        r->warning = SLIGHTLY_INDEFINITE;
    else if (engine->curvature != CURVATURE_CONVEX)
        return solve_on_null_space(engine, &c, warm);
    return solve_convex(engine, &engine->search, &c, warm);
}
