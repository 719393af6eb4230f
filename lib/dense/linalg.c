#include "lib/dense/linalg.h"

#include "lib/arrays.h"

/* Less work than this (multiply-adds; entries streamed) is done before a second thread starts. */
#define SHARED_PRODUCT 4e5
#define SHARED_ENTRIES 5e4

enum { ROW_STEP = 8, COLUMN_STEP = 24, PIECES_A_THREAD = 4 };

/* Each piece of a product packs one operand whole, which a narrower piece does not repay. */
enum { WIDE_PIECE = 96 };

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

typedef struct {
    const linalg *la;
    const product *whole;
    bool by_columns;
    int size, count;
} product_job;

static void product_task(void *context, int index)
{
    const product_job *job = context;
    /* The right-hand columns of a triangle are the most work, so they go first. */
    const product p =
        job->by_columns ? column_piece(job->whole, (job->count - 1 - index) * job->size, job->size)
                        : row_piece(job->whole, index * job->size, job->size);
    job->la->k->gemm(&p);
}

void linalg_gemm(const linalg *la, const product *p)
{
    const int total = more(p->m, p->n), threads = pool_threads(la->pool);
    if (threads == 1 || (double)p->m * p->n * p->k < SHARED_PRODUCT || total < 2 * WIDE_PIECE) {
        la->k->gemm(p);
        return;
    }
    product_job job = {la, p, p->n > p->m, 0, 0};
    const int most = threads * (p->shape == PRODUCT_FULL ? 1 : PIECES_A_THREAD);
    job.size =
        piece_size(total, fewer(total / WIDE_PIECE, most), job.by_columns ? COLUMN_STEP : ROW_STEP);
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
