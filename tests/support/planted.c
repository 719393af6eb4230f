#include "tests/support/planted.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void require(bool condition)
{
    if (!condition)
        abort();
}

static double *zeros(int count)
{
    double *values = vector_filled((size_t)count, 0);
    require(values);
    return values;
}

static double *row_of(const matrix *a, int i)
{
    return a->values + (size_t)i * (size_t)a->cols;
}

static double dot(int n, const double *x, const double *y)
{
    long double sum = 0;
    for (int j = 0; j < n; j++)
        sum += (long double)x[j] * y[j];
    return (double)sum;
}

static void add(int n, double factor, const double *x, double *y)
{
    for (int j = 0; j < n; j++)
        y[j] += factor * x[j];
}

static matrix random_matrix(rng *r, int rows, int cols)
{
    return (matrix){rows, cols, NULL, NULL, random_array(r, (size_t)rows * (size_t)cols)};
}

static matrix orthonormal_rows(rng *r, int rows, int cols)
{
    matrix q = random_matrix(r, rows, cols);
    for (int i = 0; i < rows; i++) {
        double *row = row_of(&q, i);
        for (int pass = 0; pass < 2; pass++)
            for (int k = 0; k < i; k++)
                add(cols, -dot(cols, row, row_of(&q, k)), row_of(&q, k), row);
        add(cols, 1 / sqrt(dot(cols, row, row)) - 1, row, row);
    }
    return q;
}

static double singular_value(const recipe *what, int i)
{
    const int rank = what->n - what->nullity;
    return rank > 1 ? pow(what->condition, -(double)i / (rank - 1)) : 1;
}

/* left' diag(singular values) right */
static matrix with_spectrum(const recipe *what, const matrix *left, const matrix *right)
{
    matrix out;
    require(matrix_create_dense(&out, left->cols, right->cols));
    for (int k = 0; k < what->n - what->nullity; k++)
        for (int i = 0; i < out.rows; i++)
            add(out.cols, singular_value(what, k) * row_of(left, k)[i], row_of(right, k),
                row_of(&out, i));
    return out;
}

/* Bounds around `value`, and a multiplier that suits them. `rate` is how the ray changes it. */
static double plant_bounds(rng *r, const recipe *what, double value, double rate, double *low,
                           double *high)
{
    *low = random_below(r, 2) ? value - random_uniform(r, 0.1, 2) : -INFINITY;
    *high = random_below(r, 2) ? value + random_uniform(r, 0.1, 2) : INFINITY;
    double multiplier = 0;
    if (random_uniform(r, 0, 1) < what->active) {
        const int kind = random_below(r, 7);
        multiplier = (kind % 2 ? -1 : 1) * random_uniform(r, 0.1, 1);
        *(kind % 2 ? low : high) = value;
        if (kind == 6)
            *low = value;
    }
    if (rate != 0)
        *(rate > 0 ? high : low) = copysign(INFINITY, rate);
    return what->degenerate && random_below(r, 3) == 0 ? 0 : multiplier;
}

/* Returns A'y + z. */
static double *plant_constraints(rng *r, const recipe *what, nnqp_problem *p, const double *x,
                                 const double *ray)
{
    const int n = what->n;
    double *force = zeros(n);
    p->A = random_matrix(r, what->m, n);
    p->l = zeros(what->m), p->u = zeros(what->m), p->lb = zeros(n), p->ub = zeros(n);
    for (int i = 0; i < what->m; i++) {
        double *row = row_of(&p->A, i);
        if (what->degenerate && i > 0 && random_below(r, 4) == 0) {
            memset(row, 0, (size_t)n * sizeof *row);
            add(n, random_normal(r), row_of(&p->A, random_below(r, i)), row);
        }
        const double rate = ray ? dot(n, row, ray) : 0;
        add(n, plant_bounds(r, what, dot(n, row, x), rate, &p->l[i], &p->u[i]), row, force);
    }
    for (int j = 0; j < n; j++)
        force[j] += plant_bounds(r, what, x[j], ray ? ray[j] : 0, &p->lb[j], &p->ub[j]);
    return force;
}

/* The last row becomes a combination of others, with a bound that they rule out. */
static void plant_conflict(rng *r, nnqp_problem *p, const double *x)
{
    const int last = p->A.rows - 1, parts = 1 + random_below(r, last < p->n ? last : p->n);
    double *row = row_of(&p->A, last), reach = 0;
    memset(row, 0, (size_t)p->n * sizeof *row);
    for (int i = 0; i < parts; i++) {
        const double share = random_uniform(r, 0.5, 2);
        p->u[i] = fmin(p->u[i], dot(p->n, row_of(&p->A, i), x) + 1);
        add(p->n, share, row_of(&p->A, i), row);
        reach += share * p->u[i];
    }
    p->l[last] = reach + pow(10, random_uniform(r, -4, 0));
    p->u[last] = INFINITY;
}

static double plant_quadratic(const recipe *what, nnqp_problem *p, const matrix *basis,
                              const double *x, const double *force)
{
    p->P = with_spectrum(what, basis, basis);
    p->q = zeros(p->n);
    double objective = 0;
    for (int j = 0; j < p->n; j++)
        for (int k = 0; k < j; k++)
            row_of(&p->P, j)[k] = row_of(&p->P, k)[j];
    for (int j = 0; j < p->n; j++) {
        const double curved = dot(p->n, row_of(&p->P, j), x);
        p->q[j] = -curved - force[j];
        objective += x[j] * (curved / 2 + p->q[j]);
    }
    return objective;
}

/* The misfit that balances the force. With a null space none does, and the fit is exact. */
static double plant_fit(rng *r, const recipe *what, nnqp_problem *p, const matrix *basis,
                        const double *x, const double *force)
{
    matrix left = orthonormal_rows(r, what->n - what->nullity, what->samples);
    p->least_squares = true;
    p->C = with_spectrum(what, &left, basis);
    p->d = zeros(what->samples);
    for (int k = 0; what->nullity == 0 && k < p->n; k++)
        add(what->samples,
            dot(p->n, row_of(basis, k), force) / what->condition / singular_value(what, k),
            row_of(&left, k), p->d);
    const double objective = dot(what->samples, p->d, p->d) / 2;
    for (int i = 0; i < what->samples; i++)
        p->d[i] += dot(p->n, row_of(&p->C, i), x);
    matrix_free(&left);
    return objective;
}

planted plant(rng *r, recipe what)
{
    planted out = {calloc(1, sizeof *out.problem), random_array(r, (size_t)what.n), 0};
    nnqp_problem *p = out.problem;
    require(p);
    p->n = what.n;
    matrix basis = orthonormal_rows(r, what.n, what.n);
    const double *ray = what.outcome == NNQP_UNBOUNDED ? row_of(&basis, what.n - 1) : NULL;
    double *force = plant_constraints(r, &what, p, out.x, ray);
    if (ray)
        add(p->n, 1 - dot(p->n, force, ray), ray, force);
    if (what.outcome == NNQP_INFEASIBLE)
        plant_conflict(r, p, out.x);
    out.objective = what.samples > 0 ? plant_fit(r, &what, p, &basis, out.x, force)
                                     : plant_quadratic(&what, p, &basis, out.x, force);
    require(problem_finish(p, NULL) == NNQP_OK);
    matrix_free(&basis);
    free(force);
    return out;
}

void planted_free(planted *p)
{
    nnqp_problem_free(p->problem);
    free(p->x);
}

static void scale_matrix(matrix *a, double factor, const double *rows, const double *columns)
{
    for (int i = 0; i < a->rows; i++) {
        const matrix_row row = matrix_get_row(a, i);
        for (int k = 0; k < row.count; k++)
            a->values[row.values - a->values + k] *=
                factor * ((rows ? rows[i] : 1) * columns[row_column(row, k)]);
    }
}

void change_units(rng *r, planted *p, double cost, double rows, double spread)
{
    nnqp_problem *q = p->problem;
    double *row = zeros(q->A.rows), *column = zeros(q->n);
    for (int i = 0; i < q->A.rows; i++) {
        row[i] = rows * pow(spread, random_uniform(r, -1, 1));
        q->l[i] *= row[i];
        q->u[i] *= row[i];
    }
    for (int j = 0; j < q->n; j++) {
        column[j] = pow(spread, random_uniform(r, -1, 1));
        q->q[j] *= cost * column[j];
        q->lb[j] /= column[j];
        q->ub[j] /= column[j];
        p->x[j] /= column[j];
    }
    for (int i = 0; i < q->C.rows; i++)
        q->d[i] *= sqrt(cost);
    scale_matrix(&q->A, 1, row, column);
    scale_matrix(&q->P, cost, column, column);
    scale_matrix(&q->C, sqrt(cost), NULL, column);
    p->objective *= cost;
    free(row);
    free(column);
}

nnqp_solver *solved(const nnqp_problem *problem, nnqp_form form, nnqp_engine engine)
{
    nnqp_solver *solver = nnqp_solver_create(problem);
    require(solver && nnqp_set_option(solver, NNQP_FORM, form) == NNQP_OK &&
            nnqp_set_option(solver, NNQP_ENGINE, engine) == NNQP_OK &&
            nnqp_solve(solver) == NNQP_OK);
    return solver;
}

double relative_distance(int n, const double *got, const double *wanted)
{
    double difference = 0, size = DBL_MIN;
    for (int j = 0; j < n; j++) {
        difference = isnan(got[j]) ? INFINITY : fmax(difference, fabs(got[j] - wanted[j]));
        size = fmax(size, fabs(wanted[j]));
    }
    return difference / size;
}
