/* The numeric factorisation. It looks right: each block, once factored, updates all later ones. */
#include "lib/sparse/ldl.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

#include <stddef.h>

/* The columns of a supernode that are factored one by one between two matrix products. */
enum { STRIP = 8 };

/* Threads share the updates of a supernode as large as a full-width one of this height. Memory
 * feeds only a few. */
enum { SHARED_FROM = 4 * SUPERNODE_WIDTH, MOST_SHARES = 8 };

static size_t scratch_a_share(const supernode_layout *l)
{
    return (size_t)fewer(l->tallest, SUPERNODE_WIDTH) * (size_t)(SUPERNODE_WIDTH + l->tallest);
}

double ldl_bytes(const matrix *k, const ordering *o)
{
    const double per_entry = (1 + ZERO_SHARE) * (sizeof(double) + sizeof(unsigned));
    const double per_node = sizeof(factor_block) + (double)THIN * sizeof(thin_entry);
    return per_entry * (o->entries + (double)matrix_stored(k)) + per_node * k->rows;
}

void ldl_create(ldl *out, const matrix *k, const ordering *o, bundle *memory)
{
    *out = (ldl){.size = k->rows, .dense = kernels_best()};
    const supernode_layout *l = &out->layout;
    if (!supernodes_lay_out(&out->layout, k, o, memory)) {
        memory->failed = true;
        return;
    }
    const size_t tallest = (size_t)l->tallest, shares = tallest < SHARED_FROM ? 1 : MOST_SHARES;
    out->order = BUNDLE_SCRATCH(memory, int, k->rows);
    out->values = BUNDLE_SCRATCH(memory, double, l->blocks[l->count].values);
    out->stale = BUNDLE_SCRATCH(memory, bool, k->rows);
    BUNDLE_VECTORS(memory, k->rows, &out->shift, &out->pivot, &out->inverse, &out->work);
    out->gathered = BUNDLE_SCRATCH(memory, double, tallest);
    out->scratch = BUNDLE_SCRATCH(memory, double, shares *scratch_a_share(l));
    out->border = BUNDLE_SCRATCH(memory, double, SUPERNODE_WIDTH *(size_t)(k->rows - l->tail));
    out->border_pivots = BUNDLE_SCRATCH(memory, double, SUPERNODE_WIDTH);
    if (!memory->failed)
        memcpy(out->order, o->order, (size_t)k->rows * sizeof *o->order);
}

void ldl_load(ldl *f, const matrix *k)
{
    f->matrix_values = k->values;
    f->factored = false;
}

/* The pivot of column k, given the rest of its diagonal entry. */
static inline double safe_pivot(ldl *f, int k, double eliminated, double shift)
{
    if (__builtin_expect(copysign(1, shift) * (eliminated + shift / 2) >= 0, 1))
        return eliminated + shift;
    f->first_replaced = fewer(f->first_replaced, k);
    return shift - eliminated;
}

/* For a column of a supernode. Returns the inverse. */
static inline double set_pivot(ldl *f, int k, double eliminated)
{
    const double pivot = safe_pivot(f, k, eliminated, f->shift[k]);
    f->pivot[k] = isinf(pivot) ? 0 : pivot;
    return f->inverse[k] = 1 / pivot;
}

TEMPLATE void eliminate_thin(int count, const double *column, double inverse, thin_entry *entries,
                             const unsigned *slot, double *values)
{
    double u[THIN], l[THIN];
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        u[i] = column[i];
        entries[i].value = l[i] = u[i] * inverse;
    }
#pragma GCC unroll 8
    for (int j = 0; j < count; j++) {
#pragma GCC unroll 8
        for (int i = j; i < count; i++)
            values[*slot++] -= l[i] * u[j];
    }
}

static void factor_thin(ldl *f, const factor_block *p)
{
    double *const values = f->values, *const inverses = f->inverse;
    const double *const shift = f->shift;
    const double *column = values + p->values;
    const unsigned *slots = f->layout.links + p->links;
    const unsigned char *below = f->layout.below;
    thin_entry *entries = f->layout.thin + p->rows;
    for (int k = p->first, end = k + p->width; k < end; k++) {
        const double inverse = inverses[k] = 1 / safe_pivot(f, k, *column++, shift[k]);
#define THIN_CASE(count)                                                \
    case count:                                                         \
        eliminate_thin(count, column, inverse, entries, slots, values); \
        column += (count);                                              \
        entries += (count);                                             \
        slots += (count) * ((count) + 1) / 2;                           \
        break
        switch (below[k]) {
            THIN_CASE(1);
            THIN_CASE(2);
            THIN_CASE(3);
            THIN_CASE(4);
            THIN_CASE(5);
            THIN_CASE(6);
            THIN_CASE(7);
            THIN_CASE(THIN);
        default:
            break;
        }
    }
}

/* `a` holds columns of L as its rows. Set out(j, i), or with `accumulate` add to it, the entry
 * (i, j) of -L D L' for j < count and i >= j. Some entries with i < j change too. */
static void multiply_columns(const ldl *f, double *scaled, const panel *a, const double *pivot,
                             int count, double *out, size_t stride, bool accumulate)
{
    for (int k = 0; k < a->rows; k++) {
        const double *restrict from = a->values + (size_t)k * a->ld;
        double *restrict to = scaled + (ptrdiff_t)k * count;
        for (int j = 0; j < count; j++)
            to[j] = pivot[k] * from[j];
    }
    f->dense->gemm(&(product){count, a->cols, a->rows, -1, scaled, 1, (size_t)count, a->values,
                              a->ld, out, stride, accumulate, PRODUCT_C_UPPER, 0});
}

/* The rows of a supernode from `from` on. */
static panel rows_from(const ldl *f, const factor_block *p, int width, int from)
{
    return (panel){width, p->height - from, f->values + p->values + from, (size_t)p->height, false};
}

static void factor_supernode(ldl *f, const factor_block *p)
{
    double *pivot = f->pivot + p->first, *column = f->values + p->values;
    const size_t height = (size_t)p->height;
    for (int j = 0; j < p->width; j++, column += height) {
        const int done = j % STRIP, rest = p->height - j;
        if (j > 0 && done == 0) {
            const panel earlier = rows_from(f, p, j, j);
            multiply_columns(f, f->scratch, &earlier, pivot, fewer(STRIP, p->width - j), column + j,
                             height, true);
        } else if (done > 0 && isfinite(f->shift[p->first + j])) {
            const panel strip = {done, rest, column - (size_t)done * height + j, height, false};
            double scaled[STRIP];
            for (int k = 0; k < done; k++)
                scaled[k] = pivot[j - done + k] * strip.values[(size_t)k * height];
            f->dense->combine(&strip, -1, scaled, column + j);
        }
        f->dense->scale(rest - 1, set_pivot(f, p->first + j, column[j]), column + j + 1,
                        column + j + 1);
    }
}

static void factor_column(ldl *f, const factor_block *p)
{
    double *column = f->values + p->values;
    const double inverse = set_pivot(f, p->first, column[0]);
    for (int i = 1; i < p->height; i++)
        column[i] *= inverse;
}

TEMPLATE void update_by_narrow(int width, const panel *a, const double *pivot, int count,
                               const unsigned *place, double *target, size_t stride)
{
    const double *l = a->values;
    const size_t ld = a->ld;
    for (int j = 0; j < count; j++) {
        double *out = target + place[j] * stride, u[NARROW] = {0};
        for (int k = 0; k < width; k++)
            u[k] = pivot[k] * l[(size_t)k * ld + (size_t)j];
        for (int i = j; i < a->cols; i++) {
            double sum = u[0] * l[i];
            for (int k = 1; k < width; k++)
                sum += u[k] * l[(size_t)k * ld + (size_t)i];
            out[place[i]] -= sum;
        }
    }
}

static void scatter_products(const double *products, size_t ld, int count, int rows,
                             const unsigned *place, double *target, size_t stride)
{
    for (int j = 0; j < count; j++, products += ld) {
        double *restrict out = target + place[j] * stride;
#pragma GCC unroll 2
        for (int i = j; i < rows; i++)
            out[place[i]] += products[i];
    }
}

/* One supernode's share of L D L', on its way to the targets. */
typedef struct {
    const ldl *f;
    const factor_block *p;
    int shares;
    double *scaled, *products;
    int formed_from, formed_to; /* the supernode's rows whose products are there */
} update;

/* The products of a short supernode are formed for several targets at once. */
static void update_target(update *u, int from, link_head head, const unsigned *place)
{
    const ldl *f = u->f;
    const double *pivot = f->pivot + u->p->first;
    const panel a = rows_from(f, u->p, u->p->width, from);
    const int count = (int)head.columns;
    const bool formed = from + count <= u->formed_to;
    double *target = f->values + head.values;
    if (a.rows == 1) {
        update_by_narrow(1, &a, pivot, count, place, target, head.height);
    } else if (a.rows == 2) {
        update_by_narrow(2, &a, pivot, count, place, target, head.height);
    } else if (a.rows == NARROW) {
        update_by_narrow(NARROW, &a, pivot, count, place, target, head.height);
    } else if (place[a.cols - 1] - place[0] == (unsigned)a.cols - 1 &&
               (!formed || count >= STRIP)) {
        multiply_columns(f, u->scaled, &a, pivot, count,
                         target + place[0] * ((size_t)head.height + 1), head.height, true);
    } else {
        if (!formed) {
            u->formed_from = from;
            u->formed_to = from + (a.cols <= SUPERNODE_WIDTH ? a.cols : count);
            multiply_columns(f, u->scaled, &a, pivot, u->formed_to - from, u->products,
                             (size_t)a.cols, false);
        }
        const size_t ld = (size_t)(u->p->height - u->formed_from);
        scatter_products(u->products + (size_t)(from - u->formed_from) * (ld + 1), ld, count,
                         a.cols, place, target, head.height);
    }
}

/* The shares take the targets by turns. One that is not stale still has this update. */
static void update_share(void *context, int share)
{
    update u = *(const update *)context;
    const supernode_layout *l = &u.f->layout;
    const unsigned *link = l->links + u.p->links;
    u.scaled = u.f->scratch + (size_t)share * scratch_a_share(l);
    u.products = u.scaled + (size_t)fewer(l->tallest, SUPERNODE_WIDTH) * SUPERNODE_WIDTH;
    for (int from = u.p->width, turn = 0; from < u.p->height;
         turn = turn + 1 < u.shares ? turn + 1 : 0) {
        const link_head head = *(const link_head *)link;
        if (turn == share && u.f->stale[l->rows[u.p->rows + (unsigned)from]])
            update_target(&u, from, head, link + HEAD_LINKS);
        link += HEAD_LINKS + u.p->height - from;
        from += (int)head.columns;
    }
}

static void update_targets(ldl *f, const factor_block *p)
{
    const bool shared = (long)p->height * p->width >= (long)SHARED_FROM * SUPERNODE_WIDTH;
    update u = {.f = f, .p = p, .shares = shared ? fewer(pool_threads(f->pool), MOST_SHARES) : 1};
    if (u.shares > 1)
        pool_run(f->pool, u.shares, update_share, &u);
    else
        update_share(&u, 0);
}

static void update_tail(ldl *f)
{
    const supernode_layout *l = &f->layout;
    for (int s = l->tail_block; s < l->count && f->border_count > 0; s++) {
        const factor_block *p = &l->blocks[s];
        if (!f->stale[p->first])
            continue;
        const panel a = {f->border_count, p->height, f->border + (p->first - l->tail),
                         (size_t)(f->size - l->tail), false};
        multiply_columns(f, f->scratch, &a, f->border_pivots, p->width, f->values + p->values,
                         (size_t)p->height, true);
    }
    f->border_count = 0;
}

/* Many columns that share a dense tail update it together, by a matrix product. */
static void add_to_border(ldl *f, const factor_block *p)
{
    const int tail = f->layout.tail, length = f->size - tail, *rows = f->layout.rows + p->rows;
    for (int j = 0; j < p->width; j++) {
        const double *column = f->values + p->values + (ptrdiff_t)j * p->height;
        double *out = f->border + (ptrdiff_t)f->border_count * length;
        if (p->height - p->width == length) {
            copy_values(out, column + p->width, length);
        } else {
            clear_values(out, length);
            for (int i = p->width; i < p->height; i++)
                out[rows[i] - tail] = column[i];
        }
        f->border_pivots[f->border_count++] = f->pivot[p->first + j];
        if (f->border_count == SUPERNODE_WIDTH)
            update_tail(f);
    }
}

/* Spread the marks up the tree, and put the matrix's entries back in each block that has one. */
static void reset_stale_blocks(ldl *f)
{
    const supernode_layout *l = &f->layout;
    double *values = f->values;
    const double *from = f->matrix_values;
    for (const factor_block *p = l->blocks; p < l->blocks + l->count; p++) {
        bool stale = f->stale[p->first];
        for (int j = 1; j < p->width && !stale; j++)
            stale = f->stale[p->first + j];
        if (!stale)
            continue;
        for (int i = 0; p->kind != BLOCK_THIN && i <= p->width && i < p->height; i++)
            f->stale[l->rows[p->rows + (unsigned)i]] = true;
        memset(values + p->values, 0, (p[1].values - p->values) * sizeof *values);
#pragma GCC unroll 4
        for (const matrix_link *e = l->entries + p->entries, *end = l->entries + p[1].entries;
             e < end; e++)
            values[e->slot] = from[e->source];
    }
}

static bool is_out(const ldl *f, const factor_block *p)
{
    for (int j = 0; j < p->width; j++)
        if (f->pivot[p->first + j] != 0)
            return false;
    return true;
}

static void factor_blocks(ldl *f)
{
    const supernode_layout *l = &f->layout;
    reset_stale_blocks(f);
    f->first_replaced = f->size;
    for (int s = 0; s < l->count; s++) {
        const factor_block *p = &l->blocks[s];
        if (s == l->tail_block)
            update_tail(f);
        if (p->kind == BLOCK_THIN) {
            factor_thin(f, p);
            continue;
        }
        if (f->stale[p->first])
            (p->width == 1 ? factor_column : factor_supernode)(f, p);
        if (!is_out(f, p))
            (p->kind == BLOCK_BORDER ? add_to_border : update_targets)(f, p);
    }
}

static void take_shifts(ldl *f, const double *shift)
{
    const supernode_layout *l = &f->layout;
    const int *order = f->order;
    double *restrict kept = f->shift;
    bool *restrict stale = f->stale;
    /* A pivot that was replaced must be met again, to be reported. */
    const bool afresh = !f->factored || f->first_replaced < f->size;
    if (afresh)
        memset(stale, true, (size_t)f->size);
    else
        memcpy(stale, l->near_thin, (size_t)f->size);
    for (const factor_block *p = l->blocks; p < l->blocks + l->count; p++) {
        const int end = p->first + p->width;
        for (int k = p->first; k < end && !stale[p->first]; k++)
            stale[p->first] = kept[k] != shift[order[k]];
    }
#pragma GCC unroll 4
    for (int k = 0, size = f->size; k < size; k++)
        kept[k] = shift[order[k]];
}

bool ldl_factor(ldl *f, const double *shift)
{
    const int size = f->size;
    int same = 0;
    while (f->factored && same < size && f->shift[same] == shift[f->order[same]])
        same++;
    if (same < size) {
        take_shifts(f, shift);
        factor_blocks(f);
    }
    f->factored = true;
    return f->first_replaced == size;
}

void ldl_failed_direction(ldl *f, double *v)
{
    /* What was built on the replaced pivot may have overflowed, so it is factored without. */
    const int failed = f->first_replaced;
    for (int k = 0; k < f->size; k++) {
        f->shift[k] = k < failed ? f->shift[k] : INFINITY;
        f->work[k] = k == failed;
        f->stale[k] = true;
    }
    factor_blocks(f);
    f->factored = false;
    ldl_solve_backward(f, v);
}
