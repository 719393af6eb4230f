/* The values of the rows, from which each step chooses what enters. Reading a dense A is most of a
 * step's work, so the first subproblem reads a copy in single precision. That only chooses: a row
 * that enters is computed in full, and one that is missed fails the check and is then repaired. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"

/* Weighing costs about as much as this many passes. */
enum { MOST_STALE_PASSES = 4 };

static int bands(const nnls *s)
{
    return (s->m + SINGLE_BAND - 1) / SINGLE_BAND;
}

void pricing_lay_out(dense_engine *e, arena *memory)
{
    const nnls *s = &e->nnls;
    e->has_single = !s->A.start && 2 * s->m >= SINGLE_BAND;
    const size_t columns = e->has_single ? (size_t)s->n : 0;
    e->single_step = arena_take(memory, columns, sizeof(float));
    e->single_rows = arena_take(memory, columns * (size_t)bands(s), SINGLE_BAND * sizeof(float));
}

static void copy_bands(void *context, int first, int last)
{
    dense_engine *e = context;
    const nnls *s = &e->nnls;
    const size_t n = (size_t)s->n, top = (size_t)first * SINGLE_BAND;
    const int rows = fewer(last * SINGLE_BAND, s->m) - (int)top;
    s->k->to_single(&(panel){rows, s->n, s->A.values + top * n, n, false}, s->list.weight + s->m,
                    s->list.weight + top, e->single_rows + top * n);
}

/* From the squared lengths in the list to weights, with the members' own set aside. */
static void adopt_weights(dense_engine *e, weight_kind kind)
{
    nnls *s = &e->nnls;
    double *weight = s->list.weight;
    s->k->inverse_roots(s->list.count, weight);
    for (int i = 0; i < s->factor.count; i++) {
        s->members[i].weight = weight[s->members[i].constraint];
        weight[s->members[i].constraint] = 0;
    }
    e->weights = kind;
}

void pricing_weigh(dense_engine *e)
{
    nnls *s = &e->nnls;
    double *inverse_diagonal = s->list.weight + s->m;
    for (int j = 0; j < s->n; j++)
        inverse_diagonal[j] = 1 / e->hessian.diagonal[j];
    if (e->has_single)
        linalg_for_rows(&e->la, bands(s), (double)SINGLE_BAND * s->n, copy_bands, e);
    else
        nnls_measure_rows(s, inverse_diagonal, 0, s->m);
    adopt_weights(e, WEIGHTS_DIAGONAL);
}

/* Any positive weights give the same answer, so the old ones serve for the few passes that a small
 * change of the matrices needs. */
void pricing_follow_update(dense_engine *e)
{
    e->stale_passes = 0;
    if (e->weights == WEIGHTS_NONE)
        pricing_weigh(e);
    else
        e->weights = WEIGHTS_STALE;
}

/* The squared lengths of the rows of M that A gives. */
static void measure_rows(dense_engine *e, double *squares)
{
    nnls *s = &e->nnls;
    const size_t n = (size_t)s->n;
    double *rows = e->block.formed;
    for (int top = 0; top < s->m; top += e->block.most) {
        const int count = fewer(e->block.most, s->m - top);
        if (!s->A.start)
            linalg_gemm(&e->la,
                        &(product){count, s->n, s->n, 1, s->A.values + (size_t)top * n, n, 1, s->T,
                                   s->factor.ld, rows, n, false, PRODUCT_B_UPPER, 0});
        for (int i = 0; i < count; i++) {
            double *row = rows + (size_t)i * n;
            if (s->A.start)
                nnls_form_row(s, top + i, row);
            squares[top + i] = s->k->dot(s->n, row, row);
        }
    }
}

/* A row's length in M is the better weight: an ill-conditioned H leads the diagonal estimate to
 * rows that have to leave again. It takes all of M to find, and so waits until such removals have
 * cost about as much. In a block a row costs three rows of M, and in a classic step sixteen. */
static void sharpen_weights(dense_engine *e)
{
    nnls *s = &e->nnls;
    if (e->weights != WEIGHTS_DIAGONAL || s->diagonal ||
        s->removals * (uses_blocks(e) ? 3 : 16) < s->list.count + 2 * s->n)
        return;
    double *weight = s->list.weight;
    measure_rows(e, weight);
    for (int j = 0; j < s->n; j++) {
        const double *row = s->T + (size_t)j * (s->factor.ld + 1);
        weight[s->m + j] = s->k->dot(s->n - j, row, row);
    }
    adopt_weights(e, WEIGHTS_EXACT);
}

static void estimate_bands(void *context, int first, int last)
{
    const dense_engine *e = context;
    const nnls *s = &e->nnls;
    const int top = first * SINGLE_BAND;
    s->k->multiply_single(fewer(last * SINGLE_BAND, s->m) - top, s->n,
                          e->single_rows + (size_t)top * (size_t)s->n, e->single_step,
                          s->list.value + top);
}

static void compute_rows(void *context, int first, int last)
{
    nnls_find_rows(context, first, last);
}

void pricing_find_values(dense_engine *e)
{
    nnls *s = &e->nnls;
    if (e->weights == WEIGHTS_STALE && ++e->stale_passes > MOST_STALE_PASSES)
        pricing_weigh(e);
    sharpen_weights(e);
    s->estimated &= e->weights != WEIGHTS_STALE;
    nnls_find_step(s);
    if (!s->estimated) {
        linalg_for_rows(&e->la, s->m, s->A.start ? 1 : s->n, compute_rows, s);
        return;
    }
    for (int j = 0; j < s->n; j++)
        e->single_step[j] = (float)s->list.value[s->m + j];
    linalg_for_rows(&e->la, bands(s), SINGLE_BAND / 2.0 * s->n, estimate_bands, e);
}
