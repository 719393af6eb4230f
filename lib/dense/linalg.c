#include "lib/dense/linalg.h"

#include "lib/arrays.h"

/* Our own product keeps up with OpenBLAS until the matrices outgrow the caches, at about this many
 * operations in all; even then it is the faster on products below BLAS_PRODUCT. */
#define BLAS_REPAYS 3e10
#define BLAS_PRODUCT 2e8

/* LAPACK's blocked QR is several times as fast as ours, which repays its loading much sooner. */
#define LAPACK_QR_REPAYS 1e8

/* Less work than this (multiply-adds; entries streamed) is done before a second thread starts. */
#define SHARED_PRODUCT 4e5
#define SHARED_ENTRIES 5e4

enum { ROW_STEP = 8, COLUMN_STEP = 24, PIECES_A_THREAD = 4, BLAS_PIECE = 480 };

void linalg_prepare(linalg *la, double operations)
{
    if (operations >= BLAS_REPAYS && !la->lapack.dgemm)
        lapack_load(&la->lapack);
}

void linalg_prepare_qr(linalg *la, double operations)
{
    if (operations >= LAPACK_QR_REPAYS && !la->lapack.dgemm)
        lapack_load(&la->lapack);
}

static int clamp(int value, int low, int high)
{
    return more(low, fewer(value, high));
}

/* Whole tiles, so that cutting a product costs the kernel nothing. */
static int piece_size(int total, int pieces, int step)
{
    return (total + pieces * step - 1) / (pieces * step) * step;
}

static product column_piece(const product *whole, int left, int width)
{
    product p = *whole;
    p.n = clamp(width, 0, whole->n - left);
    p.b += left;
    p.c += left;
    p.offset -= left;
    return p;
}

static product row_piece(const product *whole, int top, int height)
{
    product p = *whole;
    p.m = clamp(height, 0, whole->m - top);
    p.a += (size_t)top * p.a_row;
    p.c += (size_t)top * p.ldc;
    p.offset += p.shape == PRODUCT_C_UPPER ? top : 0;
    return p;
}

/* c' = b'a', on the rectangle that holds what the shape needs. */
static void blas_gemm(const lapack *blas, const product *p)
{
    const int reach = p->n - p->offset;
    const int m = p->shape == PRODUCT_C_UPPER ? clamp(reach, 0, p->m) : p->m;
    const int first = p->shape == PRODUCT_B_LOWER ? clamp(-p->offset, 0, p->k) : 0;
    const int k = (p->shape == PRODUCT_B_UPPER ? clamp(reach, 0, p->k) : p->k) - first;
    const bool by_rows = p->a_col == 1;
    const int lda = (int)(by_rows ? p->a_row : p->a_col), ldb = (int)p->ldb, ldc = (int)p->ldc;
    const double beta = p->accumulate;
    blas->dgemm("N", by_rows ? "N" : "T", &p->n, &m, &k, &p->alpha, p->b + (size_t)first * p->ldb,
                &ldb, p->a + (size_t)first * p->a_col, &lda, &beta, p->c, &ldc, 1, 1);
}

typedef struct {
    const linalg *la;
    const product *whole;
    bool by_columns, blas;
    int size, count;
} product_job;

static void product_task(void *context, int index)
{
    const product_job *job = context;
    /* The right-hand columns of a triangle are the most work, so they go first. */
    const product p =
        job->by_columns ? column_piece(job->whole, (job->count - 1 - index) * job->size, job->size)
                        : row_piece(job->whole, index * job->size, job->size);
    if (job->blas)
        blas_gemm(&job->la->lapack, &p);
    else
        job->la->k->gemm(&p);
}

void linalg_gemm(const linalg *la, const product *p)
{
    const double work = (double)p->m * p->n * p->k;
    const bool blas = la->lapack.tuned && work >= BLAS_PRODUCT;
    if (!blas && (!la->pool || work < SHARED_PRODUCT)) {
        la->k->gemm(p);
        return;
    }
    product_job job = {la, p, p->n > p->m || (blas && p->n > BLAS_PIECE), blas, 0, 0};
    const int total = job.by_columns ? p->n : p->m;
    const int shares = p->shape == PRODUCT_FULL ? 1 : PIECES_A_THREAD;
    job.size = piece_size(total, la->pool ? shares * pool_threads(la->pool) : 1,
                          job.by_columns ? COLUMN_STEP : ROW_STEP);
    if (blas && job.by_columns && p->shape != PRODUCT_FULL && job.size > BLAS_PIECE)
        job.size = BLAS_PIECE;
    job.count = (total + job.size - 1) / job.size;
    pool_run(la->pool, job.count, product_task, &job);
}

typedef struct {
    row_task task;
    void *context;
    int rows, size;
} rows_job;

static void rows_task(void *context, int index)
{
    const rows_job *job = context;
    job->task(job->context, index * job->size, clamp((index + 1) * job->size, 0, job->rows));
}

void linalg_for_rows(const linalg *la, int rows, double width, row_task task, void *context)
{
    if (!la->pool || rows * width < SHARED_ENTRIES) {
        task(context, 0, rows);
        return;
    }
    rows_job job = {task, context, rows, piece_size(rows, pool_threads(la->pool), ROW_STEP)};
    pool_run(la->pool, (rows + job.size - 1) / job.size, rows_task, &job);
}

typedef struct {
    const kernels *k;
    const panel *a;
    double alpha;
    const double *x;
    double *y;
} combine_job;

static void combine_task(void *context, int left, int right)
{
    const combine_job *job = context;
    const panel strip = {job->a->rows, right - left, job->a->values + left, job->a->ld, false};
    job->k->combine(&strip, job->alpha, job->x, job->y + left);
}

void linalg_combine(const linalg *la, const panel *a, double alpha, const double *x, double *y)
{
    linalg_for_rows(la, a->cols, a->rows, combine_task, &(combine_job){la->k, a, alpha, x, y});
}
