/* The ordering, the factorisation and the KKT solves, against dense arithmetic. */
#include "lib/sparse/gram.h"
#include "lib/sparse/kkt.h"
#include "src/problem/derive.h"
#include "tests/sparse/problems.h"

#include <stdlib.h>

typedef struct {
    sparse_qp qp;
    ordering order;
    kkt system;
    double *b, *x, *image;
} fixture;

static void fixture_set_up(fixture *f, rng *r, const matrix *H, const matrix *A)
{
    cr_assert(qp_create(&f->qp, H, A));
    qp_prepare(&f->qp);
    cr_assert(ordering_create(&f->order, &f->qp.K, f->qp.n));
    kkt_create(&f->system, &f->qp, &f->order, &f->qp.memory);
    cr_assert(!f->qp.memory.failed);
    ldl_load(&f->system.factor, &f->qp.K);
    kkt_reset(&f->system);
    for (int k = 0; k < f->qp.size; k++)
        f->system.shift[k] = 0;
    f->b = random_array(r, 3 * (size_t)f->qp.size);
    f->x = f->b + f->qp.size;
    f->image = f->x + f->qp.size;
}

/* H = C'C and A are random, with `per_row` entries a row. */
static void fixture_create(fixture *f, rng *r, int n, int m, int per_row)
{
    nnqp_problem *cost = scattered_fit(r, n, n, per_row), *rows = scattered_fit(r, m, n, per_row);
    matrix C, A, H;
    cr_assert(matrix_to_sparse(&C, &cost->C) && matrix_to_sparse(&A, &rows->C));
    cr_assert(gram_create(&H, &(matrix){0}, &C, NULL));
    fixture_set_up(f, r, &H, &A);
    matrix_free(&H);
    matrix_free(&C);
    matrix_free(&A);
    nnqp_problem_free(cost);
    nnqp_problem_free(rows);
}

static void fixture_free(fixture *f)
{
    ordering_free(&f->order);
    qp_free(&f->qp);
    free(f->b);
}

static double row_times(matrix_row row, const double *x)
{
    double sum = 0;
    for (int e = 0; e < row.count; e++)
        sum += row.values[e] * x[row_column(row, e)];
    return sum;
}

static double residual_of_solution(fixture *f)
{
    const double *shift = f->system.shift;
    double worst = 0;
    for (int k = 0; k < f->qp.size; k++) {
        cr_assert(isfinite(f->x[k]) && (isfinite(shift[k]) || f->x[k] == 0));
        const double image = shift[k] * f->x[k] + row_times(matrix_get_row(&f->qp.K, k), f->x);
        worst = fmax(worst, isinf(shift[k]) ? 0 : fabs(image - f->b[k]));
    }
    return worst;
}

Test(factor, column_counts_are_those_of_dense_elimination)
{
    enum { N = 40, SIZE = 60 };
    for (int seed = 0; seed < 20; seed++) {
        rng r = {(uint64_t)seed};
        fixture f;
        fixture_create(&f, &r, N, SIZE - N, 1 + seed % 3);
        bool filled[SIZE][SIZE];
        for (int i = 0; i < SIZE; i++)
            for (int j = 0; j < SIZE; j++)
                filled[i][j] = matrix_entry(&f.qp.K, f.order.order[i], f.order.order[j]) != 0;
        for (int k = 0; k < SIZE; k++) {
            int count = 1;
            for (int i = k + 1; i < SIZE; i++) {
                count += filled[i][k];
                for (int j = k + 1; j < SIZE; j++)
                    filled[i][j] |= filled[i][k] && filled[j][k];
            }
            cr_assert_eq(f.order.count[k], count, "seed %d, column %d", seed, k);
        }
        fixture_free(&f);
    }
}

Test(factor, a_narrow_band_keeps_its_order_with_each_row_after_its_first_variable)
{
    rng r = {1};
    nnqp_problem *p = convex_fit(&r, 100);
    sparse_qp qp;
    ordering o;
    cr_assert(qp_create(&qp, &(matrix){0}, &p->A));
    cr_assert(ordering_create(&o, &qp.K, qp.n));
    for (int j = 0; j < 98; j++)
        cr_expect(o.step[j] == 2 * j && o.step[100 + j] == 2 * j + 1);
    ordering_free(&o);
    qp_free(&qp);
    nnqp_problem_free(p);
}

/* Minimum degree takes these rows first, after which the whole factor is one triangle. */
Test(factor, short_rows_do_not_join_the_blocks_of_the_cost)
{
    enum { BLOCKS = 20, ORDER = 30, N = BLOCKS * ORDER };
    matrix H, A;
    cr_assert(rows_reserve(&H, N, N, (size_t)N * ORDER) && rows_reserve(&A, ORDER, N, N));
    for (int j = 0; j < N; j++) {
        rows_append(&H, NO_ENTRIES);
        for (int k = 0; k < ORDER; k++)
            rows_put(&H, j - j % ORDER + k, 1);
    }
    for (int i = 0; i < ORDER; i++) {
        rows_append(&A, NO_ENTRIES);
        for (int j = i; j < N; j += ORDER)
            rows_put(&A, j, 1);
    }
    sparse_qp qp;
    ordering o;
    cr_assert(qp_create(&qp, &H, &A) && ordering_create(&o, &qp.K, N));
    cr_expect_leq(o.entries, (N + ORDER) * (ORDER + 1));
    ordering_free(&o);
    qp_free(&qp);
    matrix_free(&H);
    matrix_free(&A);
}

/* After the first round only some shifts change, and in the last only one. */
static void expect_solves(fixture *f, rng *r)
{
    for (int round = 0; round < 6; round++) {
        for (int k = 0; k < f->qp.size; k++) {
            const double size = random_below(r, 4) ? random_uniform(r, 0.1, 2) : INFINITY;
            if (round == 0 || (round < 5 ? random_below(r, 20) == 0 : k == f->qp.n / 2))
                f->system.shift[k] = k < f->qp.n ? size : -size;
        }
        cr_assert(ldl_factor(&f->system.factor, f->system.shift));
        ldl_solve(&f->system.factor, f->b, f->x);
        cr_expect_leq(residual_of_solution(f), 1e-10);
    }
}

/* From thin columns to dense supernodes that threads share. */
Test(factor, solves_as_shifts_change_and_nodes_leave)
{
    const int shapes[][3] = {{1, 1, 1}, {30, 20, 1}, {200, 100, 2}, {60, 40, 12}, {400, 300, 5}};
    pool *threads = pool_create(3);
    for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
        rng r = {i};
        fixture f;
        fixture_create(&f, &r, shapes[i][0], shapes[i][1], shapes[i][2]);
        f.system.factor.pool = threads;
        expect_solves(&f, &r);
        fixture_free(&f);
    }
    pool_free(threads);
}

Test(factor, dense_rows_go_last_and_are_updated_together)
{
    enum { N = 700, M = 70 };
    for (int per_row = 150; per_row <= 2400; per_row *= 4) {
        rng r = {(uint64_t)per_row};
        nnqp_problem *rows = scattered_fit(&r, M, N, per_row);
        matrix A;
        fixture f;
        cr_assert(matrix_to_sparse(&A, &rows->C));
        fixture_set_up(&f, &r, &(matrix){0}, &A);
        for (int i = N; i < N + M; i++)
            cr_expect_geq(f.order.count[f.order.step[i]] + f.order.step[i], N + M - 10);
        int border = 0;
        for (int s = 0; s < f.system.factor.layout.count; s++)
            border += f.system.factor.layout.blocks[s].kind == BLOCK_BORDER;
        cr_expect_gt(border, SUPERNODE_WIDTH);
        expect_solves(&f, &r);
        fixture_free(&f);
        matrix_free(&A);
        nnqp_problem_free(rows);
    }
}

Test(factor, a_failed_pivot_gives_a_direction_of_negative_curvature)
{
    rng r = {7};
    fixture f;
    fixture_create(&f, &r, 150, 1, 3);
    for (int e = f.qp.K.start[70]; e < f.qp.K.start[71]; e++)
        if (f.qp.K.index[e] == 70)
            f.qp.K.values[e] /= 2;
    ldl *factor = &f.system.factor;
    ldl_load(factor, &f.qp.K);
    for (int k = 0; k < f.qp.size; k++)
        f.system.shift[k] = k < f.qp.n ? 1e-9 : -INFINITY;
    cr_assert(!ldl_factor(factor, f.system.shift));
    ldl_failed_direction(factor, f.x);
    qp_multiply(&f.qp, f.qp.diagonal, f.x, f.image);
    cr_expect_lt(f.qp.kernels->dot(f.qp.n, f.x, f.image), 0);
    fixture_free(&f);
}

Test(factor, the_krylov_method_removes_the_floors)
{
    rng r = {3};
    fixture f;
    fixture_create(&f, &r, 120, 40, 4);
    for (int j = 0; j < f.qp.n; j++)
        f.system.shift[j] = 1;
    f.system.floor.dual = 1e-5;
    kkt_factor(&f.system);
    ldl_solve(&f.system.factor, f.b, f.x);
    cr_expect_gt(residual_of_solution(&f), 1e-6);
    kkt_allow(&f.system, (pair){1e-11, 1e-11});
    cr_expect_leq(kkt_solve(&f.system, f.b, f.x), 1);
    cr_expect_leq(residual_of_solution(&f), 2e-11);
    fixture_free(&f);
}

Test(factor, gram_matrix_with_weights_and_an_addend)
{
    matrix P, C, H;
    cr_assert(matrix_from_triplets(&P, 3, 3, 1, (int[]){1}, (int[]){1}, LIST(5)));
    cr_assert(matrix_from_triplets(&C, 2, 3, 3, (int[]){0, 0, 1}, (int[]){2, 0, 2}, LIST(1, 2, 3)));
    cr_expect_eq(gram_create_within(&H, &P, &C, LIST(2, 1), 4), GRAM_TOO_FULL);
    cr_assert_eq(gram_create_within(&H, &P, &C, LIST(2, 1), 5), GRAM_FORMED);
    const double wanted[3][3] = {{8, 0, 4}, {0, 5, 0}, {4, 0, 11}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            cr_expect_eq(matrix_entry(&H, i, j), wanted[i][j]);
    matrix_free(&P);
    matrix_free(&C);
    matrix_free(&H);
}
