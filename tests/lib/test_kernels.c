/* Every set of kernels against plain loops, at sizes around each vector and tile width. */
#include "lib/kernels/kernels.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LD = 224, AREA = LD * LD };
static const int sizes[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 23, 24, 25, 33, 67, 131, 200};
enum { SIZES = sizeof sizes / sizeof *sizes };

/* Random inputs, and two outputs that start equal: the kernels write one and plain loops the other.
 * Both are compared whole, so a write outside the result shows. */
typedef struct {
    const kernels *k;
    int m, n;
    double a[LD][LD], b[LD][LD], got[LD][LD], wanted[LD][LD];
} trial;

static void compare(void (*apply)(trial *t))
{
    rng r = {1};
    trial *t = malloc(sizeof *t);
    double *start = random_array(&r, (size_t)3 * AREA);
    cr_assert(t);
    for (int s = 0; s < 2 * SIZES; s++) {
        t->m = sizes[s % SIZES];
        t->n = sizes[s < SIZES ? s : random_below(&r, SIZES)];
        for (int level = 0; (t->k = kernels_at(level)); level++) {
            memcpy(t->a, start + AREA, sizeof t->a);
            memcpy(t->b, start + AREA + AREA, sizeof t->b);
            memcpy(t->got, start, sizeof t->got);
            memcpy(t->wanted, start, sizeof t->wanted);
            apply(t);
            int differences = 0;
            for (int i = 0; i < LD; i++)
                for (int j = 0; j < LD; j++)
                    differences += !(fabs(t->got[i][j] - t->wanted[i][j]) <=
                                     1e-12 * (1 + fabs(t->wanted[i][j])));
            cr_assert_eq(differences, 0, "%s at %d by %d", t->k->name, t->m, t->n);
        }
    }
    free(t), free(start);
}

static void vectors(trial *t)
{
    const double *x = t->a[0], *g = t->b[0];
    t->wanted[0][0] = t->wanted[0][1] = 0;
    for (int j = 0; j < t->n; j++) {
        t->wanted[0][1] = fmax(t->wanted[0][1], fabs(x[j] * g[j]));
        t->wanted[0][0] += x[j] * g[j];
        t->wanted[1][j] = 3 * x[j];
        t->wanted[2][j] -= x[j] / 2;
        t->wanted[3][j] = g[0] * t->got[3][j] + g[1] * t->got[4][j];
        t->wanted[4][j] = g[2] * t->got[3][j] + g[3] * t->got[4][j];
        t->got[5][j] = j == 1 ? 0 : x[j] * x[j];
        t->wanted[5][j] = j == 1 ? 1 / sqrt(DBL_MIN) : 1 / fabs(x[j]);
    }
    t->got[0][0] = t->k->dot(t->n, x, g);
    t->got[0][1] = t->k->largest_product(t->n, x, g);
    t->k->scale(t->n, 3, x, t->got[1]);
    t->k->axpy(t->n, -0.5, x, t->got[2]);
    t->k->rotate(t->n, g, t->got[3], t->got[4]);
    t->k->inverse_roots(t->n, t->got[5]);
}

Test(kernels, vectors)
{
    compare(vectors);
}

static void products(trial *t)
{
    const double *x = t->b[0];
    for (int i = 0; i < t->m; i++) {
        t->wanted[0][i] = t->wanted[1][i] = 0;
        for (int j = 0; j < t->n; j++) {
            const double entry = t->a[i][j];
            t->wanted[0][i] += entry * x[j];
            t->wanted[1][i] += entry * entry * x[j];
            t->wanted[2][j] += entry * x[i] / 4;
            t->wanted[3][j] += entry * entry * x[i];
            t->wanted[4 + j][i] = entry;
        }
    }
    const panel p = {t->m, t->n, *t->a, LD, false};
    t->k->multiply(&p, x, t->got[0]);
    t->k->multiply_squares(&p, x, t->got[1]);
    t->k->combine(&p, 0.25, x, t->got[2]);
    t->k->combine_squares(&p, x, t->got[3]);
    t->k->transpose(&p, t->got[4], LD);
}

Test(kernels, matrix_times_vector)
{
    compare(products);
}

static void listed_rows(trial *t)
{
    const double *x = t->b[0];
    int listed[LD];
    for (int k = 0; k < t->m; k++) {
        const int i = listed[k] = k * 5 % LD;
        t->wanted[0][i] = 0;
        for (int j = 0; j < t->n; j++) {
            t->wanted[0][i] += t->a[i][j] * x[j];
            t->wanted[1][j] += t->a[i][j] * x[i];
        }
    }
    const panel p = {t->m, t->n, *t->a, LD, false};
    t->k->multiply_listed(&p, listed, x, t->got[0]);
    t->k->combine_listed(&p, listed, x, t->got[1]);
}

Test(kernels, listed_rows)
{
    compare(listed_rows);
}

/* Small whole numbers, whose products are exact in single precision. */
static void single_precision(trial *t)
{
    static float copy[LD * (LD + SINGLE_BAND)], x[LD];
    for (int i = 0; i < t->m; i++) {
        t->wanted[0][i] = t->wanted[1][i] = 0;
        for (int j = 0; j < t->n; j++) {
            const double entry = t->a[i][j] = round(2 * t->a[i][j]);
            x[j] = (float)(j % 7 - 3);
            t->wanted[0][i] += entry * entry * t->b[0][j];
            t->wanted[1][i] += entry * x[j];
        }
    }
    t->k->to_single(&(panel){t->m, t->n, *t->a, LD, false}, t->b[0], t->got[0], copy);
    t->k->multiply_single(t->m, t->n, copy, x, t->got[1]);
}

Test(kernels, single_precision)
{
    compare(single_precision);
}

static void moves(trial *t)
{
    for (int i = 0; i < t->m; i++)
        memcpy(t->wanted[i], t->got[i] + 1, (size_t)t->n * sizeof(double));
    t->k->move_back(&(panel){t->m, t->n, *t->got + 1, LD, false}, *t->got);
}

Test(kernels, overlapping_move)
{
    compare(moves);
}

static void triangles(trial *t)
{
    const int m = t->m, leaf = m < 1 ? 1 : m < LEAF_ROWS ? m : LEAF_ROWS;
    const double *x = t->b[0];
    for (int i = 0; i < m; i++) {
        t->wanted[0][i] = 0;
        for (int j = 0; j < m; j++) {
            t->a[i][j] = j < i ? 0 : t->a[i][j] / m;
            t->wanted[0][i] += t->a[i][j] * x[j];
            t->wanted[1][j] += t->a[i][j] * x[i];
        }
    }
    for (int i = 0; i < m; i++) {
        for (int j = 0; j < i; j++) {
            t->wanted[2][m - 1 - i] -= t->a[m - 1 - i][m - 1 - j] * t->wanted[2][m - 1 - j];
            t->wanted[3][i] -= t->a[j][i] * t->wanted[3][j];
            for (int c = 0; i < leaf && c < t->n; c++)
                t->wanted[4 + i][c] -= t->a[j][i] * t->wanted[4 + j][c];
        }
    }
    t->k->multiply(&(panel){m, m, *t->a, LD, true}, x, t->got[0]);
    t->k->combine(&(panel){m, m, *t->a, LD, true}, 1, x, t->got[1]);
    t->k->solve_upper(m, *t->a, LD, t->got[2]);
    t->k->solve_upper_transposed(m, *t->a, LD, t->got[3]);
    t->k->substitute(leaf, *t->a, t->n, t->got[4], LD);
}

Test(kernels, triangles)
{
    compare(triangles);
}

/* The sizes choose the shape, its offset, the layout of a, and whether to accumulate. */
static void matrix_product(trial *t)
{
    const int m = t->m, n = t->n, depth = (m + 2 * n) % LD, offset = n % 5 - 2;
    const bool transposed = (m + n / 2) % 2, accumulate = m % 3 == 0;
    const product_shape shape = (product_shape)((m / 2 + n) % 4);
    for (int p = 0; p < depth; p++)
        for (int j = 0; j < n; j++)
            if (shape == PRODUCT_B_UPPER ? j < p + offset
                                         : shape == PRODUCT_B_LOWER && j > p + offset)
                t->b[p][j] = 0;
    t->k->gemm(&(product){m, n, depth, -2, *t->a, transposed ? 1 : LD, transposed ? LD : 1, *t->b,
                          LD, *t->got, LD, accumulate, shape, offset});
    for (int i = 0; i < m; i++) {
        for (int j = 0; j < n; j++) {
            double sum = accumulate ? t->wanted[i][j] : 0;
            for (int p = 0; p < depth; p++)
                sum -= 2 * (transposed ? t->a[p][i] : t->a[i][p]) * t->b[p][j];
            t->wanted[i][j] = shape == PRODUCT_C_UPPER && j < i + offset ? t->got[i][j] : sum;
        }
    }
}

Test(kernels, matrix_times_matrix)
{
    compare(matrix_product);
}

static void gram_matrix(trial *t)
{
    const int n = t->n + t->m % 4;
    const bool accumulate = t->m % 2;
    t->k->gemm(&(product){n, n, t->m, 3, *t->a, 1, LD, *t->a, LD, *t->got, LD, accumulate,
                          PRODUCT_C_UPPER, 0});
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double sum = accumulate ? t->wanted[i][j] : 0;
            for (int p = 0; p < t->m; p++)
                sum += 3 * t->a[p][i] * t->a[p][j];
            t->wanted[i][j] = j < i ? t->got[i][j] : sum;
        }
    }
}

Test(kernels, transpose_times_itself)
{
    compare(gram_matrix);
}

static void residuals(trial *t)
{
    const matrix dense = {t->m, t->n + 1, NULL, NULL, *t->a};
    double *x = t->b[0], *x_size = t->b[1];
    for (int i = 0; i < t->m; i += 3)
        x[i] = x_size[i] = 0;
    for (int i = 0; i < t->m; i++) {
        t->wanted[0][i] = t->wanted[1][i] = t->wanted[5][i] = 0;
        for (int j = 0; j < dense.cols; j++) {
            const double entry = matrix_entry(&dense, i, j);
            t->wanted[4][i] = t->wanted[0][i] += entry * x[j];
            t->wanted[1][i] += fabs(entry * x[j]);
            t->wanted[2][j] += entry * x[i];
            t->wanted[3][j] += fabs(entry * x_size[i]);
            t->wanted[6][j] += entry * x[i];
        }
    }
    t->k->multiply_sized(&dense, 0, t->m, x, t->got[0], t->got[1]);
    t->k->combine_sized(&dense, 0, t->m, x, x_size, t->got[2], t->got[3]);
    t->k->multiply_wide(&dense, 0, t->m, x, NULL, (wide_vector){t->got[4], t->got[5]});
    t->k->combine_wide(&dense, 0, t->m, x, NULL, (wide_vector){t->got[6], t->got[7]});
}

Test(kernels, residuals)
{
    compare(residuals);
}

Test(kernels, wide_products_keep_what_doubles_lose)
{
    const double e = 0x1p-30, x[] = {1 + e, 1e20, -1, 1, -1e20};
    double row[] = {1 - e, 1, 1, 0, 1}; /* the product is -e^2 */
    for (int level = 0; kernels_at(level); level++) {
        double high = 0, low = 0;
        kernels_at(level)->multiply_wide(&(matrix){1, 3, NULL, NULL, (double[]){1 - e, 0, 1}}, 0, 1,
                                         x, NULL, (wide_vector){&high, &low});
        cr_assert_eq(high + low, -e * e);
        high = low = 0;
        kernels_at(level)->combine_wide(&(matrix){5, 1, NULL, NULL, row}, 1, 5, x, NULL,
                                        (wide_vector){&high, &low});
        cr_assert_eq(high + low, -1);
    }
}

Test(kernels, pricing_finds_the_worst_row_and_skips_members)
{
    enum { COUNT = 19 };
    double value[COUNT] = {[3] = 5, [9] = -4, [17] = 9, [18] = 3}, tolerance[COUNT] = {[3] = 3};
    double low[COUNT], high[COUNT], weight[COUNT], score[COUNT];
    for (int level = 0; kernels_at(level); level++) {
        for (int i = 0; i < COUNT; i++)
            low[i] = i % 2 ? -1 : -INFINITY, high[i] = 1, weight[i] = i != 17;
        const price_list list = {COUNT, value, low, high, tolerance, weight, score};
        const int order[] = {9, 18, 3};
        for (int k = 0; k < 3; k++) {
            cr_assert_eq(kernels_at(level)->price(&list), order[k]);
            weight[order[k]] = 0;
        }
        cr_assert_eq(kernels_at(level)->price(&list), -1);
    }
}
