/* The cost's matrix, gathered into the place where it is factored. */
#include "src/engine/dual/state.h"

#include <math.h>
#include <string.h>

static size_t stride(const dense_engine *e)
{
    return e->nnls.factor.ld;
}

static void clear_rows(void *context, int first, int last)
{
    const dense_engine *e = context;
    memset(e->nnls.T + (size_t)first * stride(e), 0,
           (size_t)(last - first) * stride(e) * sizeof(double));
}

static void clear_square(dense_engine *e)
{
    linalg_for_rows(&e->la, e->nnls.n, e->nnls.n, clear_rows, e);
}

/* Up to GATHER_ROWS rows of W^1/2 C from row `first`, as dense rows; returns how many. */
static int load_rows(dense_engine *e, const nnqp_problem *p, int first)
{
    const int count = p->C.rows - first < GATHER_ROWS ? p->C.rows - first : GATHER_ROWS;
    for (int i = 0; i < count; i++) {
        double *row = e->hessian.block_rows + (size_t)i * stride(e);
        matrix_scatter_row(&p->C, first + i, row);
        if (p->weights)
            e->la.k->scale(p->n, sqrt(p->weights[first + i]), row, row);
    }
    return count;
}

static void add_dense_gram(dense_engine *e, int count, const double *rows, size_t ld, bool add)
{
    linalg_gemm(&e->la, &(product){.m = e->nnls.n,
                                   .n = e->nnls.n,
                                   .k = count,
                                   .alpha = 1,
                                   .a = rows,
                                   .a_row = 1,
                                   .a_col = ld,
                                   .b = rows,
                                   .ldb = ld,
                                   .c = e->nnls.T,
                                   .ldc = stride(e),
                                   .accumulate = add,
                                   .shape = PRODUCT_C_UPPER});
}

static void add_sparse_gram(dense_engine *e, const nnqp_problem *p)
{
    for (int i = 0; i < p->C.rows; i++) {
        const matrix_row row = matrix_get_row(&p->C, i);
        for (int a = 0; a < row.count; a++) {
            double *out = e->nnls.T + (size_t)row.index[a] * stride(e);
            const double weighted = problem_weight(p, i) * row.values[a];
            for (int b = a; b < row.count; b++)
                out[row.index[b]] += weighted * row.values[b];
        }
    }
}

typedef struct {
    const matrix *from;
    double *to;
    size_t ld;
} copy_job;

static void copy_rows(void *context, int first, int last)
{
    const copy_job *job = context;
    for (int i = first; i < last; i++)
        matrix_scatter_row(job->from, i, job->to + (size_t)i * job->ld);
}

static void gather_gram(dense_engine *e, const nnqp_problem *p)
{
    clear_square(e);
    if (p->C.start) {
        add_sparse_gram(e, p);
    } else if (!p->weights && p->C.rows > 0) {
        add_dense_gram(e, p->C.rows, p->C.values, (size_t)p->n, false);
    } else {
        for (int first = 0; first < p->C.rows; first += GATHER_ROWS)
            add_dense_gram(e, load_rows(e, p, first), e->hessian.block_rows, stride(e), true);
    }
    for (int j = 0; p->ridge > 0 && j < p->n; j++)
        e->nnls.T[(size_t)j * (stride(e) + 1)] += p->ridge;
}

void gather_hessian(dense_engine *e, const nnqp_problem *problem)
{
    if (problem->least_squares)
        gather_gram(e, problem);
    else
        linalg_for_rows(&e->la, problem->n, problem->n, copy_rows,
                        &(copy_job){&problem->P, e->nnls.T, stride(e)});
}

void gather_qr(dense_engine *e, const nnqp_problem *problem)
{
    const hessian *h = &e->hessian;
    linalg_prepare_qr(&e->la, 2.0 * problem->C.rows * problem->n * problem->n);
    clear_square(e);
    for (int j = 0; j < problem->n; j++)
        e->nnls.T[(size_t)j * (stride(e) + 1)] =
            sqrt(problem->ridge + (h->shift > 0 ? h->shift * h->metric[j] : 0));
    for (int first = 0; first < problem->C.rows; first += GATHER_ROWS)
        linalg_qr_append(&e->la, problem->n, e->nnls.T, load_rows(e, problem, first), h->block_rows,
                         stride(e), h->qr_work);
}
