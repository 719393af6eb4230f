/* Every vector set against the portable one, at sizes around each vector and tile width. */
#include "lib/kernels/kernels.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LD = 205, AREA = LD * LD };
static const int sizes[] = {0, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 23, 24, 25, 33, 67, 131, 200};
enum { SIZES = sizeof sizes / sizeof *sizes };

/* Reads a and b, and writes out, all LD by LD. */
typedef void (*operation)(const kernels *k, int m, int n, double *a, const double *b, double *out);

static void compare(operation apply)
{
    rng r = {1};
    double *a = random_array(&r, AREA), *b = random_array(&r, AREA),
           *start = random_array(&r, AREA);
    double *wanted = random_array(&r, AREA), *got = random_array(&r, AREA);
    for (int s = 0; s < 2 * SIZES; s++) {
        const int m = sizes[s % SIZES], n = sizes[s < SIZES ? s : random_below(&r, SIZES)];
        apply(&kernels_portable, m, n, a, b, memcpy(wanted, start, sizeof(double[AREA])));
        for (int level = 1; kernels_at(level); level++) {
            apply(kernels_at(level), m, n, a, b, memcpy(got, start, sizeof(double[AREA])));
            int differences = 0;
            for (int i = 0; i < AREA; i++)
                differences += !(fabs(got[i] - wanted[i]) <= 1e-12 * (1 + fabs(wanted[i])));
            cr_assert_eq(differences, 0, "%s at %d by %d", kernels_at(level)->name, m, n);
        }
    }
    free(a), free(b), free(start), free(wanted), free(got);
}

static double *line(double *out, int i)
{
    return out + (size_t)i * LD;
}

static void vectors(const kernels *k, int m, int n, double *a, const double *b, double *out)
{
    out[0] = k->dot(n, a, b);
    k->scale(n, m, a, line(out, 1));
    k->axpy(n, -0.5, a, line(out, 2));
    k->rotate(n, b, line(out, 3), line(out, 4));
    for (int j = 0; j < n; j++)
        line(out, 5)[j] = j == 1 ? 0 : fabs(a[j]);
    k->inverse_roots(n, line(out, 5));
}

Test(kernels, vectors)
{
    compare(vectors);
}

static void products(const kernels *k, int m, int n, double *a, const double *b, double *out)
{
    const panel p = {m, n, a, LD, false};
    k->multiply(&p, b, line(out, 0));
    k->multiply_squares(&p, b, line(out, 1));
    k->combine(&p, 0.25, b, line(out, 2));
    k->transpose(&p, line(out, 3), LD);
    k->multiply_transposed(&p, m % 2, b, line(out, LD - 1));
    k->move_back(&(panel){m, n, line(out, 3) + 1, LD, false}, line(out, 3));
}

Test(kernels, matrix_times_vector)
{
    compare(products);
}

static void triangles(const kernels *k, int m, int n, double *a, const double *b, double *out)
{
    double *u = calloc(AREA, sizeof *u);
    cr_assert(u);
    for (int i = 0; i < m; i++)
        for (int j = i; j < m; j++)
            line(u, i)[j] = line(a, i)[j] / m;
    k->multiply(&(panel){m, m, u, LD, true}, b, line(out, 0));
    k->combine(&(panel){m, m, u, LD, true}, 1, b, line(out, 1));
    k->solve_upper(m, u, LD, line(out, 2));
    k->solve_upper_transposed(m, u, LD, line(out, 3));
    k->substitute(m < 1 ? 1 : m < LEAF_ROWS ? m : LEAF_ROWS, u, n, line(out, 4), LD);
    free(u);
}

Test(kernels, triangles)
{
    compare(triangles);
}

static void matrix_products(const kernels *k, int m, int n, double *a, const double *b, double *out)
{
    product p = {m, n, (m + 2 * n) % LD, -2, a, LD, 1, b, LD, out, LD, false, PRODUCT_FULL, 0};
    k->gemm(&p);
    p.a_row = 1;
    p.a_col = LD;
    p.accumulate = true;
    k->gemm(&p);
}

Test(kernels, matrix_times_matrix)
{
    compare(matrix_products);
}

static void residuals(const kernels *k, int m, int n, double *a, const double *b, double *out)
{
    const matrix dense = {m, n + 1, NULL, NULL, a};
    k->multiply_sized(&dense, 0, m, b, line(out, 0), line(out, 1));
    k->combine_sized(&dense, 0, m, b, b, line(out, 2), line(out, 3));
    k->multiply_wide(&dense, 0, m, b, NULL, (wide_vector){line(out, 4), line(out, 5)});
    k->combine_wide(&dense, 0, m, b, NULL, (wide_vector){line(out, 6), line(out, 7)});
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
