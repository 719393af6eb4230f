#include "lib/sparse/ldl.h"

#include "lib/kernels/kernels.h"
#include "lib/sizes.h"
#include "lib/sparse/supernodes.h"

#include <float.h>
#include <stddef.h>
#include <string.h>

/* The dense kernels repay their set-up in an update with this many pairs of columns, and in a solve
 * with a supernode this wide. */
enum { DENSE_UPDATE = 32, DENSE_SOLVE = 8 };

/* The columns of a supernode that are factored one by one between two dense updates. */
enum { STRIP = 8 };

/* Products are formed this many rows at a time, so that they are scattered from the cache. */
enum { CHUNK = 240 };

/* Arrays with an entry a node are in the order of elimination. */
struct ldl {
    int size, positive;
    supernode_layout layout;
    int *order;
    struct {
        int width, height;
    } * shapes; /* of the supernodes again: a solve is bound by the bytes it reads */
    double *values;
    double *shift;           /* as last factored */
    double *pivot, *inverse; /* a node that is out has a column and an inverse of zero */
    bool *replaced;
    bool *stale; /* its column must be factored again */
    int *place;  /* the position of each row in the supernode being factored */
    int *targets;
    double *scaled, *product; /* for update_densely */
    const kernels *dense;
    double *work, *gathered;
};

double ldl_bytes(const matrix *k, const ordering *o)
{
    const double per_entry = (1 + ZERO_SHARE) * sizeof(double),
                 per_node = sizeof(supernode) + 6 * sizeof(double);
    return per_entry * (o->entries + 2 * (double)matrix_stored(k)) + per_node * k->rows;
}

ldl *ldl_create(const matrix *k, const ordering *o, int positive, bundle *memory)
{
    ldl *f = BUNDLE_ARRAY(memory, ldl, 1);
    memory->failed = !f || !supernodes_lay_out(&f->layout, k, o, memory);
    if (memory->failed)
        return NULL;
    const supernode_layout *l = &f->layout;
    f->size = k->rows;
    f->positive = positive;
    f->order = BUNDLE_ARRAY(memory, int, f->size);
    f->shapes = bundle_take(memory, (size_t)l->count, sizeof *f->shapes, false);
    f->values = BUNDLE_ARRAY(memory, double, l->supernodes[l->count].values);
    BUNDLE_VECTORS(memory, f->size, &f->shift, &f->pivot, &f->inverse, &f->work);
    f->replaced = BUNDLE_ARRAY(memory, bool, f->size);
    f->stale = BUNDLE_ARRAY(memory, bool, f->size);
    f->place = BUNDLE_ARRAY(memory, int, f->size);
    f->targets = BUNDLE_ARRAY(memory, int, l->tallest);
    f->gathered = BUNDLE_ARRAY(memory, double, l->tallest);
    f->scaled = BUNDLE_SCRATCH(memory, double, SUPERNODE_WIDTH *SUPERNODE_WIDTH);
    f->product = BUNDLE_SCRATCH(memory, double, SUPERNODE_WIDTH *CHUNK);
    f->dense = kernels_best();
    if (memory->failed)
        return NULL;
    memcpy(f->order, o->order, (size_t)f->size * sizeof *f->order);
    for (int s = 0; s < l->count; s++) {
        f->shapes[s].width = l->supernodes[s].width;
        f->shapes[s].height = l->supernodes[s].height;
    }
    return f;
}

void ldl_load(ldl *f, const matrix *k)
{
    const supernode_layout *l = &f->layout;
    for (int e = 0; e < l->supernodes[l->count].entries; e++)
        l->entry_value[e] = k->values[l->entry_source[e]];
    memset(f->stale, true, (size_t)f->size);
}

/* `a` holds columns of L as its rows. Subtract entry (i, j) of L D L', for j < count and i >= j,
 * from out[targets[i] + targets[j] * stride]. Some entries above the diagonal change too. */
static void update_densely(ldl *f, const panel *a, const double *pivot, int count, double *out,
                           size_t stride)
{
    const int *targets = f->targets;
    for (int k = 0; k < a->rows; k++)
        for (int j = 0; j < count; j++)
            f->scaled[j * a->rows + k] = pivot[k] * a->values[(size_t)k * a->ld + (size_t)j];
    product p = {.m = count,
                 .n = a->cols,
                 .k = a->rows,
                 .alpha = -1,
                 .a = f->scaled,
                 .a_row = (size_t)a->rows,
                 .a_col = 1,
                 .b = a->values,
                 .ldb = a->ld};
    if (targets[a->cols - 1] - targets[0] == a->cols - 1) {
        p.c = out + (size_t)targets[0] * (stride + 1);
        p.ldc = stride;
        p.accumulate = true;
        f->dense->gemm(&p);
        return;
    }
    p.c = f->product;
    for (int top = 0; top < a->cols; top += CHUNK) {
        p.n = a->cols - top < CHUNK ? a->cols - top : CHUNK;
        p.ldc = (size_t)p.n;
        p.b = a->values + top;
        f->dense->gemm(&p);
        for (int j = 0; j < count; j++) {
            double *column = out + (size_t)targets[j] * stride;
            for (int i = top == 0 ? j : 0; i < p.n; i++)
                column[targets[top + i]] += f->product[j * p.n + i];
        }
    }
}

/* Subtract from supernode p the source's share of L D L'. */
static void apply_source(ldl *f, const supernode *p, supernode_source source)
{
    const supernode *from = &f->layout.supernodes[source.supernode];
    const int *rows = f->layout.rows + from->rows + source.from, *place = f->place;
    const double *column = f->values + from->values + source.from;
    const double *pivot = f->pivot + from->first;
    const int height = from->height - source.from;
    double *target = f->values + p->values;
    if (from->width * source.count >= DENSE_UPDATE) {
        for (int i = 0; i < height; i++)
            f->targets[i] = place[rows[i]];
        const panel block = {from->width, height, column, (size_t)from->height, false};
        update_densely(f, &block, pivot, source.count, target, (size_t)p->height);
        return;
    }
    for (int k = 0; k < from->width; k++, column += from->height) {
        if (f->inverse[from->first + k] == 0)
            continue;
        for (int j = 0; j < source.count; j++) {
            const double factor = column[j] * pivot[k];
            double *out = target + (ptrdiff_t)(rows[j] - p->first) * p->height;
            for (int i = j; i < height; i++)
                out[place[rows[i]]] -= factor * column[i];
        }
    }
}

static inline void set_pivot(ldl *f, int k, double eliminated)
{
    const double shift = f->shift[k], sign = f->order[k] < f->positive ? 1 : -1;
    double pivot = eliminated + shift;
    f->replaced[k] = !(sign * pivot >= sign * shift / 2);
    if (f->replaced[k])
        pivot = shift - eliminated;
    f->pivot[k] = clamp(pivot, -DBL_MAX, DBL_MAX);
    f->inverse[k] = 1 / pivot;
}

/* Factor columns `from` to `to - 1`, which lack only their updates of each other. */
static void factor_strip(ldl *f, const supernode *p, int from, int to)
{
    double *values = f->values + p->values;
    for (int j = from; j < to; j++) {
        double *restrict column = values + (ptrdiff_t)j * p->height;
        for (int k = from; k < j; k++) {
            const double *restrict earlier = values + (ptrdiff_t)k * p->height;
            const double factor = earlier[j] * f->pivot[p->first + k];
            for (int i = j; i < p->height; i++)
                column[i] -= factor * earlier[i];
        }
        set_pivot(f, p->first + j, column[j]);
        const double inverse = f->inverse[p->first + j];
        for (int i = j + 1; i < p->height; i++)
            column[i] *= inverse;
    }
}

static void factor_supernode(ldl *f, const supernode *p)
{
    const supernode_layout *l = &f->layout;
    double *values = f->values + p->values;
    const int *rows = l->rows + p->rows;
    for (int i = 0; i < p->height; i++)
        f->place[rows[i]] = i;
    memset(values, 0, (p[1].values - p->values) * sizeof *values);
    for (int e = p->entries; e < p[1].entries; e++)
        values[l->entry_slot[e]] = l->entry_value[e];
    for (int s = p->sources; s < p[1].sources; s++)
        apply_source(f, p, l->sources[s]);
    for (int from = 0; from < p->width; from += STRIP) {
        const int to = from + STRIP < p->width ? from + STRIP : p->width;
        if (from > 0) {
            for (int i = from; i < p->height; i++)
                f->targets[i - from] = i;
            const panel done = {from, p->height - from, values + from, (size_t)p->height, false};
            update_densely(f, &done, f->pivot + p->first, to - from, values, done.ld);
        }
        factor_strip(f, p, from, to);
    }
}

/* The same for a supernode of one column, which is most of them in a banded matrix. There a change
 * fades along the band, so this returns whether the column came out different. */
static bool factor_column(ldl *f, const supernode *p)
{
    const supernode_layout *l = &f->layout;
    double *const sum = f->work; /* by row */
    const int *rows = l->rows + p->rows;
    for (int i = 0; i < p->height; i++)
        sum[rows[i]] = 0;
    for (int e = p->entries; e < p[1].entries; e++)
        sum[rows[l->entry_slot[e]]] = l->entry_value[e];
    for (const supernode_source *s = l->sources + p->sources; s < l->sources + p[1].sources; s++) {
        const supernode *from = &l->supernodes[s->supernode];
        const int *its_rows = l->rows + from->rows;
        const double *column = f->values + from->values;
        for (int k = 0; k < from->width; k++, column += from->height) {
            const double factor = column[s->from] * f->pivot[from->first + k];
            for (int i = s->from; i < from->height; i++)
                sum[its_rows[i]] -= factor * column[i];
        }
    }
    const double earlier = f->pivot[p->first];
    set_pivot(f, p->first, sum[p->first]);
    bool different = f->pivot[p->first] != earlier;
    const double inverse = f->inverse[p->first];
    double *values = f->values + p->values;
    for (int i = 1; i < p->height; i++) {
        const double entry = inverse * sum[rows[i]];
        different |= entry != values[i];
        values[i] = entry;
    }
    return different;
}

static int first_replaced(const ldl *f)
{
    const bool *found = memchr(f->replaced, true, (size_t)f->size);
    return found ? (int)(found - f->replaced) : -1;
}

bool ldl_factor(ldl *f, const double *shift)
{
    for (int s = 0; s < f->layout.count; s++) {
        const supernode *p = &f->layout.supernodes[s];
        bool stale = false;
        for (int k = p->first; k < p->first + p->width; k++) {
            stale |= f->stale[k] | (f->shift[k] != shift[f->order[k]]);
            f->stale[k] = false;
            f->shift[k] = shift[f->order[k]];
        }
        if (!stale || (p->width == 1 && !factor_column(f, p)))
            continue;
        if (p->width > 1)
            factor_supernode(f, p);
        const int *rows = f->layout.rows + p->rows;
        for (int i = p->width; i < p->height; i++)
            f->stale[rows[i]] = true;
    }
    return first_replaced(f) < 0;
}

/* A supernode's rows below its own columns. */
static panel lower_block(const ldl *f, const supernode *p)
{
    return (panel){p->width, p->height - p->width, f->values + p->values + p->width,
                   (size_t)p->height, false};
}

static void forward_densely(const ldl *f, const supernode *p, double *x)
{
    double *restrict own = x + p->first;
    const double *restrict column = f->values + p->values;
    for (int j = 0; j < p->width; j++, column += p->height)
        for (int i = j + 1; i < p->width; i++)
            own[i] -= column[i] * own[j];
    const panel below = lower_block(f, p);
    const int *rows = f->layout.rows + p->rows + p->width;
    for (int i = 0; i < below.cols; i++)
        f->gathered[i] = x[rows[i]];
    f->dense->combine(&below, -1, own, f->gathered);
    for (int i = 0; i < below.cols; i++)
        x[rows[i]] = f->gathered[i];
    for (int j = 0; j < p->width; j++)
        own[j] *= f->inverse[p->first + j];
}

static void backward_densely(const ldl *f, const supernode *p, double *x)
{
    const panel below = lower_block(f, p);
    const int *rows = f->layout.rows + p->rows + p->width;
    for (int i = 0; i < below.cols; i++)
        f->gathered[i] = x[rows[i]];
    double sums[SUPERNODE_WIDTH], *own = x + p->first;
    f->dense->multiply(&below, f->gathered, sums);
    for (int j = p->width - 1; j >= 0; j--) {
        const double *column = f->values + p->values + (ptrdiff_t)j * p->height;
        double sum = own[j] - sums[j];
        for (int i = p->width - 1; i > j; i--)
            sum -= column[i] * own[i];
        own[j] = sum;
    }
}

static inline void forward_column(const ldl *f, const supernode *p, int j, double *restrict x)
{
    const int *rows = f->layout.rows + p->rows;
    const double *column = f->values + p->values + (ptrdiff_t)j * p->height;
    const double known = x[p->first + j];
    x[p->first + j] = known * f->inverse[p->first + j];
    for (int i = j + 1; i < p->height; i++)
        x[rows[i]] -= column[i] * known;
}

static inline void backward_column(const ldl *f, const supernode *p, int j, double *restrict x)
{
    const int *rows = f->layout.rows + p->rows;
    const double *column = f->values + p->values + (ptrdiff_t)j * p->height;
    double sum = x[p->first + j];
    for (int i = p->height - 1; i > j; i--)
        sum -= column[i] * x[rows[i]];
    x[p->first + j] = sum;
}

/* x = D^-1 L^-1 x */
static void solve_forward(const ldl *f, double *restrict x)
{
    supernode p = {0};
    for (int s = 0; s < f->layout.count; s++) {
        p.width = f->shapes[s].width;
        p.height = f->shapes[s].height;
        if (p.width == 1)
            forward_column(f, &p, 0, x);
        else if (p.width >= DENSE_SOLVE)
            forward_densely(f, &f->layout.supernodes[s], x);
        else
            for (int j = 0; j < p.width; j++)
                forward_column(f, &p, j, x);
        p.first += p.width;
        p.rows += (size_t)p.height;
        p.values += (size_t)p.height * (size_t)p.width;
    }
}

/* x = L'^-1 x */
static void solve_backward(const ldl *f, double *restrict x)
{
    supernode p = f->layout.supernodes[f->layout.count];
    for (int s = f->layout.count - 1; s >= 0; s--) {
        p.width = f->shapes[s].width;
        p.height = f->shapes[s].height;
        p.first -= p.width;
        p.rows -= (size_t)p.height;
        p.values -= (size_t)p.height * (size_t)p.width;
        if (p.width == 1)
            backward_column(f, &p, 0, x);
        else if (p.width >= DENSE_SOLVE)
            backward_densely(f, &f->layout.supernodes[s], x);
        else
            for (int j = p.width - 1; j >= 0; j--)
                backward_column(f, &p, j, x);
    }
}

static void solve_back_into(ldl *f, double *out)
{
    solve_backward(f, f->work);
    for (int k = 0; k < f->size; k++)
        out[f->order[k]] = f->work[k];
}

void ldl_solve(ldl *f, double *b)
{
    for (int k = 0; k < f->size; k++)
        f->work[k] = b[f->order[k]];
    solve_forward(f, f->work);
    solve_back_into(f, b);
}

void ldl_failed_direction(ldl *f, double *v)
{
    const int failed = first_replaced(f);
    /* What was built on the replaced pivot may have overflowed, so it is cleared, and marked as
     * never factored. */
    for (int s = 0; s < f->layout.count; s++) {
        const supernode *p = &f->layout.supernodes[s];
        double *values = f->values + p->values;
        for (int j = 0; j < p->width; j++)
            for (int i = j; i < p->height; i++)
                if (f->layout.rows[p->rows + (size_t)i] > failed)
                    values[j * p->height + i] = 0;
    }
    for (int k = 0; k < f->size; k++) {
        f->stale[k] = true;
        f->work[k] = k == failed;
    }
    solve_back_into(f, v);
}
