/* The dense engine's memory, and the choice between classic and block. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "lib/pages.h"

#include <math.h>
#include <stdlib.h>

/* Up to this condition, blocks still find most of the working set. */
#define BLOCK_LIMIT 1e14

static bool is_large(const dense_engine *e)
{
    return e->nnls.n >= (needs_refinement(&e->hessian) ? REFINED_BLOCK_FROM : BLOCK_FROM);
}

static void lay_out(dense_engine *e, arena *memory, const nnqp_problem *p)
{
    const size_t n = (size_t)p->n, m = (size_t)p->A.rows;
    e->base.high = arena_take(memory, n, sizeof(double));
    e->base.low = arena_take(memory, n, sizeof(double));
    e->zeros = arena_take(memory, n > m ? n : m, sizeof(double));
    for (size_t i = 0; i < sizeof e->scratch / sizeof *e->scratch; i++)
        e->scratch[i] = arena_take(memory, n > m ? n : m, sizeof(double));
    nnls_lay_out(&e->nnls, memory, e->la.k, &p->A, true);
    pricing_lay_out(e, memory);
    block_lay_out(&e->block, memory, &e->la, p->n, p->A.rows);
    hessian_lay_out(&e->hessian, memory, p, e->nnls.factor.ld);
    gradient_lay_out(&e->guess, memory, p->n, p->A.rows);
}

static void *allocate(size_t bytes)
{
    if (bytes < HUGE_PAGE)
        return malloc(bytes);
    bytes = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    return prefer_huge_pages(aligned_alloc(HUGE_PAGE, bytes), bytes);
}

void dense_use_blocks(dense_engine *e, bool blocked)
{
    nnls_clear(&e->nnls);
    e->nnls.factor.orthogonal = !blocked;
}

static nnqp_code create(const solve_job *job, const plan *how, void **state)
{
    (void)how;
    const nnqp_problem *problem = job->problem;
    failure *why = job->why;
    const double n = problem->n, squares = 3 * n * n * sizeof(double);
    if (!memory_allows(squares)) {
        failure_set(why, NNQP_NO_MEMORY,
                    "a dense engine needs %.1f GB for %d variables, more than there is",
                    squares / 1e9, problem->n);
        return NNQP_NO_MEMORY;
    }
    dense_engine sizing;
    arena memory = {0};
    sizing.la = job->check->at.la;
    lay_out(&sizing, &memory, problem);
    dense_engine *e = *state = allocate(sizeof sizing + ARENA_ALIGNMENT + memory.used);
    if (!e)
        return FAIL_MEMORY(why);
    e->weights = WEIGHTS_NONE;
    return NNQP_OK;
}

static const char *describe(const dense_engine *e, bool fit)
{
    const hessian *h = &e->hessian;
    if (h->nonconvex)
        return "P has negative curvature";
    if (h->regularisation > 0)
        return fit ? "the columns of C are dependent, so proximal iterations are needed"
                   : "P is singular, so proximal iterations are needed";
    if (h->form == NNQP_FORM_QR)
        return "C is too ill-conditioned to be squared";
    if (!is_large(e))
        return fit ? "C is well conditioned, and the problem is too small to gain from blocks"
                   : "P is definite, and the problem is too small to gain from blocks";
    if (h->condition > BLOCK_LIMIT)
        return "the cost is too ill-conditioned for blocks";
    return fit ? "C is well conditioned, and the problem is dense and large enough for blocks"
               : "P is definite, and the problem is dense and large enough for blocks";
}

static nnqp_code update(void *state, const solve_job *job, plan *how)
{
    dense_engine *e = state;
    const nnqp_problem *p = job->problem;
    const hessian *h = &e->hessian;
    arena memory = arena_on(e + 1);
    if (e->weights != WEIGHTS_NONE)
        nnls_clear(&e->nnls);
    e->la = job->check->at.la;
    lay_out(e, &memory, p);
    clear_values(e->zeros, more(p->n, p->A.rows));
    hessian_factor(e, job, how);
    const bool suits_blocks =
        is_large(e) && (h->regularisation == 0 ? h->condition <= BLOCK_LIMIT : h->few_flat);
    e->prefers_blocks =
        how->engine == NNQP_ENGINE_AUTO ? suits_blocks : how->engine == NNQP_ENGINE_BLOCK;
    dense_use_blocks(e, e->prefers_blocks);
    const double condition =
        h->regularisation > 0 || h->nonconvex || h->broken ? INFINITY : h->condition;
    how->form = h->form;
    how->engine = e->prefers_blocks ? NNQP_ENGINE_BLOCK : NNQP_ENGINE_CLASSIC;
    how->reason = describe(e, p->least_squares);
    how->condition = p->least_squares ? sqrt(condition) : condition;
    how->declined = how->tentative && isinf(condition) && !h->few_flat;
    how->indefinite = h->nonconvex;
    return NNQP_OK;
}

const engine_interface engine_dual = {create, update, dense_solve, free};
