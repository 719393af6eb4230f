/* Pool adjacent violators. A block of equal variables takes the value that is best for it alone,
 * within its bounds, and joins the block before it whenever that one lies higher. The multiplier
 * of a link is then the sum of the gradient over the part of its block that comes before it. */
#include "src/engine/isotonic/chain.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    long double h, g;
    double lower, upper, value;
    int first;
} block;

/* A block that the cost does not see stays level with the one before, or at its lowest. */
static void settle(block *b, double before)
{
    const double best = b->h > 0 ? (double)b->g / (double)b->h : before;
    b->value = best < b->lower ? b->lower : best > b->upper ? b->upper : best;
}

/* Returns the number of blocks, or -1 if bounds conflict. */
static int form_blocks(const chain *c, block *blocks)
{
    int count = 0;
    for (int j = 0; j < c->n; j++) {
        block b = {c->h[j], chain_pull(c, j), chain_lower(c, j), chain_upper(c, j), .first = j};
        for (;; count--) {
            const block *before = count > 0 && c->rows[b.first - 1] ? &blocks[count - 1] : NULL;
            settle(&b, before ? before->value : 0);
            if (!before || before->value <= b.value)
                break;
            b.h += before->h;
            b.g += before->g;
            b.lower = before->lower > b.lower ? before->lower : b.lower;
            b.upper = before->upper < b.upper ? before->upper : b.upper;
            b.first = before->first;
            if (b.lower > b.upper)
                return -1;
        }
        blocks[count++] = b;
    }
    return count;
}

/* The first variable at its lower bound takes what would turn a link's multiplier negative, and
 * the last at its upper bound takes what is left at the end. */
static void share_bounds(const chain *c, const block *b, int end, double *z)
{
    int lowest = -1, highest = -1;
    long double sum = 0, deficit = 0;
    for (int j = b->first; j < end; j++) {
        sum += chain_pull(c, j) - (long double)c->h[j] * b->value;
        lowest = lowest < 0 && chain_lower(c, j) == b->value ? j : lowest;
        highest = chain_upper(c, j) == b->value ? j : highest;
        deficit = lowest >= 0 && -sum > deficit ? -sum : deficit;
    }
    if (lowest >= 0)
        z[lowest] -= (double)(c->sign * deficit);
    if (highest >= 0 && sum + deficit > 0)
        z[highest] += (double)(c->sign * (sum + deficit));
}

/* The unrounded mean keeps the error of x from adding up along the block. */
static void write_block(const chain *c, const block *b, int end, result *r)
{
    const bool bounded = b->value == b->lower || b->value == b->upper;
    if (bounded)
        share_bounds(c, b, end, r->z);
    const long double mean = bounded || b->h == 0 ? b->value : b->g / b->h;
    long double sum = 0;
    for (int j = b->first; j < end; j++) {
        r->x[j] = c->shifted ? chain_x(c, j, mean) : c->sign * b->value + 0.0;
        sum += chain_pull(c, j) - c->h[j] * mean - (bounded ? c->sign * r->z[j] : 0);
        if (j < end - 1 && sum > 0)
            r->y[c->rows[j] - 1] = (double)sum / chain_coefficient(c, j, j);
    }
}

chain_outcome pool_adjacent_violators(const chain *c, run *now, result *r)
{
    block *blocks = calloc((size_t)c->n, sizeof *blocks);
    if (!blocks)
        return CHAIN_NO_MEMORY;
    const int count = form_blocks(c, blocks);
    for (int k = 0; k < count; k++)
        write_block(c, &blocks[k], k + 1 < count ? blocks[k + 1].first : c->n, r);
    free(blocks);
    run_record(now, PHASE_NNLS, count < 0 ? -1 : c->n - count, NAN, NAN, NAN);
    return count < 0 ? CHAIN_GIVEN_UP : CHAIN_SOLVED;
}
