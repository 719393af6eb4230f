#include "lib/nnls/embedded.h"

#include "lib/nnls/classic.h"

#include <math.h>
#include <string.h>

struct nnqp_embedded {
    nnls engine;
};

size_t nnqp_embedded_size(int n, int m)
{
    arena memory = {NULL, arena_round(sizeof(nnqp_embedded))};
    nnls engine;
    nnls_lay_out(&engine, &memory, &kernels_portable, &(matrix){.rows = m, .cols = n}, true);
    return memory.used + ARENA_ALIGNMENT;
}

/* Eliminating on (P, I) gives (R, R^-T), in the arrays that the working set will use. */
static bool invert_factor(nnls *e, const real *P)
{
    const size_t n = (size_t)e->n, ld = e->factor.ld;
    real *R = e->factor.upper, *S = e->factor.rows;
    for (size_t i = 0; i < n; i++) {
        real *r = R + i * ld, *s = S + i * ld;
        memcpy(r, P + i * n, n * sizeof *r);
        memset(s, 0, n * sizeof *s);
        s[i] = 1;
        for (size_t k = 0; k < i; k++) {
            e->k->axpy((int)(n - i), -R[k * ld + i], R + k * ld + i, r + i);
            e->k->axpy((int)k + 1, -R[k * ld + i], S + k * ld, s);
        }
        if (!(r[i] > 0))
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
    arena block = arena_on(memory);
    nnqp_embedded *solver = arena_take(&block, 1, sizeof *solver);
    nnls *e = &solver->engine;
    nnls_lay_out(e, &block, &kernels_portable, &(matrix){m, n, NULL, NULL, (real *)A}, true);

    if (!invert_factor(e, P))
        return NULL;
    for (size_t j = 0; j < (size_t)n; j++)
        e->w[j] = 1 / P[j * ((size_t)n + 1)];
    nnls_measure_rows(e, e->w, 0, m);
    nnls_weigh(e, e->w);
    return solver;
}

void nnqp_embedded_reset(nnqp_embedded *solver)
{
    nnls_clear(&solver->engine);
}

static void copy_bounds(int count, const real *from, real absent, real *to)
{
    for (int i = 0; i < count; i++)
        to[i] = from ? from[i] : absent;
}

nnqp_embedded_status nnqp_embedded_solve(nnqp_embedded *solver, const nnqp_embedded_vectors *data,
                                         int max_steps, real *x, real *y, real *z)
{
    nnls *e = &solver->engine;
    copy_bounds(e->m, data->l, -(real)INFINITY, e->list.low);
    copy_bounds(e->m, data->u, (real)INFINITY, e->list.high);
    copy_bounds(e->n, data->lb, -(real)INFINITY, e->list.low + e->m);
    copy_bounds(e->n, data->ub, (real)INFINITY, e->list.high + e->m);
    copy_bounds(e->list.count, NULL, 0, e->list.tolerance);
    copy_bounds(e->factor.count, NULL, 0, e->lambda);
    nnls_begin(e, data->q);
    for (int i = 0; i < e->list.count; i++)
        if (e->list.low[i] == e->list.high[i])
            nnls_seed(e, i, true);
    nnls_settle(e);

    nnls_outcome outcome = NNLS_MOVED;
    for (int step = 0; outcome == NNLS_MOVED; step++) {
        nnls_find_values(e);
        if (step >= max_steps && e->k->price(&e->list) >= 0)
            break;
        outcome = nnls_step(e);
    }
    memcpy(x, e->list.value + e->m, (size_t)e->n * sizeof *x);
    nnls_multipliers(e, outcome == NNLS_CONFLICT ? e->delta : e->lambda, y, z);
    if (outcome == NNLS_CONFLICT || nnls_is_worn(e))
        nnls_clear(e);
    if (outcome == NNLS_MOVED)
        return NNQP_EMBEDDED_LIMIT;
    return outcome == NNLS_SOLVED ? NNQP_EMBEDDED_SOLVED : NNQP_EMBEDDED_CONFLICT;
}
