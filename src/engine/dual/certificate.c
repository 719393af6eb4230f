/* From what the engine stopped at, to a proof that the check accepts. */
#include "src/engine/dual/state.h"

#include "lib/sizes.h"

#include <math.h>

enum { REFINEMENTS = 4 };

static void drop_noise(int count, double *v, const double *squared_scale)
{
    double largest = 0;
    for (int i = 0; i < count; i++)
        largest = fmax(largest, fabs(v[i]) * (squared_scale ? sqrt(squared_scale[i]) : 1));
    for (int i = 0; i < count; i++)
        if (fabs(v[i]) * (squared_scale ? sqrt(squared_scale[i]) : 1) <= ROUNDING_NOISE * largest)
            v[i] = 0;
}

/* Refine the null vector delta until its forces cancel in the user's own rows. */
static void write_certificate(dense_job *job)
{
    nnls *s = &job->engine->nnls;
    result *r = job->result;
    const int last = s->factor.count - 1;
    double *force = job->engine->scratch[0], *correction = job->engine->scratch[1];
    for (int pass = 0; pass < REFINEMENTS; pass++) {
        nnls_multipliers(s, s->delta, r->certificate_y, r->certificate_z);
        evaluate_forces(&job->check->at, job->problem, r->certificate_y, r->certificate_z);
        nnls_transform(s, job->check->at.dual.high, force);
        gram_project(&s->factor, last, force, correction);
        s->k->solve_upper(last, s->factor.upper, s->factor.ld, correction);
        for (int i = 0; i < last; i++)
            s->delta[i] =
                (s->members[i].equality ? s->delta[i] : fmax(s->delta[i], 0)) - correction[i];
    }
    drop_noise(last + 1, s->delta, NULL);
    nnls_multipliers(s, s->delta, r->certificate_y, r->certificate_z);

    /* Entries of A that are themselves rounding cancel with nothing, but a bound can take them. */
    const evaluation *at = &job->check->at;
    evaluate_forces(&job->check->at, job->problem, r->certificate_y, r->certificate_z);
    for (int j = 0; j < s->n; j++) {
        const double z = r->certificate_z[j] - at->dual.high[j];
        if (fabs(at->dual.high[j]) > CERTIFICATE_ZERO * at->dual_size[j] &&
            isfinite(z > 0 ? job->problem->ub[j] : job->problem->lb[j]))
            r->certificate_z[j] = z;
    }
}

/* The largest entry of the present x, in the metric. */
static double extent_now(const dense_job *job)
{
    const dense_engine *e = job->engine;
    const double *step = e->nnls.list.value + e->nnls.m;
    double extent = 0;
    for (int j = 0; j < e->nnls.n; j++)
        extent = fmax(extent, fabs(e->base.high[j] + step[j]) * sqrt(e->hessian.metric[j]));
    return extent;
}

/* The most that a constraint's value can be, for an x of extent one. */
static double reach_of(const dense_engine *e, int constraint)
{
    if (constraint >= e->nnls.m)
        return 1 / sqrt(e->hessian.metric[constraint - e->nnls.m]);
    const matrix_row row = matrix_get_row(&e->nnls.A, constraint);
    double reach = 0;
    for (int k = 0; k < row.count; k++)
        reach += fabs(row.values[k]) / sqrt(e->hessian.metric[row_column(row, k)]);
    return reach;
}

static double largest_row_bound(const nnqp_problem *p)
{
    double largest = 0;
    for (int i = 0; i < p->A.rows; i++)
        largest = fmax(
            largest, fmax(isinf(p->l[i]) ? 0 : fabs(p->l[i]), isinf(p->u[i]) ? 0 : fabs(p->u[i])));
    return largest;
}

/* Beside the conflict's bounds, and beside the values that its rows can take at this x: files often
 * hold 1e-16 for a bound of zero. */
static conflict_size weigh_conflict(const dense_job *job)
{
    const nnls *s = &job->engine->nnls;
    const int last = s->factor.count - 1;
    double bounds = 0, reach = 0;
    for (int i = 0; i <= last; i++) {
        const double share = fabs(s->delta[i] * s->members[i].scale);
        if (share > 0) {
            bounds += share * fabs(stated_bound(job->problem, &s->members[i]));
            reach += share * reach_of(job->engine, s->members[i].constraint);
        }
    }
    /* An empty row has no units of its own. */
    const double values = reach > 0 ? reach * extent_now(job) : largest_row_bound(job->problem);
    const double tolerance = job->run->settings->eps.absolute * fabs(s->members[last].scale);
    const double margin = s->residual[last];
    if (conflict_is_rounding(margin, bounds + values))
        return CONFLICT_ROUNDING;
    return margin <= SLIGHT_CONFLICT * bounds + fmin(tolerance, SLIGHT_CONFLICT * values)
               ? CONFLICT_SLIGHT
               : CONFLICT_CLEAR;
}

subproblem_end resolve_conflict(dense_job *job)
{
    nnls *s = &job->engine->nnls;
    conflict_size size;
    for (int attempt = 0; attempt < 2; attempt++) {
        write_certificate(job);
        size = weigh_conflict(job);
        if (size != CONFLICT_CLEAR)
            break;
        if (certify_infeasible(job->check, job->problem, job->result))
            return SUBPROBLEM_INFEASIBLE;
        if (attempt > 0)
            break;
        if (uses_blocks(job->engine))
            return SUBPROBLEM_STALLED;
        if (nnls_accept_pivot(s) == NNLS_MOVED)
            return SUBPROBLEM_CONTINUES;
    }
    job->conflict = size;
    nnls_relax_last(s);
    return SUBPROBLEM_CONTINUES;
}

/* One proximal step on v'Pv alone, with the members' rows held at zero. */
static void refine_ray(dense_job *job, double *v)
{
    nnls *s = &job->engine->nnls;
    const evaluation *at = &job->check->at;
    evaluate_direction(&job->check->at, job->problem, v);
    nnls_transform(s, at->dual.high, s->w);
    for (int i = 0; i < s->factor.count; i++) {
        const int c = s->members[i].constraint;
        s->residual[i] = s->members[i].scale * (c < s->m ? at->row.high[c] : v[c - s->m]);
    }
    nnls_find_direction(s);
    gram_combine(&s->factor, -1, s->delta, s->h, 0, s->w);
    nnls_find_step(s);
    s->k->axpy(s->n, -1, s->list.value + s->m, v);
}

bool find_ray(dense_job *job)
{
    const nnqp_problem *p = job->problem;
    nnls *s = &job->engine->nnls;
    double *v = job->result->direction;
    const double *step = s->list.value + s->m;
    s->k->scale(p->n, 1 / largest_size(p->n, step), step, v);
    if (!(s->k->dot(p->n, p->q, v) < 0))
        return false;
    for (int pass = 0; pass < REFINEMENTS; pass++)
        refine_ray(job, v);
    drop_noise(p->n, v, job->engine->hessian.metric);
    for (int j = 0; j < p->n; j++)
        if (isfinite(v[j] > 0 ? p->ub[j] : p->lb[j]))
            v[j] = 0;
    return is_descent_ray(job->check, p, v);
}
