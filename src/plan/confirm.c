#include "src/plan/confirm.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"

#include <stdlib.h>

enum { MOST_CORRECTIONS = 3 };

/* The problem in x - origin. It shares the matrices. */
typedef struct {
    nnqp_problem problem;
    result result;
    wide_vector product;
    double *span;     /* how far each variable may be from its optimum */
    double objective; /* at the origin */
} shifted;

static void lay_out(shifted *s, arena *memory)
{
    nnqp_problem *p = &s->problem;
    const size_t n = (size_t)p->n, m = (size_t)p->A.rows, samples = (size_t)p->C.rows;
    double **const by_variable[] = {&p->q, &p->lb, &p->ub, &s->span};
    for (size_t i = 0; i < sizeof by_variable / sizeof *by_variable; i++)
        *by_variable[i] = arena_take(memory, n, sizeof(double));
    p->l = arena_take(memory, m, sizeof(double));
    p->u = arena_take(memory, m, sizeof(double));
    p->d = arena_take(memory, samples, sizeof(double));
    s->product.high = arena_take(memory, n + m + samples, sizeof(double));
    s->product.low = arena_take(memory, n + m + samples, sizeof(double));
}

static void subtract(int count, const double *from, wide_vector value, double *out)
{
    for (int i = 0; i < count; i++)
        out[i] = from[i] - value.high[i] - value.low[i];
}

static void move_origin(shifted *s, const solve_job *job)
{
    const nnqp_problem *p = job->problem;
    nnqp_problem *to = &s->problem;
    const kernels *k = job->check->at.la.k;
    const double *x = job->result->x;
    k->multiply_wide(&p->A, 0, p->A.rows, x, NULL, s->product);
    subtract(p->A.rows, p->l, s->product, to->l);
    subtract(p->A.rows, p->u, s->product, to->u);
    const matrix *cost = p->least_squares ? &p->C : &p->P;
    k->multiply_wide(cost, 0, cost->rows, x, NULL, s->product);
    subtract(p->C.rows, p->d, s->product, to->d);
    s->objective = 0;
    for (int i = 0; i < p->C.rows; i++)
        s->objective += problem_weight(p, i) * to->d[i] * to->d[i] / 2;
    for (int j = 0; j < p->n; j++) {
        to->q[j] = p->least_squares ? fma(p->ridge, x[j], p->q[j])
                                    : p->q[j] + s->product.high[j] + s->product.low[j];
        to->lb[j] = p->lb[j] - x[j];
        to->ub[j] = p->ub[j] - x[j];
    }
}

static void take_correction(const shifted *s, const nnqp_problem *p, result *r)
{
    const result *step = &s->result;
    for (int j = 0; j < p->n; j++)
        r->x[j] = step->x[j] <= s->problem.lb[j] ? p->lb[j]
                  : step->x[j] >= s->problem.ub[j]
                      ? p->ub[j]
                      : clamp(r->x[j] + step->x[j], p->lb[j], p->ub[j]);
    copy_values(r->y, step->y, r->m);
    copy_values(r->z, step->z, r->n);
}

typedef enum { OBJECTIVE_RIGHT, OBJECTIVE_IMPROVED, OBJECTIVE_UNKNOWN } finding;

static finding correct(shifted *s, route *way, const solve_job *job)
{
    result *r = job->result, *step = &s->result;
    run_phase(job->run, "confirm");
    move_origin(s, job);
    result_copy(step, r);
    clear_values(step->x, step->n);
    const solve_job correction = {&s->problem, job->check, job->run, step, NULL};
    solve_job inner;
    if (route_prepare(way, &correction, &inner) != NNQP_OK ||
        route_solve(way, &correction, &inner, START_GIVEN) != NNQP_OK ||
        (step->status != NNQP_OPTIMAL && step->message != OBJECTIVE_NOT_SHOWN))
        return OBJECTIVE_UNKNOWN;
    for (int j = 0; j < r->n; j++)
        s->span[j] = fabs(r->x[j]) + fabs(step->x[j]);
    const double doubt = objective_doubt(job->check, &s->problem, step, s->span);
    const double gain = s->objective - step->objective;
    const double allowed = objective_tolerance(r->objective);
    if (fabs(gain) + doubt <= allowed)
        return OBJECTIVE_RIGHT;
    if (fabs(gain) <= allowed / 2)
        return OBJECTIVE_UNKNOWN;
    take_correction(s, job->problem, r);
    return OBJECTIVE_IMPROVED;
}

static void confirm(shifted *s, route *way, const solve_job *job)
{
    result *r = job->result;
    const tolerances eps = job->run->settings->eps;
    finding found = OBJECTIVE_IMPROVED;
    for (int i = 0; i < MOST_CORRECTIONS && found == OBJECTIVE_IMPROVED; i++) {
        found = correct(s, way, job);
        r->confirmed = found == OBJECTIVE_RIGHT;
        if (certify_optimal(job->check, job->problem, eps, r) && objective_is_shown(eps, r))
            return;
    }
    if (r->status == NNQP_OPTIMAL)
        r->message = OBJECTIVE_NOT_SHOWN;
    r->status = NNQP_INACCURATE;
}

nnqp_code solve_and_confirm(route *way, const solve_job *job, const solve_job *inner,
                            start_kind start)
{
    const nnqp_code code = route_solve(way, job, inner, start);
    result *r = job->result;
    const bool in_doubt = r->status == NNQP_OPTIMAL
                              ? !objective_is_shown(job->run->settings->eps, r)
                              : r->status == NNQP_INACCURATE && r->message == OBJECTIVE_NOT_SHOWN;
    if (code != NNQP_OK || !in_doubt)
        return code;
    shifted s = {.problem = *job->problem};
    s.problem.r = 0;
    s.problem.maximise = false;
    arena memory = {0};
    lay_out(&s, &memory);
    void *block = malloc(memory.used + ARENA_ALIGNMENT);
    const bool made = block && result_create(&s.result, r->n, r->m);
    if (made) {
        memory = arena_on(block);
        lay_out(&s, &memory);
        confirm(&s, way, job);
    }
    way->resumable = false;
    result_free(&s.result);
    free(block);
    return made ? NNQP_OK : FAIL_MEMORY(job->why);
}
