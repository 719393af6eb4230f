#include "src/check/evaluate.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"
#include "src/check/normal.h"

/* The entries of a band of C, which stays in the first cache between two products. */
enum { BAND_ENTRIES = 2048 };

/* A row that is this share of its size inside its bounds is beyond the reach of a last correction.
 */
#define CLEAR_SLACK 1e-3

/* Short rows leave much of a vector idle, so many of them are transposed, a band at a time. */
enum { NARROW_COLUMNS = 12, NARROW_BAND = 256 };

static bool is_narrow(const matrix *a)
{
    return !a->start && a->cols <= NARROW_COLUMNS && a->rows >= NARROW_BAND / 4;
}

/* From this many entries, a solve lasts long enough for the widest vectors. */
enum { LONG_SOLVE = 1 << 14 };

void evaluation_lay_out(evaluation *e, arena *memory, const nnqp_problem *problem)
{
    const size_t n = (size_t)problem->n, m = (size_t)problem->A.rows;
    const size_t samples = (size_t)problem->C.rows;
    if (matrix_stored(&problem->C) + matrix_stored(&problem->A) >= LONG_SOLVE)
        e->la.k = kernels_best();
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

/* dual += A'x on rows first to last - 1, and its size with it. */
static void add_transposed(evaluation *e, const matrix *a, int first, int last, const double *x,
                           const double *x_low, const double *x_size, bool extended)
{
    double *plain = extended ? e->scratch : e->dual.high;
    if (extended)
        clear_values(plain, a->cols);
    e->la.k->combine_sized(a, first, last, x, x_size, plain, e->dual_size);
    if (extended)
        e->la.k->combine_wide(a, first, last, x, x_low, e->dual);
}

static void quadratic_gradient(evaluation *e, const nnqp_problem *p, const point *at, bool extended)
{
    int nonzeros = 0;
    for (int j = 0; j < p->n; j++)
        nonzeros += at->x[j] != 0;
    /* P is symmetric, so the rows of the variables at zero need not be read. */
    if (2 * nonzeros < p->n) {
        clear_dual(e, p->n);
        add_transposed(e, &p->P, 0, p->P.rows, at->x, at->x_low, at->x, extended);
    } else {
        multiply(e, &p->P, at, extended, e->dual, e->dual_size);
    }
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

/* Turn Cx into W (Cx - d) on rows first to last - 1, where a NULL d is zero. The objective and its
 * size gain the weighted squares of the misfits and of their sizes. */
static void weigh_misfit(evaluation *e, const nnqp_problem *p, const double *d, int first, int last,
                         bool extended)
{
    double *restrict high = e->misfit.high, *restrict low = e->misfit.low;
    double *restrict size = e->misfit_size;
    for (int i = first; d && i < last; i++) {
        high[i] -= extended ? 0 : d[i];
        size[i] += fabs(d[i]);
    }
    for (int i = first; extended && i < last; i++) {
        wide_add(d ? -d[i] : 0, &high[i], &low[i]);
        wide_normalise(&high[i], &low[i]);
    }
    if (!p->weights) {
        e->objective += e->la.k->dot(last - first, high + first, high + first);
        e->objective_size += e->la.k->dot(last - first, size + first, size + first);
    }
    for (int i = first; p->weights && i < last; i++) {
        const double misfit = high[i], misfit_low = extended ? low[i] : 0;
        high[i] = extended ? 0 : p->weights[i] * misfit;
        low[i] = 0;
        if (extended)
            wide_add_product(p->weights[i], misfit, misfit_low, &high[i], &low[i]);
        e->objective_size += p->weights[i] * size[i] * size[i];
        size[i] *= p->weights[i];
        e->objective += high[i] * misfit;
    }
}

/* Both products on a band of a narrow C, by way of its columns. */
static void add_narrow_band(evaluation *e, const nnqp_problem *p, const double *d, const point *at,
                            int first, int last, bool extended)
{
    const kernels *k = e->la.k;
    const int n = p->n, rows = last - first;
    _Alignas(64) double values[NARROW_COLUMNS * NARROW_BAND];
    double high[NARROW_COLUMNS], low[NARROW_COLUMNS] = {0}, sizes[NARROW_COLUMNS];
    const matrix columns = {n, rows, NULL, NULL, values};
    const wide_vector misfit = {e->misfit.high + first, e->misfit.low + first};
    double *size = e->misfit_size + first;
    k->transpose(&(panel){rows, n, matrix_get_row(&p->C, first).values, (size_t)n, false}, values,
                 (size_t)rows);
    clear_values(misfit.high, rows);
    clear_values(size, rows);
    k->combine_sized(&columns, 0, n, at->x, at->x, misfit.high, size);
    if (extended) {
        clear_values(misfit.high, rows);
        clear_values(misfit.low, rows);
        k->combine_wide(&columns, 0, n, at->x, at->x_low, misfit);
    }
    weigh_misfit(e, p, d, first, last, extended);
    k->multiply_sized(&columns, 0, n, size, high, sizes);
    if (extended)
        k->multiply_wide(&columns, 0, n, misfit.high, misfit.low, (wide_vector){high, low});
    else
        k->multiply(&(panel){n, rows, values, (size_t)rows, false}, misfit.high, high);
    for (int j = 0; j < n; j++) {
        wide_add(high[j], &e->dual.high[j], &e->dual.low[j]);
        e->dual.low[j] += low[j];
        e->dual_size[j] += sizes[j];
    }
}

/* dual = C'W (Cx - d), reading C once. */
static void squares_gradient(evaluation *e, const nnqp_problem *p, const double *d, const point *at,
                             bool extended)
{
    const bool narrow = is_narrow(&p->C);
    const int band = p->C.start ? p->C.rows
                     : narrow   ? NARROW_BAND
                                : (BAND_ENTRIES / p->n / SUMMED_ROWS + 1) * SUMMED_ROWS;
    product_job forward = {e->la.k, &p->C, at, extended, e->misfit, e->misfit_size};
    clear_dual(e, p->n);
    e->objective = e->objective_size = 0;
    for (int first = 0, last; first < p->C.rows; first = last) {
        last = first + fewer(band, p->C.rows - first);
        if (narrow) {
            add_narrow_band(e, p, d, at, first, last, extended);
            continue;
        }
        multiply_range(&forward, first, last);
        weigh_misfit(e, p, d, first, last, extended);
        add_transposed(e, &p->C, first, last, e->misfit.high, e->misfit.low, e->misfit_size,
                       extended);
    }
    e->objective_size = sqrt(e->objective) * sqrt(e->objective_size);
    e->objective /= 2;
}

static void add_ridge(evaluation *e, const nnqp_problem *p, const point *at)
{
    for (int j = 0; p->ridge > 0 && j < p->n; j++) {
        wide_add_product(p->ridge, at->x[j], at->x_low ? at->x_low[j] : 0, &e->dual.high[j],
                         &e->dual.low[j]);
        e->dual_size[j] += p->ridge * fabs(at->x[j]);
        e->objective += p->ridge * at->x[j] * at->x[j] / 2;
    }
}

static void fit_gradient(evaluation *e, const nnqp_problem *p, const point *at, bool extended)
{
    if (e->normal && !extended)
        e->rounding *= normal_evaluate(e->normal, at->x, e);
    else
        squares_gradient(e, p, p->d, at, extended);
    add_ridge(e, p, at);
    double low = p->r;
    for (int j = 0; j < p->n; j++) {
        if (p->q[j] == 0)
            continue;
        wide_add(p->q[j], &e->dual.high[j], &e->dual.low[j]);
        wide_add_product(p->q[j], at->x[j], 0, &e->objective, &low);
        e->dual_size[j] += fabs(p->q[j]);
        e->objective_size += fabs(p->q[j] * at->x[j]);
    }
    e->objective += low;
}

static void add_forces(evaluation *e, const nnqp_problem *p, const point *at, bool extended)
{
    add_transposed(e, &p->A, 0, p->A.rows, at->y, NULL, at->y, extended);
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

/* The most additions that a term of A'x passes through. */
static double summed_depth(const matrix *a)
{
    if (is_narrow(a))
        return fewer(a->rows, NARROW_BAND) + (double)a->rows / SUMMED_ROWS;
    return a->start || a->rows < SUMMED_ROWS ? a->rows
                                             : SUMMED_ROWS + (double)a->rows / SUMMED_ROWS;
}

/* A sum of k terms errs by at most k eps/2 times their sizes, and its wide form by the square.
 * In doubles a quick bound on k will do, since doubt only leads on to the wide form. */
static double rounding_share(const evaluation *e, const nnqp_problem *p, bool extended)
{
    enum { SPARE_TERMS = 16 };
    if (!extended)
        return (p->n + summed_depth(&p->A) + summed_depth(&p->C) + SPARE_TERMS) * DBL_EPSILON / 2;
    const double terms = longest_sums(p->least_squares ? &p->C : &p->P, e->scratch) +
                         longest_sums(&p->A, e->scratch) + SPARE_TERMS;
    return terms * DBL_EPSILON * terms * DBL_EPSILON;
}

static void evaluate_dual(evaluation *e, const nnqp_problem *problem, const point *at,
                          bool extended)
{
    e->rounding = rounding_share(e, problem, extended);
    if (problem->least_squares)
        fit_gradient(e, problem, at, extended);
    else
        quadratic_gradient(e, problem, at, extended);
    copy_values(e->cost_size, e->dual_size, problem->n);
    add_forces(e, problem, at, extended);
}

void evaluate(evaluation *e, const nnqp_problem *problem, const point *at, bool extended)
{
    multiply(e, &problem->A, at, extended, e->row, e->row_size);
    evaluate_dual(e, problem, at, extended);
}

static bool is_slack(const evaluation *e, const nnqp_problem *p, const point *at, int i)
{
    const double value = e->row.high[i], margin = CLEAR_SLACK * e->row_size[i];
    return at->y[i] == 0 && value - margin > p->l[i] && value + margin < p->u[i];
}

typedef struct {
    const evaluation *e;
    const nnqp_problem *problem;
    const point *at;
} tight_job;

static void widen_tight_rows(void *context, int first, int last)
{
    const tight_job *job = context;
    for (int i = first; i < last; i++) {
        const int from = i;
        while (i < last && !is_slack(job->e, job->problem, job->at, i))
            i++;
        if (i > from)
            job->e->la.k->multiply_wide(&job->problem->A, from, i, job->at->x, job->at->x_low,
                                        job->e->row);
    }
}

void evaluate_for_step(evaluation *e, const nnqp_problem *problem, const point *at)
{
    const matrix *A = &problem->A;
    multiply(e, A, at, false, e->row, e->row_size);
    linalg_for_rows(&e->la, A->rows, (double)matrix_stored(A) / more(A->rows, 1), widen_tight_rows,
                    &(tight_job){e, problem, at});
    evaluate_dual(e, problem, at, true);
}

void evaluate_direction(evaluation *e, const nnqp_problem *problem, const double *v)
{
    const point at = {.x = v};
    multiply(e, &problem->A, &at, true, e->row, e->row_size);
    if (problem->least_squares)
        squares_gradient(e, problem, NULL, &at, true);
    else
        multiply(e, &problem->P, &at, true, e->dual, e->dual_size);
    add_ridge(e, problem, &at);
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

void evaluate_add_transposed(evaluation *e, const matrix *a, const double *v)
{
    add_transposed(e, a, 0, a->rows, v, NULL, v, true);
}
