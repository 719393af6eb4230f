/* The held constraints are made equalities, and that problem is solved by iterative refinement on
 * the user's own data. Where its x or y is not unique, they stay near the start, which an
 * interior-point method puts in the middle of the optimal face. A few wrong guesses are mended by
 * the primal-dual active-set rule. */
#include "src/engine/primal/polish.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* Each refinement gains about the digits of this, and of the unit roundoff over this. */
#define POLISH_REGULARISATION 1e-8

/* On an unbounded optimal face the iterates drift outwards, to where the check excuses much. Such a
 * point is known by a gap above this share of the objective, and is left to another engine. */
#define GAP_SHARE 1e-8

/* A residual that is all rounding. */
#define REFINED (16 * DBL_EPSILON)

enum { MOST_REFINEMENTS = 12, MOST_REVISIONS = 4 };

/* Revising more than one constraint in this many is no longer a small correction. */
enum { REVISED_SHARE = 16, ALWAYS_REVISED = 3 };

/* The user's view of a node. */
typedef struct {
    double value, low, high, size, *multiplier;
} node_view;

static node_view view_of(const solve_job *job, int node)
{
    const nnqp_problem *p = job->problem;
    const evaluation *at = &job->check->at;
    const result *r = job->result;
    const int i = node - p->n;
    if (i < 0)
        return (node_view){r->x[node], p->lb[node], p->ub[node], fabs(r->x[node]), r->z + node};
    return (node_view){at->row.high[i], p->l[i], p->u[i], at->row_size[i], r->y + i};
}

static bool enter_face(polisher *p, const solve_job *job)
{
    const nnqp_problem *problem = job->problem;
    const dense_model *model = p->system->model;
    result *r = job->result;
    for (int j = 0; j < r->n; j++)
        if (p->hold[j])
            r->x[j] = p->hold[j] > 0 ? problem->ub[j] : problem->lb[j];
    for (int i = 0; i < r->m; i++)
        r->y[i] = p->hold[r->n + i] ? r->y[i] : 0;
    clear_values(r->z, r->n);
    if (p->factored)
        return true;
    for (int node = 0; node < r->n + model->shape.m; node++)
        p->system->stiffness[node] = p->hold[node] ? RIGID : model->curvature[node];
    p->factored = normal_factor(p->system, POLISH_REGULARISATION);
    return p->factored;
}

/* The sizes of the values and of the forces, in the model's units. */
typedef struct {
    double values, forces;
} sizes;

/* Fill the right-hand side, and return its size as a share of the terms that it comes from. */
static double find_residual(polisher *p, const solve_job *job, bool extended, sizes *size)
{
    const evaluation *at = &job->check->at;
    const nnqp_problem *problem = job->problem;
    const result *r = job->result;
    const dense_model *model = p->system->model;
    evaluate(&job->check->at, problem, &(point){r->x, NULL, r->y, r->z}, extended);
    *size = (sizes){DBL_MIN, DBL_MIN};
    for (int j = 0; j < r->n; j++) {
        p->rhs[j] = p->hold[j] ? 0 : -at->dual.high[j] * model->scale[j];
        size->forces = larger(size->forces, at->dual_size[j] * model->scale[j]);
        size->values = larger(size->values, fabs(r->x[j]) / model->scale[j]);
    }
    clear_values(p->rhs + r->n, model->shape.m);
    for (int i = 0, node = r->n; i < r->m; i++, node++) {
        const double bound = p->hold[node] > 0 ? problem->u[i] : problem->l[i];
        if (p->hold[node])
            p->rhs[node] = (bound - at->row.high[i] - at->row.low[i]) / model->scale[node];
    }
    return larger(largest_size(r->n, p->rhs) / size->forces,
                  largest_size(r->m, p->rhs + r->n) / size->values);
}

static void correct(polisher *p, const solve_job *job)
{
    const double *scale = p->system->model->scale;
    result *r = job->result;
    normal_solve(p->system, p->rhs, p->step);
    for (int j = 0; j < r->n; j++)
        r->x[j] += p->hold[j] ? 0 : p->step[j] * scale[j];
    for (int i = 0, node = r->n; i < r->m; i++, node++)
        r->y[i] += p->hold[node] ? p->step[node] / scale[node] : 0;
}

/* Hold what is violated and release what pulls, beyond the error left. Returns how many. */
static int revise(polisher *p, const solve_job *job, sizes size, double error)
{
    const double *scale = p->system->model->scale, noise = clamp(error, ROUNDING_NOISE, 1e-9);
    const result *r = job->result;
    int changes = 0;
    for (int node = 0; node < r->n + r->m; node++) {
        const node_view v = view_of(job, node);
        const double slack = noise * size.values * scale[node];
        const double force = node < r->n ? -job->check->at.dual.high[node] : *v.multiplier;
        signed char hold = p->hold[node];
        if (hold == 0)
            hold = (signed char)((v.value > v.high + slack) - (v.value < v.low - slack));
        else if (v.low < v.high && hold * force * scale[node] < -noise * size.forces)
            hold = 0;
        changes += hold != p->hold[node];
        p->hold[node] = hold;
    }
    p->factored &= changes == 0;
    return changes;
}

/* Returns the error that is left. The second residual is the first to need extended precision. */
static double refine(polisher *p, const solve_job *job, sizes *size)
{
    const int least = is_thorough(job->run->settings) ? 2 : 1;
    double error = find_residual(p, job, false, size), before = INFINITY;
    for (int k = 0; k < least || (k < MOST_REFINEMENTS && error > REFINED && error < before / 2);
         k++) {
        correct(p, job);
        before = error;
        error = find_residual(p, job, k + 2 == least, size);
    }
    return error;
}

static bool finish(const polisher *p, const solve_job *job)
{
    const nnqp_problem *problem = job->problem;
    result *r = job->result;
    for (int node = 0; node < r->n + r->m; node++) {
        const node_view v = view_of(job, node);
        const double force = node < r->n ? -job->check->at.dual.high[node] : *v.multiplier;
        *v.multiplier = p->hold[node] * force > 0 || v.low == v.high ? force : 0;
    }
    for (int j = 0; j < r->n; j++)
        r->x[j] = clamp(r->x[j], problem->lb[j], problem->ub[j]);
    const tolerances eps = job->run->settings->eps;
    return certify_optimal(job->check, problem, eps, r) &&
           r->residuals.gap <= eps.absolute + larger(eps.relative, GAP_SHARE) * fabs(r->objective);
}

bool polish(polisher *p, const solve_job *job)
{
    int allowed = ALWAYS_REVISED + dense_shape_order(&p->system->model->shape) / REVISED_SHARE;
    run_phase(job->run, "polish");
    for (int revision = 0; revision <= MOST_REVISIONS && !run_must_stop(job->run); revision++) {
        if (!enter_face(p, job))
            return false;
        sizes size;
        const double error = refine(p, job, &size);
        run_record(job->run, PHASE_NNLS, -1, NAN, NAN, NAN);
        const int changes = revise(p, job, size, error);
        if (changes == 0)
            return error <= 1e3 * ROUNDING_NOISE && finish(p, job);
        if (changes > allowed)
            return false;
        allowed = changes + ALWAYS_REVISED;
    }
    return false;
}
