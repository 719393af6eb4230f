#include "lib/nnls/gram.h"

#include <assert.h>

/* A projection that leaves less than this share of a row's squared length has cancelled digits,
 * and is repeated. */
#define REPEAT_BELOW ((real)0.01)

void gram_lay_out(gram *g, arena *memory, const kernels *k, int n, bool orthogonal)
{
    const size_t capacity = (size_t)n + 1;
    /* An odd number of cache lines a row spreads a column over all the cache's sets. */
    const size_t ld = (arena_round(capacity * sizeof(real)) | (n > 32 ? ARENA_ALIGNMENT : 0));
    *g = (gram){.k = k, .n = n, .orthogonal = orthogonal, .ld = ld / sizeof(real)};
    g->pivot = arena_take(memory, capacity, sizeof(real));
    g->column = arena_take(memory, capacity, sizeof(real));
    g->scratch = arena_take(memory, capacity, sizeof(real));
    g->rows = arena_take(memory, capacity, ld);
    g->upper = arena_take(memory, capacity, ld);
}

static panel rows_from(const gram *g, int first, int last)
{
    return (panel){last - first, g->n, gram_row(g, first), g->ld, false};
}

static void divide_by_pivots(const gram *g, int first, int last, real *x)
{
    for (int i = first; i < last; i++)
        x[i] = g->pivot[i] > 0 ? x[i] / g->pivot[i] : 0;
}

void gram_project(const gram *g, int count, const real *w, real *h)
{
    const panel rows = rows_from(g, 0, count);
    g->k->multiply(&rows, w, h);
    if (!g->orthogonal)
        g->k->solve_upper_transposed(count, g->upper, g->ld, h);
    divide_by_pivots(g, 0, count, h);
}

/* Take the span of Q out of `row`, and return what is left of its squared length. */
static real orthogonalise(const gram *g, real *row, real *h)
{
    const panel basis = rows_from(g, 0, g->count);
    gram_project(g, g->count, row, h);
    g->k->combine(&basis, -1, h, row);
    return g->k->dot(g->n, row, row);
}

real gram_append(gram *g)
{
    const int count = g->count;
    assert(count <= g->n);
    real *row = gram_row(g, count), *column = g->column;
    const real length = g->k->dot(g->n, row, row);
    real pivot = length;
    if (g->orthogonal && count > 0) {
        pivot = orthogonalise(g, row, column);
        if (pivot < REPEAT_BELOW * length) {
            pivot = orthogonalise(g, row, g->scratch);
            g->k->axpy(count, 1, g->scratch, column);
        }
    } else {
        gram_project(g, count, row, column);
        for (int i = 0; i < count; i++)
            pivot -= column[i] * column[i] * g->pivot[i];
    }
    for (int i = 0; i < count; i++)
        g->upper[(size_t)i * g->ld + (size_t)count] = column[i];
    g->pivot[count] = pivot > 0 && count < g->n ? pivot : 0;
    return g->pivot[g->count++];
}

/* Lemma 2: the rows after j take over its share, d_j l_j l_j', by square-root-free rotations.
 * Row j stays in place, marked by a negative pivot. `h`, if given, turns like a column of L'. */
static void rank_one_update(gram *g, int j, real *h)
{
    assert(j >= 0 && j < g->count);
    real *share = g->upper + (size_t)j * g->ld, weight = g->pivot[j];
    g->pivot[j] = -1;
    for (int i = j + 1; i < g->count && weight > 0; i++) {
        const real p = share[i], pivot = g->pivot[i] + weight * p * p;
        if (g->pivot[i] < 0 || !(pivot > 0))
            continue;
        const real inverse = 1 / pivot, kept = g->pivot[i] * inverse, taken = weight * p * inverse;
        g->k->rotate(g->count - i - 1, (real[]){kept, taken, -p, 1},
                     g->upper + (size_t)i * g->ld + i + 1, share + i + 1);
        if (g->orthogonal)
            g->k->rotate(g->n, (real[]){1, p, -taken, kept}, gram_row(g, i), gram_row(g, j));
        if (h) {
            const real before = h[i];
            h[i] = kept * before + taken * h[j];
            h[j] -= p * before;
        }
        g->pivot[i] = pivot;
        weight *= kept;
    }
}

void gram_mark_removed(gram *g, const int *positions, int count, real *h)
{
    for (int p = count - 1; p >= 0; p--) {
        const int j = positions[p];
        rank_one_update(g, j, h);
        h[j] = 0;
        real *share = g->upper + (size_t)j * (g->ld + 1) + 1;
        g->k->scale(g->count - j - 1, 0, share, share);
    }
}

void gram_remove(gram *g, const int *positions, int count)
{
    for (int p = count - 1; p >= 0; p--)
        rank_one_update(g, positions[p], NULL);
    /* Close up the runs between the positions: their columns of L' first, then their rows. */
    for (int pass = 0; pass < 2; pass++) {
        for (int p = 0; p < count; p++) {
            const int from = positions[p] + 1, to = from - p - 1;
            const int end = p + 1 < count ? positions[p + 1] : g->count, run = end - from;
            if (run == 0)
                continue;
            if (pass == 0) {
                g->k->move_back(&(panel){end - 1, run, g->upper + from, g->ld, false},
                                g->upper + to);
                continue;
            }
            const panel rows = rows_from(g, from, end);
            real *corner = g->upper + (size_t)to * (g->ld + 1);
            g->k->move_back(&rows, gram_row(g, to));
            g->k->move_back(&(panel){run, g->count - count - to, corner + (size_t)(p + 1) * g->ld,
                                     g->ld, false},
                            corner);
            g->k->move_back(&(panel){1, run, g->pivot + from, 1, false}, g->pivot + to);
        }
    }
    g->count -= count;
}

void gram_forward(const gram *g, int first, real *x)
{
    g->k->solve_upper_transposed(g->count - first, g->upper + (size_t)first * (g->ld + 1), g->ld,
                                 x + first);
    divide_by_pivots(g, first, g->count, x);
}

void gram_backward(const gram *g, real *x)
{
    g->k->solve_upper(g->count, g->upper, g->ld, x);
}

void gram_combine(const gram *g, real alpha, const real *x, const real *h, int first, real *w)
{
    const panel rows = rows_from(g, g->orthogonal ? first : 0, g->count);
    g->k->combine(&rows, alpha, g->orthogonal ? h + first : x, w);
}
