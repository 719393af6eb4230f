/* The check of the proofs that there is no solution. */
#include "src/check/check.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"
#include "src/check/penalties.h"
#include "src/problem/smooth.h"

/* The margin of a certificate must exceed what rounding its data could change. */
#define MARGIN_ROUNDING (4 * DBL_EPSILON)

/* A wide sum of products, and the sum of their sizes. */
typedef struct {
    double high, low, size;
} margin_sum;

static void add_to_margin(margin_sum *s, double a, double b)
{
    wide_add_product(a, b, 0, &s->high, &s->low);
    s->size += fabs(a * b);
}

static bool is_clearly_negative(const margin_sum *s, double rounding)
{
    return s->high + s->low < -rounding * s->size;
}

/* Whether a sum that a certificate needs to be zero is so. */
static bool vanishes_below(double share, double sum, double size, const margin_sum *proof)
{
    const double margin = -(proof->high + proof->low) * larger(1, size / proof->size);
    return sum <= share * size && sum <= CERTIFICATE_MARGIN * margin;
}

static bool vanishes(double sum, double size, const margin_sum *proof)
{
    return vanishes_below(CERTIFICATE_ZERO, sum, size, proof);
}

static void add_support(margin_sum *s, int count, const double *y, const double *low,
                        const double *high)
{
    for (int i = 0; i < count; i++)
        if (y[i] != 0)
            add_to_margin(s, y[i], y[i] > 0 ? high[i] : low[i]);
}

static bool bounds_cross(const nnqp_problem *p, const result *r)
{
    const int i = r->crossed_index;
    if (r->crossed == CROSSED_ROW)
        return i >= 0 && i < p->A.rows && p->l[i] > p->u[i];
    return i >= 0 && i < p->n && p->lb[i] > p->ub[i];
}

/* What is left of each entry of A'y where A holds rounding in place of zeros, as sin(pi) is. Such
 * an entry is tiny beside the rest of its row, and beside the rest of its column. */
static void find_stray_forces(const matrix *A, const double *y, double *share, double *stray)
{
    clear_values(share, A->cols);
    clear_values(stray, A->cols);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < A->rows; i++) {
            const matrix_row row = matrix_get_row(A, i);
            const double largest = larger(largest_size(row.count, row.values), DBL_MIN);
            for (int k = 0; k < row.count; k++) {
                const int j = row_column(row, k);
                const double size = fabs(row.values[k]);
                if (pass == 0)
                    share[j] = larger(share[j], size / largest);
                else if (size / largest <= CERTIFICATE_ZERO * share[j])
                    stray[j] += fabs(y[i]) * size;
            }
        }
    }
}

static bool multipliers_contradict(checker *c, const nnqp_problem *p, const result *r)
{
    margin_sum support = {0};
    add_support(&support, p->A.rows, r->certificate_y, p->l, p->u);
    add_support(&support, p->n, r->certificate_z, p->lb, p->ub);
    evaluate_forces(&c->at, p, r->certificate_y, r->certificate_z);
    bool holds = is_clearly_negative(&support, MARGIN_ROUNDING);
    for (int i = 0; p->soft && i < p->A.rows; i++)
        holds = holds && !(row_is_soft(p, i) && r->certificate_y[i] != 0);
    const double *stray = NULL, far = -(support.high + support.low) * ROUNDING_NOISE;
    for (int j = 0; j < p->n && holds; j++) {
        const double force = fabs(c->at.dual.high[j]);
        if (vanishes(force, c->at.dual_size[j], &support))
            continue;
        if (!stray)
            find_stray_forces(&p->A, r->certificate_y, c->scratch, c->at.scratch);
        stray = c->at.scratch;
        holds = force <= stray[j] + CERTIFICATE_ZERO * c->at.dual_size[j] && force <= far;
    }
    return holds;
}

bool certify_infeasible(checker *c, const nnqp_problem *problem, result *r)
{
    const bool holds = r->crossed != CROSSED_NONE ? bounds_cross(problem, r)
                                                  : multipliers_contradict(c, problem, r);
    r->status = holds ? NNQP_INFEASIBLE : NNQP_INACCURATE;
    return holds;
}

/* How fast a value that changes at this rate leaves its bounds behind. */
static double escape(double rate, double low, double high)
{
    return (rate > 0 ? isfinite(high) : isfinite(low)) ? fabs(rate) : 0;
}

static bool is_level(matrix_row row, const double *v, const margin_sum *slope)
{
    return vanishes(fabs(row_product(row, v)), row_size(row, v), slope);
}

/* Whether the squares in the cost stay as they are along v. */
static bool squares_are_flat(const nnqp_problem *p, const double *v, const margin_sum *slope)
{
    bool holds = p->ridge == 0;
    for (int i = 0; holds && i < p->C.rows; i++)
        holds = problem_weight(p, i) == 0 || is_level(matrix_get_row(&p->C, i), v, slope);
    for (int j = first_smoothed(p); holds && j + 2 < p->n; j++) {
        double coefficients[3];
        second_difference(p, j, coefficients);
        holds = is_level((matrix_row){3, NULL, coefficients}, v + j, slope);
    }
    return holds;
}

bool is_descent_ray(checker *c, const nnqp_problem *p, const double *v)
{
    margin_sum slope = {0};
    for (int j = 0; j < p->n; j++) {
        add_to_margin(&slope, p->q[j], v[j]);
        add_to_margin(&slope, problem_lasso(p, j), fabs(v[j]));
    }
    bool holds = is_clearly_negative(&slope, ROUNDING_NOISE);
    for (int j = 0; holds && j < p->n; j++)
        holds = escape(v[j], p->lb[j], p->ub[j]) == 0;
    const evaluation *e = &c->at;
    if (holds)
        evaluate_direction(&c->at, p, v);
    /* The rounding of a computed P tilts its null vectors, so it is v'Pv that the last bits of the
     * data must be able to cancel. */
    double curvature = 0, size = 0;
    for (int j = 0; holds && j < p->P.rows; j++) {
        holds = vanishes_below(ROUNDING_NOISE, fabs(e->dual.high[j]), e->dual_size[j], &slope);
        curvature += v[j] * e->dual.high[j];
        size += fabs(v[j]) * e->dual_size[j];
    }
    holds = holds && curvature <= MARGIN_ROUNDING * size;
    for (int i = 0; holds && i < p->A.rows; i++)
        holds = vanishes(escape(e->row.high[i], p->l[i], p->u[i]), e->row_size[i], &slope);
    return holds && squares_are_flat(p, v, &slope);
}

bool certify_unbounded(checker *c, const nnqp_problem *problem, tolerances eps, result *r)
{
    const bool holds = is_descent_ray(c, problem, r->direction) && is_feasible(c, problem, eps, r);
    r->status = holds ? NNQP_UNBOUNDED : NNQP_INACCURATE;
    return holds;
}

static bool curves_down(checker *c, const nnqp_problem *problem, double share, result *r)
{
    double curvature = 0, size = 0;
    if (!problem->least_squares) {
        evaluate_direction(&c->at, problem, r->direction);
        add_smoothing(&c->at, problem, r->direction);
        for (int j = 0; j < problem->n; j++) {
            curvature += r->direction[j] * c->at.dual.high[j];
            size += fabs(r->direction[j]) * c->at.dual_size[j];
        }
    }
    const bool holds = curvature < -share * size;
    r->status = holds ? NNQP_NONCONVEX : NNQP_INACCURATE;
    return holds;
}

bool certify_nonconvex(checker *c, const nnqp_problem *problem, result *r)
{
    return curves_down(c, problem, DATA_ROUNDING, r);
}

bool certify_indefinite(checker *c, const nnqp_problem *problem, result *r)
{
    return curves_down(c, problem, ROUNDING_NOISE, r);
}
