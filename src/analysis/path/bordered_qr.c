#include "src/analysis/path/bordered_qr.h"

#include "lib/arena.h"
#include "lib/arrays.h"

#include <math.h>
#include <stdlib.h>

static double *q_row(const bordered_qr *f, int i)
{
    return f->q + (size_t)i * (size_t)f->capacity;
}

static double *r_row(const bordered_qr *f, int i)
{
    return f->r + (size_t)i * (size_t)f->capacity;
}

/* An odd number of cache lines a row spreads a column over all the cache's sets. */
static bool grow(bordered_qr *f)
{
    enum { LINE = ARENA_ALIGNMENT / sizeof(double) };
    bordered_qr larger = *f;
    larger.capacity = fewer(4 * f->capacity + 3 * LINE, (f->most + LINE - 1) / LINE * LINE | LINE);
    const size_t entries = (size_t)larger.capacity * (size_t)larger.capacity;
    larger.q = aligned_alloc(ARENA_ALIGNMENT, 2 * entries * sizeof(double));
    if (!larger.q)
        return false;
    larger.r = larger.q + entries;
    for (int i = 0; i < f->count; i++) {
        copy_values(q_row(&larger, i), q_row(f, i), f->count);
        copy_values(r_row(&larger, i) + i, r_row(f, i) + i, f->count - i);
    }
    free(f->q);
    f->q = larger.q;
    f->r = larger.r;
    f->capacity = larger.capacity;
    return true;
}

/* Rotate rows `keep` and `clear` of Q', and of R in columns `first` to `last` - 1, so that the pair
 * (a, b) in them becomes (length, 0). */
static void rotate_rows(const bordered_qr *f, int keep, int clear, double a, double b, int first,
                        int last)
{
    const double length = sqrt(a * a + b * b);
    if (b == 0 || length == 0)
        return;
    const double c = a / length, s = b / length, g[4] = {c, s, -s, c};
    f->k->rotate(f->count, g, q_row(f, keep), q_row(f, clear));
    f->k->rotate(last - first, g, r_row(f, keep) + first, r_row(f, clear) + first);
}

bool bordered_append(bordered_qr *f, const double *column, const double *turned)
{
    if (f->count == f->capacity && !grow(f))
        return false;
    const int last = f->count++;
    double *bottom = r_row(f, last);
    copy_values(bottom, column, f->count);
    clear_values(q_row(f, last), last);
    q_row(f, last)[last] = 1;
    for (int i = 0; i < last; i++) {
        r_row(f, i)[last] = turned ? turned[i] : f->k->dot(last, q_row(f, i), column);
        q_row(f, i)[last] = 0;
        rotate_rows(f, i, last, r_row(f, i)[i], bottom[i], i, f->count);
    }
    return true;
}

static void close_gap(double *row, int position, int count)
{
    memmove(row + position, row + position + 1, (size_t)(count - position - 1) * sizeof *row);
}

/* The column leaves R with a subdiagonal, which rotations clear. Then the row is turned into the
 * last one of Q'K, by the rotations of bordered_append in reverse, and dropped. */
void bordered_remove(bordered_qr *f, int position)
{
    const int last = f->count - 1;
    for (int i = 0; i <= last; i++)
        close_gap(r_row(f, i), more(position, i - 1), f->count);
    for (int i = position; i < last; i++)
        rotate_rows(f, i, i + 1, r_row(f, i)[i], r_row(f, i + 1)[i], i, last);
    clear_values(r_row(f, last), last);
    for (int i = last - 1; i >= 0; i--) {
        rotate_rows(f, last, i, q_row(f, last)[position], q_row(f, i)[position], i, last);
        close_gap(q_row(f, i), position, f->count);
    }
    f->count = last;
}

/* A few unknowns at a time: one product with those already found, then a small triangle. */
static void substitute_back(const bordered_qr *f, double *x)
{
    enum { BLOCK = 8 };
    for (int end = f->count; end > 0; end -= BLOCK) {
        const int first = more(end - BLOCK, 0);
        const panel right = {end - first, f->count - end, r_row(f, first) + end,
                             (size_t)f->capacity, false};
        double known[BLOCK] = {0};
        if (right.cols > 0)
            f->k->multiply(&right, x + end, known);
        for (int i = end - 1; i >= first; i--) {
            const double *row = r_row(f, i), inverse = 1 / row[i];
            double sum = x[i] - known[i - first];
            for (int j = end - 1; j > i; j--)
                sum -= row[j] * x[j];
            x[i] = sum * inverse;
        }
    }
}

void bordered_solve(const bordered_qr *f, const double *b, double *turned, double *x)
{
    f->k->multiply(&(panel){f->count, f->count, f->q, (size_t)f->capacity, false}, b, turned);
    copy_values(x, turned, f->count);
    substitute_back(f, x);
}

void bordered_free(bordered_qr *f)
{
    free(f->q);
    *f = (bordered_qr){0};
}
