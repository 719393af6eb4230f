#include "src/plan/choose.h"

#include "lib/dense/pool.h"

#include <math.h>

/* Rough times in nanoseconds, fitted to the Maros-Meszaros problems and the benchmark families. A
 * dense solve costs about n^3; a sparse one some dozens of passes over the entries, and
 * factorisations that are dense at worst. */
#define DENSE_A_CUBE 0.15
#define SINGULAR_FACTOR 4
#define SPARSE_A_START 5e4
#define SPARSE_AN_ENTRY 600

/* A dense engine is a fallback only where it takes seconds at most. */
enum { DENSE_FALLBACK_UP_TO = 1000 };

/* Threads repay their start from about this many operations, and memory feeds only a few. */
#define THREADS_FROM 2e8
enum { MOST_AUTOMATIC_THREADS = 8 };

static bool needs_dense(const settings *s)
{
    return s->engine == NNQP_ENGINE_CLASSIC || s->engine == NNQP_ENGINE_BLOCK ||
           s->form == NNQP_FORM_QR || s->form == NNQP_FORM_NULLSPACE ||
           s->guess == NNQP_GUESS_GRADIENT;
}

static bool needs_sparse(const settings *s)
{
    return s->engine == NNQP_ENGINE_SPARSE || s->guess == NNQP_GUESS_INTERIOR;
}

nnqp_code settings_validate(const settings *s, failure *why)
{
    if (needs_dense(s) && needs_sparse(s))
        return FAIL_INVALID(why,
                            "form %s, engine %s and guess %s do not go together: the forms qr and "
                            "nullspace and the gradient guess need a dense engine, and the "
                            "interior guess needs the sparse one",
                            form_name(s->form), engine_name(s->engine), guess_name(s->guess));
    return NNQP_OK;
}

static bool sparse_is_cheaper(const nnqp_problem *p, nnqp_form form)
{
    const bool slack = p->least_squares && form == NNQP_FORM_SLACK;
    const double n = (double)p->n + (slack ? p->C.rows : 0);
    const size_t entries = matrix_stored(&p->P) + matrix_stored(&p->C) + matrix_stored(&p->A);
    const bool wide = problem_is_wide(p);
    const bool all_dense = !slack && !wide && !p->P.start && !p->C.start;
    return !all_dense && SPARSE_A_START + SPARSE_AN_ENTRY * ((double)entries + n) <
                             (wide ? SINGULAR_FACTOR : 1) * DENSE_A_CUBE * n * n * (n + p->A.rows);
}

plan choose_first(const nnqp_problem *problem, const settings *s)
{
    plan first = {.form = s->form, .engine = s->engine, .condition = NAN};
    if (needs_sparse(s)) {
        first.engine = NNQP_ENGINE_SPARSE;
    } else if (!needs_dense(s) && sparse_is_cheaper(problem, s->form)) {
        first.engine = NNQP_ENGINE_SPARSE;
        first.reason = "the problem is sparse or wide, and a dense factor would cost more";
    }
    if (!first.reason && (s->form != NNQP_FORM_AUTO || first.engine != NNQP_ENGINE_AUTO))
        first.reason = "as asked";
    return first;
}

static bool was_tried(const plan *tried, int count, bool sparse, nnqp_form form)
{
    for (int i = 0; i < count; i++)
        if ((tried[i].engine == NNQP_ENGINE_SPARSE) == sparse &&
            (form == NNQP_FORM_AUTO || tried[i].form == form))
            return true;
    return false;
}

bool choose_next(const nnqp_problem *problem, const settings *s, const plan *tried, int count,
                 plan *next)
{
    const bool form_is_free = problem->least_squares && s->form == NNQP_FORM_AUTO;
    const nnqp_form dense_form = form_is_free ? NNQP_FORM_QR : s->form;
    const nnqp_form sparse_form = form_is_free ? NNQP_FORM_SLACK : s->form;
    const bool slack = problem->least_squares && dense_form == NNQP_FORM_SLACK;
    const bool dense_is_affordable =
        was_tried(tried, count, false, NNQP_FORM_AUTO) ||
        problem->n + (slack ? problem->C.rows : 0) <= DENSE_FALLBACK_UP_TO;
    *next = (plan){dense_form,
                   s->engine == NNQP_ENGINE_AUTO ? NNQP_ENGINE_CLASSIC : s->engine,
                   "the first choice was not accurate enough",
                   NAN,
                   false,
                   false};
    if (!needs_sparse(s) && dense_is_affordable &&
        !was_tried(tried, count, false, form_is_free ? dense_form : NNQP_FORM_AUTO))
        return true;
    next->form = sparse_form;
    next->engine = NNQP_ENGINE_SPARSE;
    return !needs_dense(s) &&
           !was_tried(tried, count, true, form_is_free ? sparse_form : NNQP_FORM_AUTO);
}

int choose_threads(const nnqp_problem *problem, const settings *s, plan first)
{
    const double n = problem->n;
    const double operations = n * n * (n + problem->A.rows + problem->C.rows);
    if (first.engine == NNQP_ENGINE_SPARSE || operations < THREADS_FROM / (s->threads ? 20 : 1))
        return 1;
    if (s->threads > 0)
        return s->threads;
    const int processors = processor_count();
    return processors < MOST_AUTOMATIC_THREADS ? processors : MOST_AUTOMATIC_THREADS;
}
