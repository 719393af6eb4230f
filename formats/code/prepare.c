#include "formats/code/prepare.h"

#include "lib/dense/linalg.h"
#include "lib/sizes.h"
#include "src/form/penalties.h"

#include <stdlib.h>

/* 32 MB of doubles, which is more than a controller's flash, and near what compilers put up with.
 */
#define MOST_CONSTANTS 4e6

/* With rounding amplified beyond this, not one digit of x is sure. */
#define HOPELESS_ERROR 0.1

/* `plain` is the user's problem as a cost of P or C alone, with hard rows. */
typedef struct {
    const nnqp_problem *user, *plain;
    code_constants *out;
    const kernels *k;
    double *upper; /* n by n: the scaled P, or the R of a fit; then T */
    double *work;  /* n by n */
} preparation;

static double nearest_power_of_two(double value)
{
    return value > 0 && isfinite(value) ? exp2(round(log2(value))) : 1;
}

/* Powers of two, so that scaling rounds nothing. The Hessian's diagonal comes near 1, while x keeps
 * its size on average; then so does the largest entry of each row. */
static void choose_scales(const nnqp_problem *p, code_constants *c)
{
    double *of_variable = c->scale + c->m, mean_log = 0;
    problem_curvature(p, of_variable);
    for (int j = 0; j < c->n; j++)
        mean_log += log2(nearest_power_of_two(of_variable[j])) / c->n;
    c->cost_scale = exp2(-2 * round(mean_log / 2));
    for (int j = 0; j < c->n; j++)
        of_variable[j] = nearest_power_of_two(sqrt(of_variable[j] * c->cost_scale));
    for (int i = 0; i < c->m; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        double *scaled = c->A + (row.values - p->A.values);
        for (int k = 0; k < row.count; k++)
            scaled[k] = row.values[k] / of_variable[row_column(row, k)];
        c->scale[i] = 1 / nearest_power_of_two(largest_size(row.count, scaled));
        for (int k = 0; k < row.count; k++)
            scaled[k] *= c->scale[i];
    }
}

static void load_hessian(const preparation *p)
{
    const code_constants *c = p->out;
    const double *scale = c->scale + c->m;
    for (int i = 0; i < c->n; i++) {
        double *row = p->upper + (size_t)i * (size_t)c->n;
        matrix_scatter_row(&p->plain->P, i, row);
        for (int j = 0; j < c->n; j++)
            row[j] = j < i ? 0 : row[j] * c->cost_scale / scale[i] / scale[j];
    }
}

/* The scaled columns of the weighted C above the ridge's rows, each as a row of `length`. */
static void load_columns(const preparation *p, double *columns, size_t length)
{
    const code_constants *c = p->out;
    const nnqp_problem *fit = p->plain;
    for (int i = 0; i < fit->C.rows; i++) {
        const matrix_row row = matrix_get_row(&fit->C, i);
        const double root = sqrt(problem_weight(fit, i) * c->cost_scale);
        for (int k = 0; k < row.count; k++) {
            const int j = row_column(row, k);
            columns[(size_t)j * length + (size_t)i] = root * row.values[k] / c->scale[c->m + j];
        }
    }
    for (int j = 0; fit->ridge > 0 && j < c->n; j++)
        columns[(size_t)j * (length + 1) + (size_t)fit->C.rows] =
            sqrt(fit->ridge * c->cost_scale) / c->scale[c->m + j];
}

/* C = QR by Gram and Schmidt's method, run twice. G is Q' with the weights, so that the solver
 * never forms C'd, which would square the condition number. */
static bool factor_fit(const preparation *p)
{
    const code_constants *c = p->out;
    const int n = c->n, length = p->plain->C.rows + (p->plain->ridge > 0 ? n : 0);
    double *columns = vector_filled((size_t)n * (size_t)length, 0);
    if (!columns)
        return false;
    load_columns(p, columns, (size_t)length);
    for (int j = 0; j < n; j++) {
        const panel basis = {j, length, columns, (size_t)length, false};
        double *column = columns + (size_t)j * (size_t)length;
        for (int pass = 0; pass < 2; pass++) {
            p->k->multiply(&basis, column, p->work);
            p->k->combine(&basis, -1, p->work, column);
            for (int i = 0; i < j; i++)
                p->upper[(size_t)i * (size_t)n + (size_t)j] += p->work[i];
        }
        const double norm = sqrt(p->k->dot(length, column, column));
        p->upper[(size_t)j * ((size_t)n + 1)] = norm;
        p->k->scale(length, norm > 0 ? 1 / norm : 0, column, column);
        for (int i = 0; i < c->targets; i++)
            c->G[(size_t)j * (size_t)c->targets + (size_t)i] =
                column[i] * sqrt(problem_weight(p->plain, i) * c->cost_scale);
    }
    free(columns);
    return true;
}

/* Row j of T has the squared length (P^-1)_jj. The largest is a lower bound on the condition of the
 * scaled P, and within a factor n^2 of it; its root is the same for C. */
static void measure_amplification(code_constants *c, const kernels *k, bool is_fit)
{
    double largest = 1;
    for (int j = 0; j < c->n; j++) {
        double *row = c->T + (size_t)j * (size_t)c->n;
        memset(row, 0, (size_t)j * sizeof *row);
        const double squares = k->dot(c->n, row, row);
        largest = isfinite(squares) ? larger(largest, squares) : INFINITY;
    }
    c->amplification = is_fit ? sqrt(largest) : largest;
}

static nnqp_code factor_cost(const preparation *p, bool single_precision, failure *why)
{
    code_constants *c = p->out;
    const bool is_fit = p->plain->least_squares;
    if (!is_fit)
        load_hessian(p);
    else if (!factor_fit(p))
        return FAIL_MEMORY(why);
    const linalg la = {.k = p->k};
    c->amplification = INFINITY;
    if (linalg_inverse_factor(&la, c->n, p->upper, p->work, (size_t)c->n, is_fit) == c->n)
        measure_amplification(c, p->k, is_fit);
    if (c->amplification * c->n * DBL_EPSILON > HOPELESS_ERROR)
        return FAIL_INVALID(why, "generated code needs a strictly convex cost, and %s",
                            is_fit ? "the columns of C are dependent; add a ridge"
                                   : "P is not positive definite; if it is singular, add a small "
                                     "number to its diagonal");
    if (single_precision && c->amplification * FLT_EPSILON > HOPELESS_ERROR)
        return FAIL_INVALID(why,
                            "the condition number of %s is %.0e or more even when scaled, which "
                            "is too high for single precision",
                            is_fit ? "C" : "P", c->amplification);
    return NNQP_OK;
}

static void *copy_of(const void *from, size_t bytes)
{
    void *copy = malloc(bytes + 1);
    return copy && bytes ? memcpy(copy, from, bytes) : copy;
}

static bool store_vectors(const nnqp_problem *p, code_constants *c)
{
    const bool has_q = !p->least_squares || largest_size(p->n, p->q) > 0;
    const double *const from[] = {p->q, p->d, p->l, p->u, p->lb, p->ub};
    const int lengths[] = {has_q ? p->n : 0, c->targets, c->m, c->m, p->n, p->n};
    for (int v = 0; v < STORED_COUNT; v++) {
        c->stored_length[v] = lengths[v];
        if (lengths[v] > 0 &&
            !(c->stored[v] = copy_of(from[v], (size_t)lengths[v] * sizeof **from)))
            return false;
    }
    for (int j = 0; p->maximise && j < lengths[STORED_Q]; j++)
        c->stored[STORED_Q][j] = 0 - p->q[j];
    return true;
}

static bool allocate(preparation *p)
{
    code_constants *c = p->out;
    const matrix *A = &p->plain->A;
    const size_t n = (size_t)c->n, m = (size_t)c->m;
    c->entries = (int)matrix_stored(A);
    if (A->start && m > 0) {
        c->start = copy_of(A->start, (m + 1) * sizeof *A->start);
        c->index = copy_of(A->index, (size_t)c->entries * sizeof *A->index);
        if (!c->start || !c->index)
            return false;
    }
    c->A = vector_filled((size_t)c->entries + 1, 0);
    c->T = p->upper = vector_filled(n * n, 0);
    p->work = vector_filled(n * n, 0);
    c->G = vector_filled(n * (size_t)c->targets + 1, 0);
    c->scale = vector_filled(m + n, 1);
    return c->A && c->T && p->work && c->G && c->scale && store_vectors(p->user, c);
}

static bool fits_float(size_t count, const double *values, double least)
{
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]) && (fabs(values[i]) > FLT_MAX || fabs(values[i]) < least))
            return false;
    return true;
}

static nnqp_code check_float_range(const code_constants *c, failure *why)
{
    bool fits = fits_float((size_t)c->m + (size_t)c->n, c->scale, FLT_MIN) &&
                fits_float(1, &c->cost_scale, FLT_MIN) &&
                fits_float((size_t)c->n * (size_t)c->targets, c->G, 0);
    for (int v = 0; v < STORED_COUNT; v++)
        fits = fits && fits_float((size_t)c->stored_length[v], c->stored[v], 0);
    return fits ? NNQP_OK
                : FAIL_INVALID(why, "its numbers are beyond the range of single precision");
}

static nnqp_code prepare_plain(preparation *p, bool single_precision, failure *why)
{
    const nnqp_problem *plain = p->plain;
    const double count =
        (double)plain->n * ((double)plain->n + plain->C.rows) + (double)matrix_stored(&plain->A);
    if (count > MOST_CONSTANTS)
        return FAIL_INVALID(
            why, "generated code is dense, and would hold %.2g numbers; the limit is %.0g", count,
            MOST_CONSTANTS);
    *p->out = (code_constants){.n = plain->n,
                               .m = plain->A.rows,
                               .variables = p->user->n,
                               .targets = p->user->C.rows,
                               .maximise = p->user->maximise};
    if (!allocate(p))
        return FAIL_MEMORY(why);
    choose_scales(plain, p->out);
    const nnqp_code code = factor_cost(p, single_precision, why);
    return code == NNQP_OK && single_precision ? check_float_range(p->out, why) : code;
}

/* Turn the penalties from that step on into a plain cost, and prepare that. */
static nnqp_code prepare_from_step(const nnqp_problem *user, const nnqp_problem *outer, int step,
                                   bool single_precision, code_constants *out, failure *why)
{
    while (step < PENALTY_FORMS && !penalty_form(outer, step))
        step++;
    if (step == PENALTY_FORMS) {
        /* The portable kernels give the same constants on every machine. */
        preparation p = {user, outer, out, &kernels_portable, NULL, NULL};
        const nnqp_code code = prepare_plain(&p, single_precision, why);
        free(p.work);
        return code;
    }
    reformulation f = {.outer = outer};
    nnqp_code code = penalty_form(outer, step)->create(&f, why);
    if (code == NNQP_OK)
        code = prepare_from_step(user, f.inner, step + 1, single_precision, out, why);
    nnqp_problem_free(f.inner);
    free(f.state);
    return code;
}

nnqp_code constants_prepare(const nnqp_problem *problem, bool single_precision, code_constants *out,
                            failure *why)
{
    *out = (code_constants){0};
    for (int j = 0; j < problem->n; j++)
        if (problem_lasso(problem, j) > 0)
            return FAIL_INVALID(why, "generated code needs a quadratic cost, and a lasso is none");
    return prepare_from_step(problem, problem, 0, single_precision, out, why);
}

void constants_free(code_constants *c)
{
    void *const owned[] = {c->start, c->index, c->A, c->T, c->G, c->scale};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++)
        free(owned[i]);
    for (int v = 0; v < STORED_COUNT; v++)
        free(c->stored[v]);
    *c = (code_constants){0};
}
