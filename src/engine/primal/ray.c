/* A ray that the iteration meets is only as good as the factor of Z'HZ, and x may have run far out
 * along it before it is recognised. Both are found afresh from problems that are surely bounded:
 * the v with the least |Pv| or |Cv| that keeps the constraints and has q'v <= -1, and any feasible
 * point. */
#include "src/engine/primal/ray.h"

#include "lib/arrays.h"
#include "lib/primal/primal.h"
#include "lib/sizes.h"
#include "src/engine/primal/engine.h"
#include "src/problem/side.h"

#include <stdlib.h>

/* The check is by components, so an entry that should be zero must be so exactly. */
bool certify_noisy_ray(const solve_job *job)
{
    static const double noise[] = {0, DBL_EPSILON, ROUNDING_NOISE, 1e3 * ROUNDING_NOISE,
                                   1e6 * ROUNDING_NOISE};
    const nnqp_problem *p = job->problem;
    double *v = job->result->direction;
    for (int j = 0; j < p->n; j++)
        v[j] = isinf(v[j] > 0 ? p->ub[j] : p->lb[j]) ? v[j] : 0;
    for (size_t i = 0; i < sizeof noise / sizeof *noise; i++) {
        normalise(p->n, v, noise[i], v);
        if (certify_unbounded(job->check, p, job->run->settings->eps, job->result))
            return true;
    }
    return false;
}

static bool keep_going(const primal_progress *now, void *context)
{
    run_record(context, PHASE_NNLS, now->active_constraints, NAN, NAN, NAN);
    return !run_must_stop(context);
}

/* Returns false when memory is short. */
static bool solve_bounded(const solve_job *job, const qp_matrices *matrices, const qp_vectors *data,
                          double *x)
{
    primal *method = primal_create(job->check->at.la.k, job->problem->n, matrices->A->rows,
                                   matrices->C ? matrices->C->rows : 0);
    bool fits =
        method && primal_set_matrices(method, matrices) && primal_start(method, data, NULL, NULL);
    if (fits) {
        primal_rule_out_rays(method);
        primal_sharpen(method);
        fits = primal_solve(method, true, keep_going, job->run) != PRIMAL_NO_MEMORY;
        primal_point(method, x);
    }
    primal_free(method);
    return fits;
}

/* `low` and `high` are zeroed, with room for the variables, the rows and one more; and then
 * `high` for the weights of P's rows. */
static bool find_direction(const solve_job *job, const double *zeros, double *low, double *high)
{
    const nnqp_problem *p = job->problem;
    const int nodes = constraint_count(p);
    for (int k = 0; k < nodes; k++) {
        low[k] = isinf(k < p->n ? p->lb[k] : p->l[k - p->n]) ? -INFINITY : 0;
        high[k] = isinf(k < p->n ? p->ub[k] : p->u[k - p->n]) ? INFINITY : 0;
    }
    low[nodes] = -INFINITY;
    high[nodes] = -1;
    matrix rows;
    if (!matrix_stack(&rows, p->n, (matrix[]){p->A, {1, p->n, NULL, NULL, p->q}}, 2))
        return false;
    qp_matrices matrices = {NULL, p->least_squares ? &p->C : &p->P, &rows, p->weights, 0};
    if (!p->least_squares) {
        double *weights = high + nodes + 1;
        for (int j = 0; j < p->n; j++)
            weights[j] = matrix_entry(&p->P, j, j) > 0 ? 1 / matrix_entry(&p->P, j, j) : 0;
        matrices.weights = weights;
    }
    const qp_vectors cone = {zeros, zeros, low, high, low + p->n, high + p->n};
    const bool fits = solve_bounded(job, &matrices, &cone, job->result->direction);
    matrix_free(&rows);
    return fits;
}

static bool find_feasible_point(const solve_job *job, const double *zeros)
{
    const nnqp_problem *p = job->problem;
    matrix none;
    qp_vectors data = vectors_of(p);
    data.q = zeros;
    const bool fits =
        matrix_create_sparse(&none, p->n, p->n, 1) &&
        solve_bounded(job, &(qp_matrices){.P = &none, .A = &p->A}, &data, job->result->x);
    matrix_free(&none);
    return fits;
}

nnqp_code search_for_ray(const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    const size_t room = (size_t)constraint_count(p) + (size_t)p->C.rows + 1;
    double *zeros = calloc(4 * room, sizeof *zeros);
    run_phase(job->run, "ray");
    const bool fits = zeros && find_direction(job, zeros, zeros + room, zeros + 2 * room) &&
                      find_feasible_point(job, zeros);
    free(zeros);
    if (!fits)
        return FAIL_MEMORY(job->why);
    clear_values(job->result->y, p->A.rows);
    clear_values(job->result->z, p->n);
    certify_noisy_ray(job);
    return NNQP_OK;
}
