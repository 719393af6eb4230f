/* A solve is a few passes of the engine, each for a correction to x: the first finds the working
 * set, and the others are iterative refinement. They take out what rounding, and the updates of a
 * factor that has served many solves, have left in x. */
#include "lib/nnls/embedded.h"

#include "lib/nnls/classic.h"
#include "lib/nnls/prepared.h"

#include <math.h>
#include <string.h>

/* Refinement that has not converged in this many passes gains under a digit in each. */
enum { MOST_PASSES = 5 };

struct nnqp_embedded {
    nnls engine;
    prepared_problem problem;
    real *x;
    real *pull; /* the unconstrained minimum less x, both as w */
    real reach; /* the sum of the lengths of that minimum and of the corrections, as w */
    int steps_left;
};

/* T comes last, so that a solver whose T is constant needs no room for it. */
static void lay_out_solver(nnqp_embedded *solver, arena *memory, const matrix *A)
{
    solver->x = arena_take(memory, (size_t)A->cols, sizeof(real));
    solver->pull = arena_take(memory, (size_t)A->cols, sizeof(real));
    nnls_lay_out(&solver->engine, memory, &kernels_portable, A, true);
}

static nnqp_embedded *place_solver(void *memory, const prepared_problem *problem)
{
    arena block = arena_on(memory);
    nnqp_embedded *solver = arena_take(&block, 1, sizeof *solver);
    solver->problem = *problem;
    lay_out_solver(solver, &block, &problem->A);
    return solver;
}

size_t nnqp_embedded_size(int n, int m)
{
    arena memory = {NULL, arena_round(sizeof(nnqp_embedded))};
    nnqp_embedded solver;
    lay_out_solver(&solver, &memory, &(matrix){.rows = m, .cols = n});
    return memory.used + ARENA_ALIGNMENT;
}

size_t prepared_stride(int n)
{
    nnqp_embedded solver;
    lay_out_solver(&solver, &(arena){NULL, 0}, &(matrix){.cols = n});
    return solver.engine.factor.ld;
}

size_t prepared_size(int n, int m)
{
    return nnqp_embedded_size(n, m) - (size_t)n * prepared_stride(n) * sizeof(real);
}

static void fill(int count, real value, real *to)
{
    for (int i = 0; i < count; i++)
        to[i] = value;
}

static bool all_finite(size_t count, const real *values)
{
    for (size_t i = 0; values && i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

/* The upper triangle of the symmetric matrix that P stands for. */
static void load_hessian(size_t n, const real *P, real *R, size_t ld)
{
    bool has_upper = false, has_lower = false;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = i + 1; j < n; j++) {
            has_upper |= P[i * n + j] != 0;
            has_lower |= P[j * n + i] != 0;
        }
    }
    const real share = has_upper && has_lower ? (real)0.5 : 1;
    for (size_t i = 0; i < n; i++) {
        fill((int)i, 0, R + i * ld);
        R[i * ld + i] = P[i * n + i];
        for (size_t j = i + 1; j < n; j++)
            R[i * ld + j] = share * P[i * n + j] + share * P[j * n + i];
    }
}

/* Eliminating on (P, I) gives (R, R^-T), in the arrays that the working set will use. */
static bool invert_factor(nnls *e, const real *P)
{
    const size_t n = (size_t)e->n, ld = e->factor.ld;
    real *R = e->factor.upper, *S = e->factor.rows;
    load_hessian(n, P, R, ld);
    for (size_t i = 0; i < n; i++) {
        real *r = R + i * ld, *s = S + i * ld;
        memset(s, 0, n * sizeof *s);
        s[i] = 1;
        for (size_t k = 0; k < i; k++) {
            e->k->axpy((int)(n - i), -R[k * ld + i], R + k * ld + i, r + i);
            e->k->axpy((int)k + 1, -R[k * ld + i], S + k * ld, s);
        }
        if (!(r[i] > REAL_EPSILON * real_abs(P[i * n + i])))
            return false;
        const real inverse = 1 / real_sqrt(r[i]);
        e->k->scale(e->n, inverse, r, r);
        e->k->scale(e->n, inverse, s, s);
        for (size_t j = 0; j < n; j++)
            e->T[j * ld + i] = s[j];
    }
    return true;
}

nnqp_embedded *nnqp_embedded_setup(void *memory, int n, int m, const real *P, const real *A)
{
    if (!memory || n < 1 || m < 0 || !P || (m > 0 && !A) || !all_finite((size_t)n * (size_t)n, P) ||
        !all_finite((size_t)m * (size_t)n, A))
        return NULL;
    const prepared_problem unscaled = {
        .A = {m, n, NULL, NULL, (real *)A}, .variables = n, .cost_scale = 1};
    nnqp_embedded *solver = place_solver(memory, &unscaled);
    nnls *e = &solver->engine;
    if (!invert_factor(e, P))
        return NULL;
    for (size_t j = 0; j < (size_t)n; j++)
        e->w[j] = 1 / P[j * ((size_t)n + 1)];
    nnls_measure_rows(e, e->w, 0, m);
    nnls_weigh(e, e->w);
    return solver;
}

nnqp_embedded *prepared_setup(void *memory, const prepared_problem *problem)
{
    nnqp_embedded *solver = place_solver(memory, problem);
    nnls *e = &solver->engine;
    e->T = (real *)problem->T;
    fill(e->n, 1, e->w);
    nnls_measure_rows(e, e->w, 0, e->m);
    nnls_weigh(e, e->w);
    return solver;
}

void nnqp_embedded_reset(nnqp_embedded *solver)
{
    nnls_clear(&solver->engine);
}

static real scale_of(const nnqp_embedded *solver, int constraint)
{
    return solver->problem.scale ? solver->problem.scale[constraint] : 1;
}

/* Returns NNQP_EMBEDDED_SOLVED if each range holds a number. */
static nnqp_embedded_status load_bounds(nnqp_embedded *solver, const nnqp_embedded_vectors *data)
{
    nnls *e = &solver->engine;
    nnqp_embedded_status status = NNQP_EMBEDDED_SOLVED;
    for (int i = 0; i < e->list.count; i++) {
        const bool is_row = i < e->m, given = i < e->m + solver->problem.variables;
        const real *lows = is_row ? data->l : data->lb, *highs = is_row ? data->u : data->ub;
        const int at = is_row ? i : i - e->m;
        const real low = given && lows ? scale_of(solver, i) * lows[at] : -(real)INFINITY;
        const real high = given && highs ? scale_of(solver, i) * highs[at] : (real)INFINITY;
        if (!(low < (real)INFINITY && high > -(real)INFINITY))
            return NNQP_EMBEDDED_INVALID;
        if (low > high)
            status = NNQP_EMBEDDED_CONFLICT;
        e->list.low[i] = low;
        e->list.high[i] = high;
    }
    return status;
}

static real length_of(const nnls *e, const real *w)
{
    return real_sqrt(e->k->dot(e->n, w, w));
}

/* The first pass starts from x = 0, with the last working set and every equality. */
static void begin_first_pass(nnqp_embedded *solver, const real *q, const real *d)
{
    nnls *e = &solver->engine;
    const prepared_problem *p = &solver->problem;
    const real factor = p->maximise ? -p->cost_scale : p->cost_scale;
    for (int j = 0; j < e->n; j++)
        e->delta[j] = q && j < p->variables ? q[j] * (factor / scale_of(solver, e->m + j)) : 0;
    fill(e->factor.count, 0, e->lambda);
    nnls_begin(e, e->delta);
    for (int j = 0; d && j < e->n; j++)
        e->w[j] += e->k->dot(p->targets, p->G + (size_t)j * (size_t)p->targets, d);
    memcpy(solver->pull, e->w, (size_t)e->n * sizeof *e->w);
    solver->reach = length_of(e, e->w);
    fill(e->n, 0, solver->x);
    for (int i = 0; i < e->list.count; i++)
        if (e->list.low[i] == e->list.high[i])
            nnls_seed(e, i, true);
}

/* A later pass starts from what the members' forces, taken from A itself, leave of the pull. */
static void begin_refinement(nnqp_embedded *solver)
{
    nnls *e = &solver->engine;
    real *y = e->list.value, *force = y + e->m;
    nnls_multipliers(e, e->lambda, y, force);
    for (int i = 0; i < e->m; i++)
        if (y[i] != 0)
            row_add(matrix_get_row(&e->A, i), y[i], force);
    nnls_begin(e, force);
    e->k->axpy(e->n, 1, solver->pull, e->w);
}

static nnls_outcome run_pass(nnqp_embedded *solver)
{
    nnls *e = &solver->engine;
    nnls_outcome outcome = NNLS_MOVED;
    nnls_minimise(e);
    while (outcome == NNLS_MOVED) {
        nnls_find_values(e);
        if (solver->steps_left <= 0 && e->k->price(&e->list) >= 0)
            break;
        outcome = nnls_step(e);
        solver->steps_left -= outcome == NNLS_MOVED;
    }
    e->k->axpy(e->n, 1, e->list.value + e->m, solver->x);
    e->k->axpy(e->n, -1, e->w, solver->pull);
    e->k->axpy(e->list.count, -1, e->list.value, e->list.low);
    e->k->axpy(e->list.count, -1, e->list.value, e->list.high);
    solver->reach += length_of(e, e->w);
    return outcome;
}

/* Excuse each constraint the rounding of its own sum at x. An x_j that is zero by cancellation
 * counts as a small share of what cancelled. */
static void set_tolerances(nnqp_embedded *solver)
{
    nnls *e = &solver->engine;
    real *size = e->list.tolerance + e->m;
    for (int j = 0; j < e->n; j++) {
        const real unit = real_abs(e->T[(size_t)j * (e->factor.ld + 1)]);
        const real cancelled = real_sqrt(REAL_EPSILON) * solver->reach * unit;
        size[j] = 2 * REAL_EPSILON * (real_abs(solver->x[j]) + cancelled);
    }
    for (int i = 0; i < e->m; i++) {
        const matrix_row row = matrix_get_row(&e->A, i);
        real sum = 0;
        for (int k = 0; k < row.count; k++)
            sum += real_abs(row.values[k]) * size[row_column(row, k)];
        e->list.tolerance[i] = sum;
    }
}

/* Whether the last correction was so small that the next would be rounding, and every constraint
 * holds. A row that depends on the members inherits the rounding of them all, hence the margin. */
static bool has_converged(const nnqp_embedded *solver)
{
    enum { MARGIN = 256 };
    const nnls *e = &solver->engine;
    for (int i = 0; i < e->list.count; i++) {
        const real excused = MARGIN * e->list.tolerance[i];
        if (!(e->list.low[i] <= excused && -e->list.high[i] <= excused))
            return false;
    }
    return isfinite(solver->reach) && length_of(e, e->w) <= real_sqrt(REAL_EPSILON) * solver->reach;
}

/* With the bounds loaded and the tolerances set. */
static nnqp_embedded_status attempt(nnqp_embedded *solver, const real *q, const real *d)
{
    begin_first_pass(solver, q, d);
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        if (pass > 0)
            begin_refinement(solver);
        const nnls_outcome outcome = run_pass(solver);
        set_tolerances(solver);
        if (outcome != NNLS_SOLVED)
            return outcome == NNLS_MOVED ? NNQP_EMBEDDED_LIMIT : NNQP_EMBEDDED_CONFLICT;
        if (pass > 0 && has_converged(solver))
            return NNQP_EMBEDDED_SOLVED;
    }
    return NNQP_EMBEDDED_INACCURATE;
}

/* Undo the scaling, for the outputs that are wanted. */
static void write_answer(nnqp_embedded *solver, const real *coefficients, real *x, real *y, real *z)
{
    nnls *e = &solver->engine;
    real *multipliers = e->list.value;
    nnls_multipliers(e, coefficients, multipliers, multipliers + e->m);
    for (int i = 0; i < e->m + solver->problem.variables; i++) {
        real *to = i < e->m ? y : z;
        if (to)
            to[i < e->m ? i : i - e->m] =
                multipliers[i] * (scale_of(solver, i) / solver->problem.cost_scale);
    }
    for (int j = 0; x && j < solver->problem.variables; j++)
        x[j] = solver->x[j] / scale_of(solver, e->m + j);
}

/* Put x within its bounds exactly, and on those that hold it. */
static void snap_to_bounds(const nnqp_embedded *solver, const nnqp_embedded_vectors *data, real *x)
{
    const real *z = solver->engine.list.value + solver->engine.m;
    for (int j = 0; j < solver->problem.variables; j++) {
        if (data->lb && (x[j] < data->lb[j] || (z[j] < 0 && isfinite(data->lb[j]))))
            x[j] = data->lb[j];
        if (data->ub && (x[j] > data->ub[j] || (z[j] > 0 && isfinite(data->ub[j]))))
            x[j] = data->ub[j];
    }
}

/* A failure may be the old factor's, or the rounding of a vertex where many rows meet. So it is
 * tried once more, from a new factor and with the tolerances of the x that was reached. */
static nnqp_embedded_status search(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                   const real *d)
{
    nnls *e = &solver->engine;
    fill(e->list.count, 0, e->list.tolerance);
    const nnqp_embedded_status status = attempt(solver, data->q, d);
    if (status == NNQP_EMBEDDED_SOLVED || status == NNQP_EMBEDDED_LIMIT)
        return status;
    nnls_clear(e);
    load_bounds(solver, data);
    return attempt(solver, data->q, d);
}

nnqp_embedded_status prepared_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                    const real *d, int *steps, real *x, real *y, real *z)
{
    nnls *e = &solver->engine;
    const int allowed = solver->steps_left = *steps;
    *steps = 0;
    nnqp_embedded_status status = load_bounds(solver, data);
    if (status == NNQP_EMBEDDED_INVALID ||
        !all_finite((size_t)solver->problem.variables, data->q) ||
        !all_finite((size_t)solver->problem.targets, d))
        return NNQP_EMBEDDED_INVALID;
    if (status == NNQP_EMBEDDED_CONFLICT) {
        nnls_clear(e);
        fill(e->n, 0, solver->x);
    } else {
        status = search(solver, data, d);
    }
    *steps = allowed - solver->steps_left;
    write_answer(solver, status == NNQP_EMBEDDED_CONFLICT ? e->delta : e->lambda, x, y, z);
    if (x && status == NNQP_EMBEDDED_SOLVED)
        snap_to_bounds(solver, data, x);
    if ((status != NNQP_EMBEDDED_SOLVED && status != NNQP_EMBEDDED_LIMIT) ||
        nnls_needs_refactoring(e))
        nnls_clear(e);
    return status;
}

nnqp_embedded_status nnqp_embedded_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                         int max_steps, real *x, real *y, real *z)
{
    const nnqp_embedded_vectors none = {NULL, NULL, NULL, NULL, NULL};
    if (!solver)
        return NNQP_EMBEDDED_INVALID;
    return prepared_solve(solver, data ? data : &none, NULL, &max_steps, x, y, z);
}
