/* The directions without curvature, found by iteration with the regularised factor. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"

#include <math.h>

/* A step leaves the share (regularisation / eigenvalue)^2 of the curvature along an eigenvector.
 * More than LEAST_FALL means an eigenvalue that is small but not zero. */
#define LEAST_FALL 1e-4

/* A share this near 0 or 1 after so many steps leaves no doubt. */
#define CLEAR 0.01
enum { PROJECTIONS = 3 };

static double squared_length(const dense_engine *e, const double *v)
{
    double sum = 0;
    for (int j = 0; j < e->nnls.n; j++)
        sum += e->hessian.metric[j] * v[j] * v[j];
    return sum;
}

bool is_exactly_dependent(dense_engine *e, const solve_job *job)
{
    nnls *s = &e->nnls;
    evaluation *at = &job->check->at;
    double *v = e->scratch[0];
    fill_without_pattern(s->n, v);
    for (int j = 0; j < s->n; j++)
        v[j] /= sqrt(e->hessian.metric[j]);
    for (double before = INFINITY;;) {
        evaluate_direction(at, job->problem, v);
        const double curvature = 2 * at->objective / squared_length(e, v);
        if (curvature <= ROUNDING_NOISE * ROUNDING_NOISE || !(curvature < LEAST_FALL * before))
            return curvature <= ROUNDING_NOISE * ROUNDING_NOISE;
        before = curvature;
        nnls_transform(s, at->dual.high, s->w);
        nnls_find_step(s);
        s->k->axpy(s->n, -1, s->list.value + s->m, v);
    }
}

/* Power iteration on the regularisation's share of the curvature, which is 1 along a flat direction
 * and next to 0 along any other. */
static double flat_share(dense_engine *e)
{
    nnls *s = &e->nnls;
    const hessian *h = &e->hessian;
    double *step = s->list.value + s->m;
    double share = 0;
    fill_without_pattern(s->n, s->w);
    for (int i = 0; i < PROJECTIONS; i++) {
        gram_project(&s->factor, s->factor.count, s->w, s->h);
        copy_values(s->delta, s->h, s->factor.count);
        gram_backward(&s->factor, s->delta);
        gram_combine(&s->factor, -1, s->delta, s->h, 0, s->w);
        nnls_find_step(s);
        share = h->regularisation * squared_length(e, step) / s->k->dot(s->n, s->w, s->w);
        for (int j = 0; j < s->n; j++)
            step[j] *= h->regularisation * h->metric[j];
        nnls_transform(s, step, s->w);
    }
    return s->factor.count < s->n ? share : 0;
}

/* A member that bears no force may let x go inwards. */
static bool has_idle_member(const dense_job *job)
{
    const nnls *s = &job->engine->nnls;
    for (int i = 0; i < s->factor.count; i++)
        if (!s->members[i].equality && s->lambda[i] <= sqrt(DBL_EPSILON) * job->first_reach)
            return true;
    return false;
}

void judge_uniqueness(dense_job *job)
{
    result *r = job->result;
    const bool known = r->status == NNQP_OPTIMAL && job->engine->hessian.exactly_dependent;
    const double share = known ? flat_share(job->engine) : NAN;
    r->tied = share > 1 - CLEAR;
    r->unsettled |= !(share < CLEAR) || has_idle_member(job);
}
