#include "src/check/evaluate.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"

enum { NARROW_COLUMNS = 8, NARROW_FROM_ROWS = 32, NARROW_TO_ROWS = 16384 };

static void lay_out_narrow(evaluation *e, arena *memory, const matrix *C)
{
    if (C->start || C->cols > NARROW_COLUMNS || C->rows < NARROW_FROM_ROWS ||
        C->rows > NARROW_TO_ROWS)
        return;
    double *values = arena_take(memory, matrix_stored(C), sizeof(double));
    e->narrow = (matrix){C->cols, C->rows, NULL, NULL, values};
    e->narrow_of = C->values;
    if (values)
        e->la.k->transpose(&(panel){C->rows, C->cols, C->values, (size_t)C->cols, false}, values,
                           (size_t)C->rows);
}

void evaluation_lay_out(evaluation *e, arena *memory, const nnqp_problem *problem)
{
    const size_t n = (size_t)problem->n, m = (size_t)problem->A.rows;
    const size_t samples = (size_t)problem->C.rows;
    e->row.high = arena_take(memory, m, sizeof(double));
    e->row_size = arena_take(memory, m, sizeof(double));
    e->dual.high = arena_take(memory, n, sizeof(double));
    e->dual_size = arena_take(memory, n, sizeof(double));
    e->cost_size = arena_take(memory, n, sizeof(double));
    e->misfit.high = arena_take(memory, samples, sizeof(double));
    e->misfit_size = arena_take(memory, samples, sizeof(double));
    e->row.low = arena_take(memory, m, sizeof(double));
    e->dual.low = arena_take(memory, n, sizeof(double));
    e->scratch = arena_take(memory, n, sizeof(double));
    e->misfit.low = arena_take(memory, samples, sizeof(double));
    lay_out_narrow(e, memory, &problem->C);
}

static void clear_dual(evaluation *e, int n)
{
    clear_values(e->dual.high, n);
    clear_values(e->dual.low, n);
    clear_values(e->dual_size, n);
}

typedef struct {
    const kernels *k;
    const matrix *a;
    const point *at;
    bool extended;
    wide_vector out;
    double *size;
} product_job;

static void multiply_range(void *context, int first, int last)
{
    const product_job *job = context;
    job->k->multiply_sized(job->a, first, last, job->at->x, job->out.high, job->size);
    if (job->extended)
        job->k->multiply_wide(job->a, first, last, job->at->x, job->at->x_low, job->out);
    else
        clear_values(job->out.low + first, last - first);
}

static void multiply(const evaluation *e, const matrix *a, const point *at, bool extended,
                     wide_vector out, double *size)
{
    if (a->rows > 0)
        linalg_for_rows(&e->la, a->rows, (double)matrix_stored(a) / a->rows, multiply_range,
                        &(product_job){e->la.k, a, at, extended, out, size});
}

/* dual += A'x, and its size with it. */
static void add_transposed(evaluation *e, const matrix *a, const double *x, const double *x_low,
                           const double *x_size, bool extended)
{
    double *plain = extended ? e->scratch : e->dual.high;
    if (extended)
        clear_values(plain, a->cols);
    e->la.k->combine_sized(a, 0, a->rows, x, x_size, plain, e->dual_size);
    if (extended)
        e->la.k->combine_wide(a, 0, a->rows, x, x_low, e->dual);
}

static void quadratic_gradient(evaluation *e, const nnqp_problem *p, const point *at, bool extended)
{
    multiply(e, &p->P, at, extended, e->dual, e->dual_size);
    double twice = 2 * p->r, twice_low = 0, size = 0;
    for (int j = 0; j < p->n; j++) {
        double *high = &e->dual.high[j], *low = &e->dual.low[j];
        e->dual_size[j] += fabs(p->q[j]);
        size += fabs(at->x[j]) * e->dual_size[j];
        if (extended) {
            wide_add(p->q[j], high, low);
            wide_add_product(at->x[j], *high, *low, &twice, &twice_low);
            wide_add_product(at->x[j], p->q[j], 0, &twice, &twice_low);
        } else {
            *high += p->q[j];
            twice += at->x[j] * (*high + p->q[j]);
        }
    }
    e->objective = (twice + twice_low) / 2;
    e->objective_size = size;
}

/* misfit = W (Cx - d). */
static void weigh_misfit(evaluation *e, const nnqp_problem *p, bool extended)
{
    const int rows = p->C.rows;
    double *restrict high = e->misfit.high, *restrict low = e->misfit.low;
    double *restrict size = e->misfit_size;
    const double *restrict d = p->d;
    for (int i = 0; i < rows; i++) {
        double sum = high[i], error = low[i];
        if (extended) {
            wide_add(-d[i], &sum, &error);
            wide_normalise(&sum, &error);
        } else {
            sum -= d[i];
        }
        high[i] = sum;
        low[i] = error;
        size[i] += fabs(d[i]);
    }
    double twice = p->weights ? 0 : e->la.k->dot(rows, high, high);
    double twice_size = p->weights ? 0 : e->la.k->dot(rows, size, size);
    for (int i = 0; p->weights && i < rows; i++) {
        const double misfit = high[i], misfit_low = low[i];
        high[i] = low[i] = 0;
        wide_add_product(p->weights[i], misfit, misfit_low, &high[i], &low[i]);
        twice_size += p->weights[i] * size[i] * size[i];
        size[i] *= p->weights[i];
        twice += high[i] * misfit;
    }
    e->objective = twice / 2 + p->r;
    e->objective_size = sqrt(twice) * sqrt(twice_size);
}

static bool has_narrow(const evaluation *e, const nnqp_problem *p)
{
    return e->narrow.rows > 0 && e->narrow_of == p->C.values;
}

/* Cx, as a combination of C's columns. */
static void multiply_narrow(evaluation *e, const point *at, bool extended)
{
    const matrix *columns = &e->narrow;
    clear_values(e->misfit.high, columns->cols);
    clear_values(e->misfit.low, columns->cols);
    clear_values(e->misfit_size, columns->cols);
    e->la.k->combine_sized(columns, 0, columns->rows, at->x, at->x, e->misfit.high, e->misfit_size);
    if (extended) {
        clear_values(e->misfit.high, columns->cols);
        e->la.k->combine_wide(columns, 0, columns->rows, at->x, at->x_low, e->misfit);
    }
}

/* dual = C' misfit, as products with C's columns. */
static void multiply_narrow_back(evaluation *e, bool extended)
{
    const matrix *columns = &e->narrow;
    const kernels *k = e->la.k;
    k->multiply_sized(columns, 0, columns->rows, e->misfit_size, e->scratch, e->dual_size);
    if (extended)
        k->multiply_wide(columns, 0, columns->rows, e->misfit.high, e->misfit.low, e->dual);
    else
        k->multiply(
            &(panel){columns->rows, columns->cols, columns->values, (size_t)columns->cols, false},
            e->misfit.high, e->dual.high);
}

static void least_squares_gradient(evaluation *e, const nnqp_problem *p, const point *at,
                                   bool extended)
{
    if (has_narrow(e, p))
        multiply_narrow(e, at, extended);
    else
        multiply(e, &p->C, at, extended, e->misfit, e->misfit_size);
    weigh_misfit(e, p, extended);
    clear_dual(e, p->n);
    if (has_narrow(e, p))
        multiply_narrow_back(e, extended);
    else
        add_transposed(e, &p->C, e->misfit.high, e->misfit.low, e->misfit_size, extended);
    for (int j = 0; p->ridge > 0 && j < p->n; j++) {
        wide_add_product(p->ridge, at->x[j], at->x_low ? at->x_low[j] : 0, &e->dual.high[j],
                         &e->dual.low[j]);
        e->dual_size[j] += p->ridge * fabs(at->x[j]);
        e->objective += p->ridge * at->x[j] * at->x[j] / 2;
    }
}

void evaluate_fit_at_origin(evaluation *e, const nnqp_problem *problem)
{
    const matrix *C = &problem->C;
    const kernels *k = e->la.k;
    double *misfit = e->misfit.high;
    k->scale(C->rows, -1, problem->d, misfit);
    for (int i = 0; problem->weights && i < C->rows; i++)
        misfit[i] *= problem->weights[i];
    e->objective = problem->r - k->dot(C->rows, misfit, problem->d) / 2;
    clear_dual(e, C->cols);
    if (has_narrow(e, problem))
        k->multiply(&(panel){C->cols, C->rows, e->narrow.values, (size_t)C->rows, false}, misfit,
                    e->dual.high);
    else if (C->start)
        k->combine_sized(C, 0, C->rows, misfit, misfit, e->dual.high, e->dual_size);
    else
        linalg_combine(&e->la, &(panel){C->rows, C->cols, C->values, (size_t)C->cols, false}, 1,
                       misfit, e->dual.high);
}

static void add_forces(evaluation *e, const nnqp_problem *p, const point *at, bool extended)
{
    add_transposed(e, &p->A, at->y, NULL, at->y, extended);
    for (int j = 0; j < p->n; j++) {
        double high = e->dual.high[j], low = e->dual.low[j];
        wide_add(at->z[j], &high, &low);
        e->dual.high[j] = high + low;
        e->dual_size[j] += fabs(at->z[j]);
    }
}

/* The most entries in a row of `a`, plus the most in a column. */
static double longest_sums(const matrix *a, double *column_counts)
{
    if (!a->start)
        return (double)a->rows + a->cols;
    int longest_row = 0;
    clear_values(column_counts, a->cols);
    for (int i = 0; i < a->rows; i++)
        longest_row = more(longest_row, a->start[i + 1] - a->start[i]);
    for (int k = 0; k < a->start[a->rows]; k++)
        column_counts[a->index[k]]++;
    return longest_row + largest_size(a->cols, column_counts);
}

/* A sum of k terms errs by at most k eps/2 times their sizes, and its wide form by the square.
 * In doubles a quick bound on k will do, since doubt only leads on to the wide form. */
static double rounding_share(const evaluation *e, const nnqp_problem *p, bool extended)
{
    enum { SPARE_TERMS = 16 };
    if (!extended)
        return ((double)p->n + p->A.rows + p->C.rows + SPARE_TERMS) * DBL_EPSILON / 2;
    const double terms = longest_sums(p->least_squares ? &p->C : &p->P, e->scratch) +
                         longest_sums(&p->A, e->scratch) + SPARE_TERMS;
    return terms * DBL_EPSILON * terms * DBL_EPSILON;
}

void evaluate(evaluation *e, const nnqp_problem *problem, const point *at, bool extended)
{
    multiply(e, &problem->A, at, extended, e->row, e->row_size);
    if (problem->least_squares)
        least_squares_gradient(e, problem, at, extended);
    else
        quadratic_gradient(e, problem, at, extended);
    copy_values(e->cost_size, e->dual_size, problem->n);
    add_forces(e, problem, at, extended);
    e->rounding = rounding_share(e, problem, extended);
}

void evaluate_direction(evaluation *e, const nnqp_problem *problem, const double *v)
{
    const point at = {.x = v};
    multiply(e, &problem->A, &at, true, e->row, e->row_size);
    multiply(e, &problem->P, &at, true, e->dual, e->dual_size);
    for (int j = 0; j < problem->n; j++)
        wide_normalise(&e->dual.high[j], &e->dual.low[j]);
    for (int i = 0; i < problem->A.rows; i++)
        wide_normalise(&e->row.high[i], &e->row.low[i]);
}

void evaluate_forces(evaluation *e, const nnqp_problem *problem, const double *y, const double *z)
{
    clear_dual(e, problem->n);
    add_forces(e, problem, &(point){.y = y, .z = z}, true);
}
