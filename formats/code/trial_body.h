/* One trial. The including file defines TRIAL, its name, and NNQP_FLOAT for single precision. */
#include "formats/code/core.inc"
#include "formats/code/trial.h"

#include <stdlib.h>

/* Copy to `*next` in the working precision, and move that on. */
static real *narrowed(size_t count, const double *from, real **next)
{
    real *to = *next;
    for (size_t i = 0; from && i < count; i++)
        to[i] = (real)from[i];
    *next += count;
    return from ? to : NULL;
}

static prepared_problem narrowed_problem(const code_constants *c, real **next)
{
    const size_t n = (size_t)c->n;
    prepared_problem p = {.A = {c->m, c->n, c->start, c->index, NULL},
                          .variables = c->variables,
                          .targets = c->targets,
                          .T = *next,
                          .cost_scale = (real)c->cost_scale,
                          .maximise = c->maximise};
    for (size_t i = 0; i < n; i++) {
        narrowed(n, c->T + i * n, next);
        *next += prepared_stride(c->n) - n;
    }
    p.A.values = narrowed((size_t)c->entries, c->A, next);
    p.G = narrowed(n * (size_t)c->targets, c->G, next);
    p.scale = narrowed((size_t)c->m + n, c->scale, next);
    return p;
}

bool TRIAL(const code_constants *c, int max_steps, trial *out, double *x)
{
    *out = (trial){prepared_stride(c->n), prepared_size(c->n, c->m), false, max_steps};
    const size_t n = (size_t)c->n, targets = (size_t)c->targets;
    real *const numbers =
        calloc(n * (out->stride + targets + 5) + (size_t)c->entries + 3 * (size_t)c->m + targets,
               sizeof *numbers);
    void *memory = malloc(out->workspace);
    const bool allocated = numbers && memory;
    if (allocated) {
        real *next = numbers, *v[STORED_COUNT];
        const prepared_problem problem = narrowed_problem(c, &next);
        for (int i = 0; i < STORED_COUNT; i++)
            v[i] = narrowed((size_t)c->stored_length[i], c->stored[i], &next);
        const nnqp_embedded_vectors data = {v[STORED_Q], v[STORED_L], v[STORED_U], v[STORED_LB],
                                            v[STORED_UB]};
        nnqp_embedded *solver = prepared_setup(memory, &problem);
        nnqp_embedded_reset(solver);
        out->solved = prepared_solve(solver, &data, v[STORED_D], &out->steps, next, NULL, NULL) ==
                      NNQP_EMBEDDED_SOLVED;
        for (int j = 0; j < c->variables; j++)
            x[j] = next[j];
    }
    free(numbers);
    free(memory);
    return allocated;
}
