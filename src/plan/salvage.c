#include "src/plan/salvage.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/form/direct.h"

#include <stdlib.h>

/* A dense factorisation of this order takes about a second. */
enum { LARGEST_CURVATURE_SEARCH = 4000 };

static bool is_nearly_feasible(const result *r)
{
    return r->residuals.primal <= OBJECTIVE_ACCURACY * larger(1, largest_size(r->n, r->x)) &&
           isfinite(r->objective);
}

bool is_better_point(const nnqp_problem *problem, const result *later, const result *earlier)
{
    if (!isfinite(earlier->objective + earlier->residuals.dual + earlier->residuals.gap))
        return true;
    if (is_nearly_feasible(later) != is_nearly_feasible(earlier))
        return is_nearly_feasible(later);
    const double gain = (problem->maximise ? -1 : 1) * (earlier->objective - later->objective);
    if (is_nearly_feasible(later) && fabs(gain) > OBJECTIVE_ACCURACY * fabs(later->objective))
        return gain > 0;
    return later->excess < earlier->excess;
}

/* A Cholesky factorisation of P, shifted by its own rounding, fails along negative curvature. */
static bool find_negative_curvature(const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    const size_t n = (size_t)p->n;
    double *t = n <= LARGEST_CURVATURE_SEARCH ? calloc(2 * n * n, sizeof *t) : NULL;
    if (!t)
        return false;
    direct_dense(&job->check->at.la, p, &(square){t, NULL, n});
    for (size_t j = 0; j < n; j++)
        t[j * (n + 1)] =
            t[j * (n + 1)] > 0 ? t[j * (n + 1)] * (1 + (double)n * SEMIDEFINITE_SHIFT) : 1;
    const int row = linalg_inverse_factor(&job->check->at.la, p->n, t, t + n * n, n, false);
    if (row < p->n)
        copy_values(job->result->direction, t + (n + (size_t)row) * n, p->n);
    free(t);
    return row < p->n && certify_indefinite(job->check, p, job->result);
}

/* The share of the way from the feasible `from` to `to` that keeps the rows. */
static double feasible_share(const nnqp_problem *p, const double *from, const double *to)
{
    double share = 1;
    for (int i = 0; i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        const double start = row_dot(row, from), end = row_dot(row, to);
        const double reached = clamp(end, p->l[i], p->u[i]);
        if (!row_is_soft(p, i) && reached != end)
            share = lesser((reached - start) / (end - start), share);
    }
    return larger(share, 0);
}

static void offer(const solve_job *job, result *trial)
{
    certify_optimal(job->check, job->problem, job->run->settings->eps, trial);
    const bool overflowed = !isfinite(job->result->objective + job->result->residuals.gap);
    if ((overflowed || is_nearly_feasible(trial)) &&
        is_better_point(job->problem, trial, job->result)) {
        trial->status = job->result->status;
        trial->message = trial->message ? trial->message : job->result->message;
        result_copy(job->result, trial);
    }
}

static nnqp_code offer_trivial_points(const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    const result *r = job->result;
    result origin = {0}, between = {0};
    const bool made = result_create(&origin, r->n, r->m) && result_create(&between, r->n, r->m);
    if (made) {
        result_copy(&origin, r);
        result_clear_point(&origin);
        result_copy(&between, &origin);
        for (int j = 0; j < p->n; j++)
            origin.x[j] = clamp(0, p->lb[j], p->ub[j]);
        const double share = feasible_share(p, origin.x, r->x);
        for (int j = 0; j < p->n; j++)
            between.x[j] = clamp(origin.x[j] + share * (r->x[j] - origin.x[j]), p->lb[j], p->ub[j]);
        offer(job, &origin);
        if (share < 1)
            offer(job, &between);
    }
    result_free(&origin);
    result_free(&between);
    return made ? NNQP_OK : FAIL_MEMORY(job->why);
}

nnqp_code salvage(const solve_job *job)
{
    result *r = job->result;
    if (r->status == NNQP_INACCURATE && r->warning &&
        strcmp(r->warning, SLIGHTLY_INDEFINITE) == 0 && find_negative_curvature(job))
        r->warning = "the Hessian has negative curvature at the level of the data's rounding, and "
                     "nothing holds x against it; give P more digits, or bound x";
    const nnqp_code code = r->status >= NNQP_LIMIT ? offer_trivial_points(job) : NNQP_OK;
    if (r->status != NNQP_INACCURATE)
        r->message = NULL;
    else if (!r->message)
        r->message = "no optimum and no proof that there is none passed the check";
    return code;
}
