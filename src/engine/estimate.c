#include "src/engine/estimate.h"

#include "lib/sizes.h"

/* A dense solve passes over its squares and the matrices, factors the cost unless that is diagonal,
 * and factors the active rows. A quarter of the inequalities are taken to end active. */
#define DENSE_AN_ENTRY 20
#define DENSE_A_CUBE 0.02
#define DENSE_AN_ACTIVE_ROW 2000
#define DENSE_AN_ACTIVE_CUBE 0.1
#define ACTIVE_SHARE 0.25

/* A sparse one takes a dozen factorisations, and some dozens of passes over the factor. */
#define SPARSE_A_START 5e4
#define SPARSE_A_NODE 1200
#define SPARSE_AN_ENTRY_OF_C 90
#define SPARSE_AN_ENTRY 400
#define SPARSE_AN_OPERATION 0.4

/* A P that is stored dense is sparse enough if these few rows are at most this full. */
enum { SAMPLED_ROWS = 4 };
#define MOST_DENSITY 0.3

static double likely_active(int count, const double *low, const double *high)
{
    int equalities = 0, inequalities = 0;
    for (int k = 0; k < count; k++) {
        equalities += low[k] == high[k];
        inequalities += low[k] < high[k] && (low[k] > -INFINITY || high[k] < INFINITY);
    }
    return equalities + ACTIVE_SHARE * inequalities;
}

double dense_time(const nnqp_problem *p, bool slack)
{
    const double added = slack ? p->C.rows : 0, n = p->n + added;
    const double active =
        lesser(added + likely_active(p->A.rows, p->l, p->u) + likely_active(p->n, p->lb, p->ub), n);
    const bool diagonal = !p->least_squares && matrix_stored(&p->P) <= (size_t)p->n;
    return DENSE_AN_ENTRY * (n * n + (double)(matrix_stored(&p->A) + matrix_stored(&p->C))) +
           (diagonal ? 0 : DENSE_A_CUBE * n * n * n) +
           active * (DENSE_AN_ACTIVE_ROW + DENSE_AN_ACTIVE_CUBE * active * n);
}

double sparse_time(const nnqp_problem *p, double entries, double operations)
{
    return SPARSE_A_START + SPARSE_A_NODE * ((double)p->n + p->A.rows) +
           SPARSE_AN_ENTRY_OF_C * (double)matrix_stored(&p->C) + SPARSE_AN_ENTRY * entries +
           SPARSE_AN_OPERATION * operations;
}

static double sampled_nonzeros(const matrix *a)
{
    double count = 0;
    for (long k = 0; k < SAMPLED_ROWS; k++) {
        const matrix_row row =
            matrix_get_row(a, (int)((2 * k + 1) * a->rows / (2L * SAMPLED_ROWS)));
        count += (double)row_nonzeros(row);
    }
    return count / SAMPLED_ROWS * a->rows;
}

double least_sparse_time(const nnqp_problem *p, bool slack)
{
    const double n = p->n, rows = (double)matrix_stored(&p->A);
    if (slack || (p->least_squares && p->C.rows < p->n))
        return sparse_time(p, n + rows + (double)matrix_stored(&p->C), 0);
    if (p->least_squares) {
        const double mean_row = (double)matrix_stored(&p->C) / larger(p->C.rows, 1);
        return p->C.start ? sparse_time(p, n * mean_row + rows, 0) : INFINITY;
    }
    const double cost = p->P.start ? (double)matrix_stored(&p->P) : sampled_nonzeros(&p->P);
    return p->P.start || cost <= MOST_DENSITY * n * n ? sparse_time(p, (n + cost) / 2 + rows, 0)
                                                      : INFINITY;
}

int flat_variables(const nnqp_problem *p)
{
    int count = 0;
    for (int j = 0; j < p->P.rows; j++)
        count += matrix_entry(&p->P, j, j) == 0;
    return count;
}

int harmless_flat_variables(const nnqp_problem *p)
{
    enum { ONE_IN = 25 };
    return p->n / ONE_IN;
}

bool is_plainly_singular(const nnqp_problem *p)
{
    return problem_is_wide(p) || flat_variables(p) > harmless_flat_variables(p);
}
