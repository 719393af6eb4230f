#include "lib/nnls/block.h"

#include "lib/arrays.h"

#include <math.h>
#include <string.h>

/* A smaller pivot (a squared sine) would cost the factor of M M' too many digits. */
#define SMALLEST_PIVOT 1e-9

/* With fewer violated constraints than FEWEST, classic steps are as quick. */
enum { FEWEST = 2, MOST_FAILURES = 3 };

/* Stopping at each multiplier that reaches zero, as the classic rule does, costs a solve for every
 * drop; dropping all the negative ones at once throws out rows that are needed. A pass leaps this
 * share of the way from the first zero to the target. */
#define LEAP 0.25

/* About n/8, in whole vectors: more rows a pass save passes, but more of them are dropped again. */
enum { BLOCK_STEP = 8, LARGEST_BLOCK = 192 };

static int block_size(int n)
{
    return fewer((n + 63) / 64 * BLOCK_STEP, LARGEST_BLOCK);
}

void block_lay_out(block *b, arena *memory, const linalg *la, int n, int m)
{
    *b = (block){.la = la, .most = more(block_size(n), 2 * BLOCK_STEP)};
    const size_t panel_size = (size_t)b->most * ((size_t)n + 8);
    b->candidates = arena_take(memory, (size_t)m + (size_t)n, sizeof *b->candidates);
    b->keys = arena_take(memory, (size_t)m + (size_t)n, sizeof *b->keys);
    b->origin = arena_take(memory, (size_t)n, sizeof(double));
    b->gathered = arena_take(memory, panel_size, sizeof(double));
    b->formed = arena_take(memory, panel_size, sizeof(double));
}

void block_begin(block *b)
{
    b->anchored = false;
    b->failures = 0;
}

static panel member_rows(const nnls *e, int first, int last)
{
    return (panel){last - first, e->n, gram_row(&e->factor, first), e->factor.ld, false};
}

static void find_excess_at_origin(const block *b, nnls *e, int first, int last)
{
    const panel rows = member_rows(e, first, last);
    e->k->multiply(&rows, b->origin, e->residual + first);
    for (int i = first; i < last; i++)
        e->residual[i] -= nnls_bound(e, &e->members[i]);
}

static void anchor(block *b, nnls *e)
{
    if (b->anchored)
        return;
    const panel rows = member_rows(e, 0, e->factor.count);
    copy_values(b->origin, e->w, e->n);
    e->k->combine(&rows, 1, e->lambda, b->origin);
    find_excess_at_origin(b, e, 0, e->factor.count);
    b->anchored = true;
}

static bool is_dense_row(const nnls *e, int constraint)
{
    return constraint < e->m && !e->A.start && !e->diagonal;
}

/* Candidates on their way into the factor. */
typedef struct {
    block *b;
    nnls *e;
    const candidate *chosen;
} entering_rows;

/* The rows of M for the candidates, after the members' own, and their excesses. */
static void form_rows(void *context, int first, int last)
{
    const entering_rows *in = context;
    nnls *e = in->e;
    const size_t ld = arena_round((size_t)e->n * sizeof(double)) / sizeof(double);
    double *gathered = in->b->gathered + (size_t)first * ld,
           *formed = in->b->formed + (size_t)first * ld;
    product p = {.n = e->n,
                 .k = e->n,
                 .alpha = 1,
                 .a = gathered,
                 .a_row = ld,
                 .a_col = 1,
                 .b = e->T,
                 .ldb = e->factor.ld,
                 .c = formed,
                 .ldc = ld,
                 .shape = PRODUCT_B_UPPER};
    for (int i = first; i < last; i++)
        if (is_dense_row(e, in->chosen[i].constraint))
            matrix_scatter_row(&e->A, in->chosen[i].constraint, gathered + (size_t)p.m++ * ld);
    const linalg alone = linalg_alone(in->b->la);
    linalg_gemm(&alone, &p);
    for (int i = first; i < last; i++) {
        const candidate c = in->chosen[i];
        const int position = e->factor.count + i;
        double *row = gram_row(&e->factor, position);
        const bool dense = is_dense_row(e, c.constraint);
        if (!dense)
            nnls_form_row(e, c.constraint, row);
        nnls_set_member(e, position, c.constraint, c.upper, dense ? formed : row);
        formed += dense ? ld : 0;
    }
    find_excess_at_origin(in->b, e, e->factor.count + first, e->factor.count + last);
}

/* Theorem 2 for `count` rows at once: fill the new columns of L' beside the old rows, and leave
 * the Schur complement of the old rows below them. */
static void border_factor(block *b, gram *g, int count)
{
    const int old = g->count;
    const size_t width = arena_round((size_t)count * sizeof(double)) / sizeof(double);
    double *border = g->upper + old;
    const panel added = {count, g->n, gram_row(g, old), g->ld, false};
    g->k->transpose(&added, b->gathered, width);
    product p = {.m = old + count,
                 .n = count,
                 .k = g->n,
                 .alpha = 1,
                 .a = g->rows,
                 .a_row = g->ld,
                 .a_col = 1,
                 .b = b->gathered,
                 .ldb = width,
                 .c = border,
                 .ldc = g->ld,
                 .shape = PRODUCT_C_UPPER,
                 .offset = -old};
    linalg_gemm(b->la, &p);
    linalg_solve_transposed(b->la, old, g->upper, count, border, g->ld);
    for (size_t i = 0; i < (size_t)old; i++) {
        g->k->scale(count, 1, border + i * g->ld, b->formed + i * width);
        g->k->scale(count, 1 / g->pivot[i], border + i * g->ld, border + i * g->ld);
    }
    p = (product){.m = count,
                  .n = count,
                  .k = old,
                  .alpha = -1,
                  .a = border,
                  .a_row = 1,
                  .a_col = g->ld,
                  .b = b->formed,
                  .ldb = width,
                  .c = border + (size_t)old * g->ld,
                  .ldc = g->ld,
                  .accumulate = true,
                  .shape = PRODUCT_C_UPPER};
    linalg_gemm(b->la, &p);
}

/* Factor the Schur complement. Rows with too small a pivot get none, and are listed in `refused`;
 * returns how many. */
static int factor_corner(gram *g, int count, int *refused)
{
    const int old = g->count;
    int refusals = 0;
    for (int i = old; i < old + count; i++) {
        const panel above = {i - old, old + count - i, g->upper + (size_t)old * g->ld + i, g->ld,
                             false};
        for (int j = 0; j < above.rows; j++)
            g->column[j] = above.values[(size_t)j * g->ld] * g->pivot[old + j];
        double *row = g->upper + (size_t)i * (g->ld + 1);
        g->k->combine(&above, -1, g->column, row);
        const bool usable = *row > SMALLEST_PIVOT;
        g->pivot[i] = usable ? *row : 0;
        g->k->scale(above.cols, usable ? 1 / *row : 0, row, row);
        if (!usable)
            refused[refusals++] = i;
    }
    g->count += count;
    return refusals;
}

/* Returns how many of the candidates became members. */
static int add_block(block *b, nnls *e, const candidate *chosen, int count)
{
    linalg_for_rows(b->la, count, (double)e->n * e->n / 16, form_rows,
                    &(entering_rows){b, e, chosen});
    border_factor(b, &e->factor, count);
    const int refusals = factor_corner(&e->factor, count, e->leaving);
    nnls_remove(e, e->leaving, refusals);
    return count - refusals;
}

static double dual_objective(const nnls *e)
{
    return e->k->dot(e->factor.count, e->lambda, e->residual) / 2;
}

/* Of the members whose target multiplier, in delta, is negative: list those that reach zero first
 * on the way there, and move lambda that far. Returns how many. */
static int choose_leaving(nnls *e)
{
    double *ratio = e->factor.scratch;
    double nearest = 1;
    int negative = 0;
    for (int i = 0; i < e->factor.count; i++) {
        e->leaving[negative] = i;
        negative += (e->delta[i] < 0) & !e->members[i].equality;
    }
    for (int k = 0; k < negative; k++) {
        const int i = e->leaving[k];
        ratio[k] = e->lambda[i] / (e->lambda[i] - e->delta[i]);
        nearest = ratio[k] < nearest ? ratio[k] : nearest;
    }
    const double length = nearest > 0 ? nearest + LEAP * (1 - nearest) : 0;
    int count = 0;
    for (int k = 0; k < negative; k++) {
        e->leaving[count] = e->leaving[k];
        count += ratio[k] <= length;
    }
    e->k->rotate(e->factor.count, (double[]){1 - length, length, 0, 1}, e->lambda, e->delta);
    return count;
}

/* Solve M M' lambda = the excesses at the origin, dropping members until none is negative. */
static void minimise(block *b, nnls *e)
{
    const size_t bytes = (size_t)e->factor.count * sizeof(double);
    memcpy(e->h, e->residual, bytes);
    gram_forward(&e->factor, 0, e->h);
    int leaving = 0;
    do {
        gram_mark_removed(&e->factor, e->leaving, leaving, e->h);
        memcpy(e->delta, e->h, bytes);
        gram_backward(&e->factor, e->delta);
        leaving = choose_leaving(e);
    } while (leaving > 0);
    for (int i = 0; i < e->factor.count; i++) {
        e->leaving[leaving] = i;
        leaving += e->factor.pivot[i] < 0;
    }
    nnls_remove(e, e->leaving, leaving);
    const panel rows = member_rows(e, 0, e->factor.count);
    copy_values(e->w, b->origin, e->n);
    linalg_combine(b->la, &rows, -1, e->lambda, e->w);
}

static int room(const block *b, const nnls *e)
{
    return fewer(e->n - e->factor.count, b->most);
}

void block_seed(block *b, nnls *e, int count)
{
    anchor(b, e);
    const double before = dual_objective(e);
    for (int done = 0; done < count && room(b, e) > 0;) {
        const int batch = fewer(count - done, room(b, e));
        add_block(b, e, b->candidates + done, batch);
        done += batch;
    }
    minimise(b, e);
    e->gain += dual_objective(e) - before;
}

/* Positive doubles sort as their bits do, so a score's upper half and a constraint make one key. */
static uint64_t key_of(double score, int constraint)
{
    uint64_t bits;
    memcpy(&bits, &score, sizeof bits);
    return (bits & ~(uint64_t)UINT32_MAX) | (uint32_t)constraint;
}

/* Hoare's selection: move the `wanted` largest of the distinct keys to the front. */
static void select_largest(uint64_t *keys, int count, int wanted)
{
    for (int left = 0, right = count; left < wanted && wanted < right;) {
        const int middle = left + (right - left) / 2, last = right - 1;
        const uint64_t pivot = keys[middle];
        keys[middle] = keys[last];
        int above = left;
        for (int i = left; i < last; i++) {
            const uint64_t key = keys[i];
            keys[i] = keys[above];
            keys[above] = key;
            above += key > pivot;
        }
        keys[last] = keys[above];
        keys[above] = pivot;
        left = above < wanted ? above + 1 : left;
        right = above < wanted ? right : above;
    }
}

/* List the `wanted` highest scores, in decreasing order; returns how many there are. Those
 * likeliest to be dropped again thus come last, where a removal is cheapest. The loops avoid
 * branches, which the scores would make unpredictable. */
static int choose_candidates(block *b, const nnls *e, int wanted)
{
    const price_list list = e->list;
    const double floor = e->noise * sqrt(e->k->dot(e->n, e->w, e->w));
    uint64_t *keys = b->keys;
    int count = 0;
    for (int i = 0; i < list.count; i++) {
        keys[count] = (uint64_t)i;
        count += list.score[i] > floor;
    }
    for (int k = 0; k < count; k++)
        keys[k] = key_of(list.score[keys[k]], (int)keys[k]);
    wanted = fewer(count, wanted);
    select_largest(keys, count, wanted);
    for (int k = 0; k < wanted; k++) {
        const int i = (int)(keys[k] & UINT32_MAX);
        int rank = 0;
        for (int other = 0; other < wanted; other++)
            rank += keys[other] > keys[k];
        b->candidates[rank] = (candidate){i, list.value[i] > list.high[i]};
    }
    return wanted;
}

nnls_outcome block_step(block *b, nnls *e)
{
    const int worst = e->k->price(&e->list);
    if (worst < 0)
        return NNLS_SOLVED;
    const bool allowed = b->failures < MOST_FAILURES && room(b, e) >= FEWEST;
    /* Where rows far outnumber variables, more of those that enter together have to leave. */
    const int wanted = e->m > 2 * e->n ? fewer(room(b, e), block_size(e->n)) : room(b, e);
    const int count = allowed ? choose_candidates(b, e, wanted) : 0;
    if (count >= FEWEST) {
        e->violation = nnls_violation(e, worst);
        anchor(b, e);
        const double before = dual_objective(e);
        if (add_block(b, e, b->candidates, count) > 0) {
            minimise(b, e);
            const double gain = dual_objective(e) - before;
            e->gain += gain;
            b->failures += !(gain > 0);
            return NNLS_MOVED;
        }
        b->failures++;
    }
    b->anchored = false;
    return nnls_step(e);
}
