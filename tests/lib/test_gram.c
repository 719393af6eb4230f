/* The updated factor against a fresh factorisation of the same rows. */
#include "lib/nnls/gram.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { N = 21 };

typedef struct {
    gram g;
    void *memory;
    double rows[N + 1][N];
} fixture;

static void set_up(fixture *f, bool orthogonal)
{
    arena memory = {0};
    gram_lay_out(&f->g, &memory, kernels_best(), N, orthogonal);
    f->memory = malloc(memory.used + ARENA_ALIGNMENT);
    cr_assert(f->memory);
    memory = arena_on(f->memory);
    gram_lay_out(&f->g, &memory, kernels_best(), N, orthogonal);
}

static double append(fixture *f, const double *row)
{
    memcpy(f->rows[f->g.count], row, sizeof f->rows[0]);
    memcpy(gram_row(&f->g, f->g.count), row, sizeof f->rows[0]);
    return gram_append(&f->g);
}

static void append_random(fixture *f, rng *r)
{
    double *row = random_array(r, N);
    append(f, row);
    free(row);
}

static void remove_rows(fixture *f, const int *positions, int count)
{
    for (int p = count - 1; p >= 0; p--)
        memmove(f->rows[positions[p]], f->rows[positions[p] + 1],
                (size_t)(N - positions[p]) * sizeof f->rows[0]);
    gram_remove(&f->g, positions, count);
}

static void assert_fresh(const fixture *f)
{
    double l[N + 1][N + 1], d[N + 1], worst = 0;
    for (int i = 0; i < f->g.count; i++) {
        for (int j = 0; j <= i; j++) {
            double entry = kernels_portable.dot(N, f->rows[i], f->rows[j]);
            for (int k = 0; k < j; k++)
                entry -= l[i][k] * d[k] * l[j][k];
            if (j == i)
                d[i] = entry;
            l[i][j] = entry / d[j];
            const double kept = j < i ? f->g.upper[(size_t)j * f->g.ld + (size_t)i] : f->g.pivot[i];
            worst += fabs(kept - (j < i ? l[i][j] : entry));
        }
    }
    cr_assert_lt(worst, 1e-9);
}

Test(gram, follows_additions_and_removals)
{
    for (int orthogonal = 0; orthogonal < 2; orthogonal++) {
        rng r = {7};
        fixture f;
        set_up(&f, orthogonal);
        for (int step = 0; step < 300; step++) {
            for (int left = random_below(&r, 6); left > 0 && f.g.count < N - 2; left--)
                append_random(&f, &r);
            int positions[N], count = 0;
            for (int i = 0; i < f.g.count; i++)
                if (random_below(&r, 8) == 0)
                    positions[count++] = i;
            remove_rows(&f, positions, count);
            assert_fresh(&f);
        }
        free(f.memory);
    }
}

Test(gram, dependent_row_gains_a_pivot_when_one_of_its_parts_leaves)
{
    for (int orthogonal = 0; orthogonal < 2; orthogonal++) {
        rng r = {8};
        fixture f;
        set_up(&f, orthogonal);
        for (int i = 0; i < 6; i++)
            append_random(&f, &r);
        double sum[N];
        for (int j = 0; j < N; j++)
            sum[j] = f.rows[1][j] - 2 * f.rows[4][j];
        cr_assert_lt(append(&f, sum), orthogonal ? 1e-28 : 1e-12);
        remove_rows(&f, (int[]){2}, 1);
        cr_assert_lt(f.g.pivot[5], 1e-12);
        remove_rows(&f, (int[]){1}, 1);
        cr_assert_gt(f.g.pivot[4], 1);
        assert_fresh(&f);
        free(f.memory);
    }
}

Test(gram, retired_rows_drop_out_of_a_solve_under_way)
{
    rng r = {10};
    fixture f;
    set_up(&f, false);
    double h[9], fresh[] = {0, 1, 3, 4, 6, 8};
    for (int i = 0; i < 9; i++) {
        append_random(&f, &r);
        h[i] = i;
    }
    gram_forward(&f.g, 0, h);
    gram_mark_removed(&f.g, (int[]){5}, 1, h);
    gram_mark_removed(&f.g, (int[]){2, 7}, 2, h);
    gram_backward(&f.g, h);
    cr_assert(h[2] == 0 && h[5] == 0 && h[7] == 0);
    remove_rows(&f, (int[]){2, 5, 7}, 3);
    assert_fresh(&f);
    gram_forward(&f.g, 0, fresh);
    gram_backward(&f.g, fresh);
    const int kept[] = {0, 1, 3, 4, 6, 8};
    for (int i = 0; i < 6; i++)
        cr_assert_float_eq(h[kept[i]], fresh[i], 1e-12);
    free(f.memory);
}

Test(gram, solves_least_squares)
{
    for (int orthogonal = 0; orthogonal < 2; orthogonal++) {
        rng r = {9};
        fixture f;
        set_up(&f, orthogonal);
        double w[N] = {0}, x[N];
        for (int i = 0; i < 10; i++) {
            append_random(&f, &r);
            kernels_portable.axpy(N, i - 3, f.rows[i], w);
        }
        gram_project(&f.g, 10, w, x);
        gram_backward(&f.g, x);
        for (int i = 0; i < 10; i++)
            cr_assert_float_eq(x[i], i - 3, 1e-12);
        free(f.memory);
    }
}
