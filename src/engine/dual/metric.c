/* The engines are blind to the units of a variable that has curvature. One that has none takes its
 * units from the constraints: equilibrate them, then find how large x and the gradient are. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"

#include <math.h>

enum { SWEEPS = 8 };

static double reciprocal_or(double value, double otherwise)
{
    return value > 0 && isfinite(1 / value) && isfinite(value) ? 1 / value : otherwise;
}

static double balance_row(matrix_row row, const double *column, double *column_sum)
{
    double sum = 0;
    for (int k = 0; k < row.count; k++)
        sum += row.values[k] * row.values[k] * column[row_column(row, k)];
    const double factor = reciprocal_or(sum, 0);
    row_add_squares(row, factor, column_sum);
    return factor;
}

/* Squared scales that give the rows and columns of (A; q') about equal lengths. */
static void equilibrate(const nnqp_problem *p, double *row, double *column, double *column_sum)
{
    const double balance = (p->A.rows + 1.0) / p->n;
    for (int j = 0; j < p->n; j++)
        column[j] = 1;
    for (int sweep = 0; sweep <= SWEEPS; sweep++) {
        clear_values(column_sum, p->n);
        for (int i = 0; i < p->A.rows; i++)
            row[i] = balance_row(matrix_get_row(&p->A, i), column, column_sum);
        balance_row((matrix_row){p->n, NULL, p->q}, column, column_sum);
        for (int j = 0; sweep < SWEEPS && j < p->n; j++)
            column[j] = reciprocal_or(column_sum[j] / balance, column[j]);
    }
}

typedef struct {
    double logarithms;
    int count;
} geometric_mean;

static void include(geometric_mean *mean, double value)
{
    if (isnormal(value)) {
        mean->logarithms += log(fabs(value));
        mean->count++;
    }
}

static double value_of(geometric_mean mean)
{
    return mean.count > 0 ? exp(mean.logarithms / mean.count) : 1;
}

/* The curvature that each flat variable feels through the rows that tie it to curved ones: in the
 * slack form, exactly the diagonal of C'C. */
static void borrow_curvature(const nnqp_problem *p, const double *metric, double *borrowed)
{
    clear_values(borrowed, p->n);
    for (int i = 0; i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        double give = 0;
        for (int k = 0; k < row.count; k++)
            give += row.values[k] * row.values[k] * reciprocal_or(metric[row_column(row, k)], 0);
        row_add_squares(row, reciprocal_or(give, 0), borrowed);
    }
}

void metric_for_flat_variables(dense_engine *e, const nnqp_problem *p)
{
    double *metric = e->hessian.metric, *row = e->scratch[0], *column = e->scratch[1];
    int flat = 0;
    for (int j = 0; j < p->n; j++)
        flat += metric[j] == 0;
    if (flat == 0)
        return;
    equilibrate(p, row, column, e->scratch[2]);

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
    borrow_curvature(p, metric, borrowed);
    for (int j = 0; j < p->n; j++)
        if (metric[j] == 0)
            metric[j] = slope == 0 && borrowed[j] > 0 ? borrowed[j] : typical / column[j];
}
