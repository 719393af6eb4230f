#include "src/form/direct.h"

#include "lib/arrays.h"
#include "lib/machine.h"
#include "lib/sparse/gram.h"
#include "src/problem/derive.h"

#include <math.h>
#include <string.h>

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

void direct_lay_out(linear_terms *terms, arena *memory, const nnqp_problem *problem)
{
    terms->moments = arena_take(memory, (size_t)problem->n, sizeof(double));
    terms->d = arena_take(memory, (size_t)problem->C.rows, sizeof(double));
    terms->known = false;
}

static void begin_terms(const nnqp_problem *fit, linear_terms *terms)
{
    clear_values(terms->moments, fit->n);
    terms->squares = 0;
    terms->known = true;
}

static panel dense_band(const matrix *C, int first, int most)
{
    return (panel){fewer(most, C->rows - first), C->cols, matrix_get_row(C, first).values,
                   (size_t)C->cols, false};
}

static void add_terms(const linalg *la, const nnqp_problem *fit, int first, int count,
                      linear_terms *terms)
{
    copy_values(terms->d + first, fit->d + first, count);
    for (const int last = first + count; first < last; first += STRIP_ROWS) {
        const int rows = fewer(STRIP_ROWS, last - first);
        double weighted[STRIP_ROWS];
        const double *d = fit->d + first, *wd = fit->weights ? weighted : d;
        for (int i = 0; fit->weights && i < rows; i++)
            weighted[i] = fit->weights[first + i] * d[i];
        terms->squares += la->k->dot(rows, wd, d);
        for (int i = 0; fit->C.start && i < rows; i++)
            row_add(matrix_get_row(&fit->C, first + i), wd[i], terms->moments);
        if (!fit->C.start) {
            const panel band = dense_band(&fit->C, first, rows);
            linalg_combine(la, &band, 1, wd, terms->moments);
        }
    }
}

void direct_linear(const linalg *la, const nnqp_problem *fit, linear_terms *terms)
{
    if (terms->known && memcmp(terms->d, fit->d, (size_t)fit->C.rows * sizeof *fit->d) == 0)
        return;
    begin_terms(fit, terms);
    add_terms(la, fit, 0, fit->C.rows, terms);
}

/* In bands that stay in the second cache for both products. */
static void read_dense_fit(const linalg *la, const nnqp_problem *fit, const square *out,
                           linear_terms *terms)
{
    enum { CACHED_STRIP_COLUMNS = 400 };
    const int most = STRIP_ROWS * (fit->weights ? 1 : more(1, CACHED_STRIP_COLUMNS / fit->n));
    if (terms)
        begin_terms(fit, terms);
    for (int first = 0; first < fit->C.rows; first += most) {
        const panel band = fit->weights ? (panel){load_strip(la, fit, first, out), fit->n,
                                                  out->strip, out->ld, false}
                                        : dense_band(&fit->C, first, most);
        add_dense_gram(la, &band, first > 0, out);
        if (terms)
            add_terms(la, fit, first, band.rows, terms);
    }
}

void direct_dense(const linalg *la, const nnqp_problem *problem, const square *out)
{
    direct_cost(la, problem, out, NULL);
}

void direct_cost(const linalg *la, const nnqp_problem *problem, const square *out,
                 linear_terms *terms)
{
    const int n = problem->n;
    if (!problem->least_squares) {
        linalg_for_rows(la, n, n, copy_rows, &(copy_job){&problem->P, out});
        return;
    }
    square_clear(la, n, out);
    if (problem->C.start)
        add_sparse_gram(problem, out);
    else
        read_dense_fit(la, problem, out, terms);
    for (int j = 0; problem->ridge > 0 && j < n; j++)
        out->values[(size_t)j * (out->ld + 1)] += problem->ridge;
}

/* Two compressed copies of P exist for a moment. */
static bool set_cost(nnqp_problem *qp, const nnqp_problem *fit)
{
    for (int i = 0; i < fit->C.rows; i++) {
        const double weighted = problem_weight(fit, i) * fit->d[i];
        row_add(matrix_get_row(&fit->C, i), -weighted, qp->q);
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
