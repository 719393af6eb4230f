/* The engines are blind to the units of a variable that has curvature. One that has none takes its
 * units from the constraints: equilibrate them, then find how large x and the gradient are. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "lib/dense/squares.h"
#include "lib/sizes.h"

#include <math.h>

/* Equilibration ends once no squared scale changes by this factor. */
#define SETTLED 2
enum { MOST_SWEEPS = 8 };

static double reciprocal_or(double value, double otherwise)
{
    return value > 0 && isfinite(1 / value) && isfinite(value) ? 1 / value : otherwise;
}

/* Give each row unit length under the squared scales `column`, and add up the columns' squares. */
static void balance_rows(const kernels *k, const matrix *a, const double *column, double *row,
                         double *column_sum)
{
    squares_multiply(k, a, column, row);
    for (int i = 0; i < a->rows; i++)
        row[i] = reciprocal_or(row[i], 0);
    squares_combine(k, a, row, column_sum);
}

/* Squared scales that give the rows and columns of (A; q') about equal lengths. */
static void equilibrate(const kernels *k, const nnqp_problem *p, double *row, double *column,
                        double *column_sum)
{
    const double balance = (p->A.rows + 1.0) / p->n;
    for (int j = 0; j < p->n; j++)
        column[j] = 1;
    for (int sweep = 0;; sweep++) {
        double cost_row, *next = column_sum;
        clear_values(column_sum, p->n);
        balance_rows(k, &p->A, column, row, column_sum);
        balance_rows(k, &(matrix){1, p->n, .values = p->q}, column, &cost_row, column_sum);
        bool settled = true;
        for (int j = 0; j < p->n; j++) {
            next[j] = reciprocal_or(column_sum[j] / balance, column[j]);
            settled &= next[j] < SETTLED * column[j] && column[j] < SETTLED * next[j];
        }
        if (settled || sweep == MOST_SWEEPS)
            return;
        copy_values(column, next, p->n);
    }
}

typedef struct {
    double logarithms;
    int count;
} geometric_mean;

static void include(geometric_mean *mean, double value)
{
    if (isnormal(value)) {
        mean->logarithms += rough_log2(value);
        mean->count++;
    }
}

static double value_of(geometric_mean mean)
{
    return mean.count > 0 ? exp2(mean.logarithms / mean.count) : 1;
}

/* The curvature that each flat variable feels through the rows that tie it to curved ones: in the
 * slack form, exactly the diagonal of C'C. */
static void borrow_curvature(dense_engine *e, const nnqp_problem *p, double *borrowed)
{
    double *compliance = e->scratch[3];
    for (int j = 0; j < p->n; j++)
        compliance[j] = reciprocal_or(e->hessian.metric[j], 0);
    clear_values(borrowed, p->n);
    balance_rows(e->la.k, &p->A, compliance, e->scratch[0], borrowed);
}

void metric_for_flat_variables(dense_engine *e, const nnqp_problem *p)
{
    double *metric = e->hessian.metric, *row = e->scratch[0], *column = e->scratch[1];
    int flat = 0;
    for (int j = 0; j < p->n; j++)
        flat += metric[j] == 0;
    if (flat == 0)
        return;
    equilibrate(e->la.k, p, row, column, e->scratch[2]);

    geometric_mean extent = {0}, curvature = {0};
    for (int i = 0; i < p->A.rows; i++) {
        include(&extent, p->l[i] * sqrt(row[i]));
        include(&extent, p->u[i] * sqrt(row[i]));
    }
    double slope = 0;
    for (int j = 0; j < p->n; j++) {
        include(&extent, p->lb[j] / sqrt(column[j]));
        include(&extent, p->ub[j] / sqrt(column[j]));
        include(&curvature, metric[j] * column[j]);
        slope = fmax(slope, fabs(p->q[j]) * sqrt(column[j]));
    }
    const double typical = slope > 0 ? slope / value_of(extent) : value_of(curvature);
    double *borrowed = e->scratch[2];
    if (slope == 0)
        borrow_curvature(e, p, borrowed);
    for (int j = 0; j < p->n; j++)
        if (metric[j] == 0)
            metric[j] = slope == 0 && borrowed[j] > 0 ? borrowed[j] : typical / column[j];
}
