#include "lib/interior/lines.h"

#include "lib/arrays.h"

#include <math.h>

/* A line is thin up to one nonzero in this many. */
enum { THIN_SHARE = 12 };

static int most_thin(const line_block *b)
{
    return b->order / THIN_SHARE;
}

static const double *line_of(const line_block *b, int line)
{
    return b->values + (size_t)line * b->ld;
}

void lines_lay_out(line_block *b, arena *memory)
{
    const size_t count = (size_t)b->count, most = (size_t)most_thin(b);
    b->values = arena_take(memory, count * b->ld, sizeof(double));
    b->chunk = arena_take(memory, GRAM_LINES * b->ld, sizeof(double));
    b->thin = arena_take(memory, count, sizeof(bool));
    b->start = arena_take(memory, count + 1, sizeof(int));
    b->full = arena_take(memory, count, sizeof(int));
    b->pattern = arena_take(memory, 2 * most, sizeof(int));
    b->index = arena_take(memory, count * most + 1, sizeof(int));
}

void lines_find_thin(line_block *b)
{
    const int most = most_thin(b);
    b->start[0] = b->full_count = 0;
    for (int line = 0; line < b->count; line++) {
        const double *values = line_of(b, line);
        int *index = b->index + b->start[line], found = 0;
        for (int j = 0; j < b->order && found <= most; j++) {
            index[found] = j;
            found += values[j] != 0;
        }
        b->thin[line] = found <= most;
        b->start[line + 1] = b->start[line] + (b->thin[line] ? found : 0);
        if (!b->thin[line])
            b->full[b->full_count++] = line;
    }
}

static panel full_lines(const line_block *b)
{
    return (panel){b->full_count, b->order, b->values, b->ld, false};
}

void lines_multiply(const line_block *b, const double *x, double *y)
{
    const panel full = full_lines(b);
    if (b->full_count == b->count) {
        b->la.k->multiply(&full, x, y);
        return;
    }
    for (int line = 0; line < b->count; line++) {
        double sum = 0;
        for (int e = b->start[line]; e < b->start[line + 1]; e++)
            sum += line_of(b, line)[b->index[e]] * x[b->index[e]];
        y[line] = sum;
    }
    b->la.k->multiply_listed(&full, b->full, x, y);
}

void lines_combine(const line_block *b, const double *x, double *y)
{
    const panel full = full_lines(b);
    clear_values(y, b->order);
    if (b->full_count == b->count) {
        b->la.k->combine(&full, 1, x, y);
        return;
    }
    for (int line = 0; line < b->count; line++)
        for (int e = b->start[line]; e < b->start[line + 1]; e++)
            y[b->index[e]] += line_of(b, line)[b->index[e]] * x[line];
    b->la.k->combine_listed(&full, b->full, x, y);
}

void gram_sum_flush(gram_sum *g)
{
    const line_block *b = g->block;
    if (g->queued > 0)
        linalg_gemm(&b->la, &(product){.m = b->order,
                                       .n = b->order,
                                       .k = g->queued,
                                       .alpha = 1,
                                       .a = b->chunk,
                                       .a_row = 1,
                                       .a_col = b->ld,
                                       .b = b->chunk,
                                       .ldb = b->ld,
                                       .c = g->sum,
                                       .ldc = b->ld,
                                       .accumulate = true,
                                       .shape = PRODUCT_C_UPPER});
    g->queued = 0;
}

double *gram_sum_next(gram_sum *g)
{
    if (g->queued == GRAM_LINES)
        gram_sum_flush(g);
    return g->block->chunk + (size_t)g->queued++ * g->block->ld;
}

static void add_thin(const gram_sum *g, double weight, int line, double ratio, int other)
{
    const line_block *b = g->block;
    const double *first = line_of(b, line), *second = line_of(b, other);
    int count = 0;
    for (int e = b->start[line]; e < b->start[line + 1]; e++)
        b->pattern[count++] = b->index[e];
    for (int e = b->start[other]; e < b->start[other + 1]; e++)
        if (first[b->index[e]] == 0)
            b->pattern[count++] = b->index[e];
    for (int e = 0; e < count; e++) {
        const int i = b->pattern[e];
        const double factor = weight * (first[i] - ratio * second[i]);
        double *row = g->sum + (size_t)i * b->ld;
        for (int f = 0; f < count; f++) {
            const int j = b->pattern[f];
            if (j >= i)
                row[j] += factor * (first[j] - ratio * second[j]);
        }
    }
}

void gram_sum_add(gram_sum *g, double weight, int line, double ratio, int other)
{
    const line_block *b = g->block;
    if (b->thin[line] && b->thin[other]) {
        add_thin(g, weight, line, ratio, other);
        return;
    }
    const double root = sqrt(weight);
    double *out = gram_sum_next(g);
    b->la.k->scale(b->order, root, line_of(b, line), out);
    if (ratio != 0)
        b->la.k->axpy(b->order, -root * ratio, line_of(b, other), out);
}
