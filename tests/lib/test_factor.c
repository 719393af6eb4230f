/* The blocked factorisations: alone and on threads. */
#include "lib/dense/linalg.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

static product transposed_product(int n, int k, const double *a, const double *b, double *c)
{
    const size_t ld = (size_t)n;
    return (product){n, n, k, 1, a, 1, ld, b, ld, c, ld, false, PRODUCT_FULL, 0};
}

/* The distance from the identity of (C T)'(C T). */
static double distance_from_orthonormal(int rows, int n, const double *C, const double *T)
{
    double *Q = calloc((size_t)rows * (size_t)n, sizeof *Q);
    double *G = calloc((size_t)n * (size_t)n, sizeof *G), sum = 0;
    cr_assert(Q && G);
    const size_t ld = (size_t)n;
    kernels_portable.gemm(
        &(product){rows, n, n, 1, C, ld, 1, T, ld, Q, ld, false, PRODUCT_FULL, 0});
    const product gram = transposed_product(n, rows, Q, Q, G);
    kernels_portable.gemm(&gram);
    for (int i = 0; i < n * n; i++)
        sum += fabs(G[i] - (i % (n + 1) == 0));
    free(Q), free(G);
    return sum / n;
}

static void test_both_factorisations(const linalg *la, int n)
{
    rng r = {(uint64_t)n};
    const int rows = 2 * n + 1;
    const size_t ld = (size_t)n;
    double *C = random_array(&r, (size_t)rows * ld), *T = random_array(&r, ld * ld);
    double *scratch = random_array(&r, ld * (ld + QR_WORK_ROWS));
    product gram = transposed_product(n, rows, C, C, T);
    gram.shape = PRODUCT_C_UPPER;
    linalg_gemm(la, &gram);
    cr_assert_eq(linalg_inverse_factor(la, n, T, scratch, ld, false), n);
    cr_assert_lt(distance_from_orthonormal(rows, n, C, T), 1e-12, "Cholesky of order %d", n);

    double *B = random_array(&(rng){(uint64_t)n}, (size_t)rows * ld);
    la->k->scale(n * n, 0, T, T);
    linalg_qr_append(la, n, T, rows, B, ld, scratch);
    cr_assert_eq(linalg_inverse_factor(la, n, T, scratch, ld, true), n);
    cr_assert_lt(distance_from_orthonormal(rows, n, C, T), 1e-12, "QR of order %d", n);
    free(B), free(C), free(T), free(scratch);
}

Test(factor, on_every_kernel_set)
{
    for (int level = 0; kernels_at(level); level++)
        for (int n = 1; n < 150; n += 1 + n / 2)
            test_both_factorisations(&(linalg){.k = kernels_at(level)}, n);
}

Test(factor, on_threads)
{
    const linalg la = {.k = kernels_best(), .pool = pool_create(3)};
    cr_assert_eq(pool_threads(la.pool), 3);
    test_both_factorisations(&la, 270);
    pool_free(la.pool);
}

static double plain_dot(int n, const double *x, const double *y)
{
    double sum = 0;
    for (int j = 0; j < n; j++)
        sum += x[j] * y[j];
    return sum;
}

Test(factor, partial_cholesky_leaves_the_schur_complement)
{
    enum { N = 75 };
    static double wanted[N][N], got[N][N];
    double *C = random_array(&(rng){5}, (size_t)2 * N * N);
    for (int trial = 0; kernels_at(trial / 3); trial++) {
        const int pivots = (int[]){5, 43, N}[trial % 3];
        for (size_t i = 0; i < N; i++)
            for (size_t j = 0; j < N; j++)
                got[i][j] = wanted[i][j] = plain_dot(2 * N, C + 2 * i * N, C + 2 * j * N);
        for (int k = 0; k < pivots; k++) {
            for (int j = N - 1; j >= k; j--)
                wanted[k][j] /= sqrt(wanted[k][k]);
            for (int i = k + 1; i < N; i++)
                for (int j = i; j < N; j++)
                    wanted[i][j] -= wanted[k][i] * wanted[k][j];
        }
        const linalg la = {.k = kernels_at(trial / 3)};
        cr_assert_eq(linalg_cholesky(&la, N, pivots, *got, N), pivots);
        for (int i = 0; i < N; i++)
            for (int j = i; j < N; j++)
                cr_assert(fabs(got[i][j] - wanted[i][j]) < 1e-11);
    }
    free(C);
}

Test(factor, pivoted_lq_finds_the_rank_and_a_basis_of_the_null_space)
{
    enum { ROWS = 9, N = 13, RANK = 6 };
    rng r = {4};
    double given[ROWS][N], e[ROWS][N], q[N][N], work[ROWS];
    int order[ROWS];
    for (int i = ROWS - 1; i >= 0; i--) {
        order[i] = i;
        for (int j = 0; j < N; j++)
            e[i][j] = given[i][j] =
                i < ROWS - RANK ? i * given[i + 3][j] - i * given[i + 4][j] : random_normal(&r);
    }
    cr_assert_eq(linalg_pivoted_lq(kernels_best(), ROWS, N, *e, 1e-12, order, *q, work), RANK);
    for (int j = 0; j < N; j++) {
        for (int i = 0; i < N; i++)
            cr_assert_float_eq(plain_dot(N, q[i], q[j]), i == j, 1e-14);
        for (int i = 0; i < ROWS; i++)
            cr_assert_float_eq(plain_dot(N, given[order[i]], q[j]),
                               j <= i && j < RANK ? e[i][j] : 0, 1e-13);
    }
    for (int i = 1; i < RANK; i++)
        cr_assert_leq(fabs(e[i][i]), fabs(e[i - 1][i - 1]));
}

Test(factor, failure_leaves_a_direction_of_negative_curvature)
{
    enum { N = 30 };
    double H[N][N] = {{0}}, T[N][N], scratch[N][N], curvature = 0;
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            T[i][j] = H[i][j] = i == j ? 1 : -0.05; /* definite up to order 20 */
    const int row =
        linalg_inverse_factor(&(linalg){.k = kernels_best()}, N, *T, *scratch, N, false);
    cr_assert(row == 20 || row == 21);
    for (int i = 0; i < N; i++)
        curvature += scratch[row][i] * kernels_portable.dot(N, H[i], scratch[row]);
    cr_assert_leq(curvature, 1e-12 * kernels_portable.dot(N, scratch[row], scratch[row]));
    cr_assert_eq(scratch[row][row], 1);
}
