#include "src/form/direct.h"

#include "lib/arrays.h"
#include "lib/machine.h"
#include "lib/sparse/gram.h"
#include "src/problem/derive.h"

#include <math.h>

typedef struct {
    const matrix *from; /* NULL for zeros */
    const square *to;
} copy_job;

static void copy_rows(void *context, int first, int last)
{
    const copy_job *job = context;
    for (int i = first; i < last; i++) {
        double *row = job->to->values + (size_t)i * job->to->ld;
        if (job->from)
            matrix_scatter_row(job->from, i, row);
        else
            clear_values(row, (int)job->to->ld);
    }
}

void square_clear(const linalg *la, int n, const square *out)
{
    linalg_for_rows(la, n, n, copy_rows, &(copy_job){NULL, out});
}

int load_strip(const linalg *la, const nnqp_problem *fit, int first, const square *out)
{
    const int count = fewer(fit->C.rows - first, STRIP_ROWS);
    for (int i = 0; i < count; i++) {
        double *row = out->strip + (size_t)i * out->ld;
        matrix_scatter_row(&fit->C, first + i, row);
        if (fit->weights)
            la->k->scale(fit->n, sqrt(fit->weights[first + i]), row, row);
    }
    return count;
}

static void add_dense_gram(const linalg *la, const panel *rows, bool add, const square *out)
{
    linalg_gemm(la, &(product){.m = rows->cols,
                               .n = rows->cols,
                               .k = rows->rows,
                               .alpha = 1,
                               .a = rows->values,
                               .a_row = 1,
                               .a_col = rows->ld,
                               .b = rows->values,
                               .ldb = rows->ld,
                               .c = out->values,
                               .ldc = out->ld,
                               .accumulate = add,
                               .shape = PRODUCT_C_UPPER});
}

static void add_sparse_gram(const nnqp_problem *fit, const square *out)
{
    for (int i = 0; i < fit->C.rows; i++) {
        const matrix_row row = matrix_get_row(&fit->C, i);
        for (int a = 0; a < row.count; a++) {
            double *sums = out->values + (size_t)row.index[a] * out->ld;
            const double weighted = problem_weight(fit, i) * row.values[a];
            for (int b = a; b < row.count; b++)
                sums[row.index[b]] += weighted * row.values[b];
        }
    }
}

void direct_dense(const linalg *la, const nnqp_problem *problem, const square *out)
{
    const matrix *C = &problem->C;
    const int n = problem->n;
    if (!problem->least_squares) {
        linalg_for_rows(la, n, n, copy_rows, &(copy_job){&problem->P, out});
        return;
    }
    square_clear(la, n, out);
    if (C->start) {
        add_sparse_gram(problem, out);
    } else if (!problem->weights && C->rows > 0) {
        add_dense_gram(la, &(panel){C->rows, n, C->values, (size_t)n, false}, false, out);
    } else {
        for (int first = 0; first < C->rows; first += STRIP_ROWS)
            add_dense_gram(
                la, &(panel){load_strip(la, problem, first, out), n, out->strip, out->ld, false},
                true, out);
    }
    for (int j = 0; problem->ridge > 0 && j < n; j++)
        out->values[(size_t)j * (out->ld + 1)] += problem->ridge;
}

/* Two compressed copies of P exist for a moment. */
static bool set_cost(nnqp_problem *qp, const nnqp_problem *fit)
{
    for (int i = 0; i < fit->C.rows; i++) {
        const double weighted = problem_weight(fit, i) * fit->d[i];
        const matrix_row row = matrix_get_row(&fit->C, i);
        for (int k = 0; k < row.count; k++)
            qp->q[row_column(row, k)] -= weighted * row.values[k];
        qp->r += weighted * fit->d[i] / 2;
    }
    matrix ridge = {0}, C = {0};
    bool ok = memory_allows(2 * gram_entries(&fit->C) * (sizeof(double) + sizeof(int))) &&
              matrix_to_sparse(&C, &fit->C) && rows_reserve(&ridge, fit->n, fit->n, (size_t)fit->n);
    if (ok) {
        rows_append_diagonal(&ridge, 0, fit->n, fit->ridge);
        ok = gram_create(&qp->P, &ridge, &C, fit->weights);
    }
    matrix_free(&ridge);
    matrix_free(&C);
    return ok;
}

nnqp_code direct_qp(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    nnqp_problem *qp = derived_extend(problem, 0, 0, 0);
    if (qp)
        derived_append_rows(qp, problem, 0, problem->A.rows);
    const bool built =
        qp && derived_copy_labels(qp, problem, "x", "row") &&
        (problem->least_squares ? set_cost(qp, problem) : matrix_copy(&qp->P, &problem->P));
    return derived_finish(qp, built, out, why);
}
