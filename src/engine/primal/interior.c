/* The interior-point phase: follow the central path until the active set shows, then polish. */
#include "src/engine/primal/engine.h"

#include "lib/arrays.h"
#include "lib/interior/pivoting.h"
#include "lib/pages.h"
#include "lib/sizes.h"
#include "src/engine/primal/convexity.h"
#include "src/engine/primal/polish.h"

#include <limits.h>
#include <stdlib.h>

/* Polishing is tried at the first error once no bound is in doubt, and at the second anyway. After
 * a failure the error must fall by RETRY_GAIN. */
#define CLEAR_ERROR 1e-3
#define SMALL_ERROR 1e-9
#define RETRY_GAIN 1e-2
#define LEAST_ERROR 1e-14

/* A problem without a solution shows itself by an error that stops falling. */
enum { MOST_ITERATIONS = 80, PATIENCE = 10, MOST_PIVOTINGS = 16 };

typedef struct {
    dense_model model;
    barrier method;
    polisher polish;
    convexity convex;
    void *memory;
} interior_engine;

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    *state = calloc(1, sizeof(interior_engine));
    return *state ? NNQP_OK : FAIL_MEMORY(job->why);
}

static void clear(interior_engine *e)
{
    dense_model_free(&e->model);
    free(e->memory);
    *e = (interior_engine){0};
}

static void release(void *state)
{
    if (state)
        clear(state);
    free(state);
}

static void lay_out(interior_engine *e, arena *memory)
{
    barrier_lay_out(&e->method, &e->model, memory);
    e->polish = (polisher){&e->method.system, NULL, e->method.rhs, e->method.step, false};
    e->polish.hold = arena_take(memory, (size_t)e->model.shape.n + (size_t)e->model.shape.m, 1);
}

static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    interior_engine *e = state;
    const qp_matrices data = matrices_of(job->problem);
    dense_shape shape;
    clear(e);
    how->form = NNQP_FORM_DIRECT;
    how->engine = NNQP_ENGINE_PRIMAL;
    if (!dense_shape_find(&shape, &data) ||
        !dense_model_create(&e->model, &job->check->at.la, &shape, &data))
        return FAIL_MEMORY(job->why);
    arena memory = {0};
    lay_out(e, &memory);
    e->memory = prefer_huge_pages(malloc(memory.used + ARENA_ALIGNMENT), memory.used);
    if (!e->memory)
        return FAIL_MEMORY(job->why);
    memory = arena_on(e->memory);
    lay_out(e, &memory);
    return NNQP_OK;
}

static bool polish_start(interior_engine *e, const solve_job *job)
{
    const result *r = job->result;
    for (int node = 0; node < r->n + e->model.shape.m; node++) {
        const double force = node < r->n ? r->z[node] : node < r->n + r->m ? r->y[node - r->n] : 0;
        const double low = e->model.low[node], high = e->model.high[node];
        const signed char hold = (signed char)(low == high || (force > 0 && isfinite(high))
                                                   ? 1
                                                   : -(force < 0 && isfinite(low)));
        e->polish.factored = e->polish.factored && hold == e->polish.hold[node];
        e->polish.hold[node] = hold;
    }
    return polish(&e->polish, job);
}

/* The iterate, on the face that it seems to be heading for. */
static void hand_over(const interior_engine *e, const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    const double *scale = e->model.scale;
    const signed char *hold = e->polish.hold;
    result *r = job->result;
    for (int j = 0; j < r->n; j++) {
        const double x = clamp(e->method.value[j] * scale[j], p->lb[j], p->ub[j]);
        r->x[j] = hold[j] == 0 ? x : hold[j] > 0 ? p->ub[j] : p->lb[j];
        r->z[j] = hold[j] * fabs(e->method.force[j] / scale[j]);
    }
    for (int i = 0, node = r->n; i < r->m; i++, node++) {
        const double y = e->method.force[node] / scale[node];
        r->y[i] = hold[node] * y > 0 || p->l[i] == p->u[i] ? y : 0;
    }
}

/* Returns whether the result is optimal. */
static bool try_pivoting(interior_engine *e, const solve_job *job)
{
    if (!pivoting_suits(&e->model))
        return false;
    run_phase(job->run, "pivoting");
    pivoting_start(&e->method, e->polish.hold);
    e->polish.factored = false;
    for (int fewest = INT_MAX, k = 0; k < MOST_PIVOTINGS && !run_must_stop(job->run); k++) {
        const int changes = pivoting_step(&e->method, e->polish.hold);
        run_record(job->run, PHASE_GUESS, -1, NAN, NAN, NAN);
        if (changes == 0) {
            hand_over(e, job);
            e->polish.factored = true;
            return polish(&e->polish, job);
        }
        if (changes < 0 || changes / 2 > fewest)
            break;
        fewest = fewer(fewest, changes);
    }
    return false;
}

/* Returns whether the result is optimal; else it holds a start, or zeros. */
static bool follow_path(interior_engine *e, const solve_job *job)
{
    barrier *b = &e->method;
    double wanted = CLEAR_ERROR, best = INFINITY;
    run_phase(job->run, "interior");
    bool sound = barrier_start(b);
    for (int k = 0, idle = 0; sound && k < MOST_ITERATIONS && idle < PATIENCE; k++) {
        if (run_must_stop(job->run))
            break;
        run_phase(job->run, "interior");
        e->polish.factored = false;
        sound = barrier_step(b);
        run_record(job->run, PHASE_GUESS, -1, NAN, b->primal_residual, b->dual_residual);
        idle = b->error < best / 2 ? 0 : idle + 1;
        best = idle == 0 ? b->error : best;
        if (!sound || b->error > wanted ||
            (barrier_guess(b, e->polish.hold) > 0 && b->error > SMALL_ERROR))
            continue;
        hand_over(e, job);
        if (polish(&e->polish, job))
            return true;
        wanted = RETRY_GAIN * b->error;
        if (wanted < LEAST_ERROR)
            break;
    }
    e->polish.factored = false;
    result_clear_point(job->result);
    if (sound && isfinite(best) &&
        (b->error <= SMALL_ERROR / RETRY_GAIN / RETRY_GAIN || job->run->stopped)) {
        barrier_guess(b, e->polish.hold);
        hand_over(e, job);
    }
    return false;
}

static nnqp_code solve(void *state, const solve_job *job, start_kind start)
{
    interior_engine *e = state;
    result *r = job->result;
    const nnqp_code code = settle_convexity(job, &e->convex);
    if (code != NNQP_OK)
        return code;
    const qp_vectors data = vectors_of(job->problem);
    dense_model_load(&e->model, &data);
    if (!e->polish.factored || start == START_COLD) {
        e->method.system.typical = barrier_typical_stiffness(&e->model);
        e->polish.factored = false;
    }
    if (e->convex != CONVEXITY_REFUTED && ((start != START_COLD && polish_start(e, job)) ||
                                           try_pivoting(e, job) || follow_path(e, job)))
        return NNQP_OK;
    r->status = NNQP_UNSOLVED;
    if (job->run->stopped && !certify_optimal(job->check, job->problem, job->run->settings->eps, r))
        r->status = NNQP_LIMIT;
    return NNQP_OK;
}

const engine_interface engine_interior = {create, update, solve, release};
