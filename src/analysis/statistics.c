#include "src/analysis/statistics.h"

#include "src/analysis/statistics_basis.h"
#include "src/analysis/statistics_factor.h"

#include <math.h>
#include <stdlib.h>

/* In a direction that the data cannot see, an entry below this share of the terms is rounding. */
static const double negligible = 1e-7;

/* From this condition a deviation is refined, if that takes no more products than this in all. */
static const double doubtful_condition = 3e4, most_products = 5e7;

static bool any_positive(const double *values, int count)
{
    for (int k = 0; values && k < count; k++)
        if (values[k] > 0)
            return true;
    return false;
}

static bool is_penalised(const nnqp_problem *p)
{
    return p->ridge > 0 || p->smooth > 0 || any_positive(p->lasso, p->n) ||
           any_positive(p->soft, p->A.rows) || !problem_is_pure_fit(p);
}

/* A constant column of the user's own is an intercept too, and a curve holds every constant. */
static bool has_constant(const nnqp_problem *p)
{
    if (p->intercept || p->knots || p->C.rows < 2)
        return p->intercept || p->knots;
    const matrix_row top = matrix_get_row(&p->C, 0);
    for (int k = 0; k < top.count; k++) {
        int i = 1;
        while (i < p->C.rows && matrix_entry(&p->C, i, row_column(top, k)) == top.values[k])
            i++;
        if (i == p->C.rows && top.values[k] != 0)
            return true;
    }
    return false;
}

/* Sets rows and r_squared, and returns the weighted sum of the squared residuals. */
static double measure_misfit(const nnqp_problem *p, const double *x, statistics *s)
{
    double weight = 0, sum = 0, misfit = 0, spread = 0;
    for (int i = 0; i < p->C.rows; i++) {
        s->rows += problem_weight(p, i) > 0;
        weight += problem_weight(p, i);
        sum += problem_weight(p, i) * (p->d[i] - p->d[0]);
    }
    const double mean = s->centred && weight > 0 ? p->d[0] + sum / weight : 0;
    for (int i = 0; i < p->C.rows; i++) {
        const double residual = row_residual(matrix_get_row(&p->C, i), x, p->d[i]);
        misfit += problem_weight(p, i) * residual * residual;
        spread += problem_weight(p, i) * (p->d[i] - mean) * (p->d[i] - mean);
    }
    s->r_squared = spread > 0 ? 1 - misfit / spread : NAN;
    return misfit;
}

static bool moves_along(matrix_row z, const double *direction)
{
    return fabs(row_dot(z, direction)) > negligible * row_size(z, direction);
}

/* The deviation is the largest z'v / |Bv| over all v. So with v from the factor, and Bv from the
 * data in extended precision, its error is the square of the factor's own. */
static double refined_deviation(const nnqp_problem *p, const matrix *basis,
                                const design_factor *factor, matrix_row z, double *work)
{
    double *x = work, *v = work + p->n, squares = 0;
    factor_solve(factor, z, v);
    for (int j = 0; j < p->n; j++)
        x[j] = row_product(matrix_get_row(basis, j), v);
    for (int i = 0; i < p->C.rows; i++) {
        const double change = row_product(matrix_get_row(&p->C, i), x);
        squares += problem_weight(p, i) * change * change;
    }
    return squares > 0 ? row_product(z, v) / sqrt(squares) : 0;
}

static bool find_errors(const nnqp_problem *p, const matrix *basis, const design_factor *factor,
                        double misfit, statistics *s)
{
    s->degrees_of_freedom = s->rows - factor->rank;
    s->residual_sd = s->degrees_of_freedom > 0 ? sqrt(misfit / s->degrees_of_freedom) : NAN;
    double *unseen =
        factor->rank < factor->order ? factor_unseen_direction(factor, negligible) : NULL;
    s->dependent = unseen ? calloc((size_t)basis->rows, sizeof *s->dependent) : NULL;
    const bool refine = factor_condition(factor) > doubtful_condition &&
                        (double)matrix_stored(&p->C) * p->n <= most_products;
    double *work = refine ? vector_filled(2 * (size_t)p->n, 0) : NULL;
    const bool ok = (factor->rank == factor->order || s->dependent) && (work || !refine);
    for (int j = 0; ok && j < basis->rows; j++) {
        const matrix_row z = matrix_get_row(basis, j);
        if (s->dependent && moves_along(z, unseen))
            s->dependent[s->dependent_count++] = j;
        else if (z.count > 0)
            s->standard_errors[j] =
                s->residual_sd * (refine ? refined_deviation(p, basis, factor, z, work)
                                         : factor_deviation(factor, z));
    }
    free(work);
    free(unseen);
    return ok;
}

nnqp_code statistics_compute(const nnqp_problem *problem, const result *solution, statistics *out)
{
    *out = (statistics){.degrees_of_freedom = NAN,
                        .residual_sd = NAN,
                        .standard_errors = vector_filled((size_t)problem->n, NAN),
                        .centred = has_constant(problem),
                        .penalised = is_penalised(problem)};
    const double misfit = measure_misfit(problem, solution->x, out);
    matrix basis = {0};
    design_factor factor = {0};
    bool ok = out->standard_errors != NULL;
    if (ok && !out->penalised)
        ok = free_directions(problem, solution, &basis, &out->constrained) &&
             (basis.rows == 0 || factor_design(problem, &basis, &factor));
    out->too_large = !out->penalised && !factor.r;
    if (ok && factor.r)
        ok = find_errors(problem, &basis, &factor, misfit, out);
    matrix_free(&basis);
    factor_free(&factor);
    if (!ok)
        statistics_free(out);
    return ok ? NNQP_OK : NNQP_NO_MEMORY;
}

void statistics_free(statistics *s)
{
    free(s->standard_errors);
    free(s->dependent);
    *s = (statistics){0};
}
