/* From the cost to T, the inverse of a Cholesky or QR factor of its Hessian: the choice between
 * those two, the test for convexity, and the proximal shift that makes a singular one definite. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"

#include <math.h>

/* Refinement gains -log10(condition * eps) digits a round on a Cholesky factor, and
 * -log10(sqrt(condition) * eps) on a QR factor. Past these, a Hessian counts as singular. */
#define CHOLESKY_LIMIT 1e14
#define QR_LIMIT 1e26

/* Past this, a fit's slower factorisation is repaid by fewer rounds and a surer active set. */
#define PREFER_QR 1e10

/* The first shift is small enough to finish in a few rounds, and large enough to keep M well
 * conditioned. It shrinks when the rounds are slow, down to what each factorisation can carry. */
#define FIRST_SHIFT 1e-6
#define SHIFT_STEP 1e-3
#define LEAST_CHOLESKY_SHIFT 1e-15
#define LEAST_QR_SHIFT 1e-21

/* A semidefinite matrix that was computed in doubles is definite after this shift. */
#define ROUNDING_SHIFT 1e-12

void hessian_lay_out(hessian *h, arena *memory, const nnqp_problem *problem, size_t ld)
{
    const size_t fit_ld = problem->least_squares ? ld : 0;
    *h = (hessian){0};
    h->diagonal = arena_take(memory, (size_t)problem->n, sizeof(double));
    h->metric = arena_take(memory, (size_t)problem->n, sizeof(double));
    h->block_rows = arena_take(memory, STRIP_ROWS * fit_ld, sizeof(double));
    h->qr_work = arena_take(memory, QR_WORK_ROWS * fit_ld, sizeof(double));
}

static bool is_diagonal(const matrix *P)
{
    for (int i = 0; i < P->rows; i++) {
        const matrix_row row = matrix_get_row(P, i);
        for (int k = 0; k < row.count; k++)
            if (row.values[k] != 0 && row_column(row, k) != i)
                return false;
    }
    return P->rows > 0;
}

static double shifted(const hessian *h, int j, double curvature)
{
    if (h->shift == 0)
        return curvature;
    return curvature + (curvature > 0 ? fmax(h->shift, h->least_shift) : h->shift) * h->metric[j];
}

static int factor_diagonal(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    bool definite = true;
    for (int j = 0; j < p->n; j++) {
        e->nnls.T[j] = h->diagonal[j] = shifted(h, j, matrix_entry(&p->P, j, j));
        definite = definite && h->diagonal[j] > 0;
    }
    e->la.k->inverse_roots(p->n, e->nnls.T);
    h->condition = definite ? 1 : INFINITY;
    return definite ? p->n : 0;
}

static double estimate_condition(dense_engine *e)
{
    const int n = e->nnls.n;
    double *ones = e->nnls.h, *inverse_diagonal = e->nnls.delta;
    for (int j = 0; j < n; j++)
        ones[j] = 1;
    e->la.k->multiply_squares(&(panel){n, n, e->nnls.T, e->nnls.factor.ld, true}, ones,
                              inverse_diagonal);
    return e->la.k->dot(n, inverse_diagonal, e->hessian.diagonal);
}

/* Factor with the present form and shift. Returns n, or the row at which that failed. */
static int factor(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    if (e->nnls.diagonal)
        return factor_diagonal(e, p);
    const size_t ld = e->nnls.factor.ld;
    double *T = e->nnls.T;
    const bool qr = h->form == NNQP_FORM_QR;
    const square out = {T, h->block_rows, ld};
    if (qr) {
        linalg_prepare_qr(&e->la, 2.0 * p->C.rows * p->n * p->n);
        qr_dense(&e->la, p, h->shift, h->metric, &out, h->qr_work);
        clear_values(h->diagonal, p->n);
        for (size_t i = 0; i < (size_t)p->n; i++)
            for (size_t j = i; j < (size_t)p->n; j++)
                h->diagonal[j] += T[i * ld + j] * T[i * ld + j];
    } else {
        direct_dense(&e->la, p, &out);
        for (int j = 0; j < p->n; j++)
            T[(size_t)j * (ld + 1)] = h->diagonal[j] = shifted(h, j, T[(size_t)j * (ld + 1)]);
    }
    const int rank = linalg_inverse_factor(&e->la, p->n, T, e->nnls.factor.rows, ld, qr);
    h->condition = rank == p->n ? estimate_condition(e) : INFINITY;
    return rank;
}

/* A variable with negative curvature, or with none and yet coupled to another, shows a direction
 * of negative curvature in at most two coordinates. */
static bool find_plain_saddle(const nnqp_problem *p, const double *diagonal, double *v)
{
    clear_values(v, p->n);
    for (int j = 0; j < p->n; j++) {
        if (diagonal[j] < 0) {
            v[j] = 1;
            return true;
        }
    }
    for (int j = 0; j < p->n; j++) {
        const matrix_row row = matrix_get_row(&p->P, j);
        for (int k = 0; diagonal[j] == 0 && k < row.count; k++) {
            if (row.values[k] != 0) {
                const int i = row_column(row, k);
                v[i] = 1;
                v[j] = -(diagonal[i] + fabs(row.values[k])) / row.values[k];
                return true;
            }
        }
    }
    return false;
}

/* With this metric, |v|'|P||v| <= v' diag(metric) v, so a shift of it measures P's rounding. */
static void metric_from_row_sums(hessian *h, const nnqp_problem *p, double *roots)
{
    for (int j = 0; j < p->n; j++)
        roots[j] = sqrt(h->diagonal[j]);
    for (int j = 0; j < p->n; j++) {
        const matrix_row row = matrix_get_row(&p->P, j);
        double sum = 0;
        for (int k = 0; k < row.count; k++)
            if (row.values[k] != 0)
                sum += fabs(row.values[k]) / roots[row_column(row, k)];
        h->metric[j] = sum * roots[j];
    }
}

/* Find the least shift that P needs, or else a direction of negative curvature. */
static void test_convexity(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    h->shift = ROUNDING_SHIFT;
    if (e->nnls.diagonal || factor(e, p) == p->n)
        return;
    h->shift = 1.01 * DATA_ROUNDING;
    const int rank = factor(e, p);
    h->nonconvex = rank < p->n;
    if (h->nonconvex) {
        copy_values(h->metric, gram_row(&e->nnls.factor, rank), p->n);
    } else {
        h->least_shift = 2 * DATA_ROUNDING;
        h->slightly_indefinite = true;
    }
}

static void factor_singular(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    if (p->least_squares) {
        copy_values(h->metric, h->diagonal, p->n);
    } else {
        h->nonconvex = find_plain_saddle(p, h->diagonal, h->metric);
        if (h->nonconvex)
            return;
        metric_from_row_sums(h, p, e->nnls.h);
    }
    metric_for_flat_variables(e, p);
    h->least_shift = e->nnls.diagonal ? 0 : 1 / CHOLESKY_LIMIT;
    if (!p->least_squares)
        test_convexity(e, p);
    h->shift = FIRST_SHIFT;
    h->broken = !h->nonconvex && (factor(e, p) < p->n || !isfinite(h->condition));
}

static void weigh_range(void *context, int first, int last)
{
    dense_engine *e = context;
    nnls_measure_rows(&e->nnls, e->nnls.h, first, last);
}

static void weigh_rows(dense_engine *e)
{
    for (int j = 0; j < e->nnls.n; j++)
        e->nnls.h[j] = 1 / e->hessian.diagonal[j];
    if (e->columns.rows > 0)
        e->la.k->multiply_transposed(&e->columns, true, e->nnls.h, e->nnls.list.weight);
    else
        linalg_for_rows(&e->la, e->nnls.m, e->nnls.A.start ? 1 : e->nnls.n, weigh_range, e);
    nnls_weigh(&e->nnls, e->nnls.h);
}

void hessian_factor(dense_engine *e, const nnqp_problem *problem, nnqp_form form)
{
    hessian *h = &e->hessian;
    const bool may_switch = problem->least_squares && form == NNQP_FORM_AUTO;
    const bool wide = problem_is_wide(problem);
    const bool qr = problem->least_squares && (form == NNQP_FORM_QR || (may_switch && wide));
    h->form = qr ? NNQP_FORM_QR : NNQP_FORM_DIRECT;
    e->nnls.diagonal = is_diagonal(&problem->P);
    factor(e, problem);
    if (may_switch && !qr && !(h->condition <= PREFER_QR)) {
        h->form = NNQP_FORM_QR;
        factor(e, problem);
    }
    if (h->condition <= (h->form == NNQP_FORM_QR ? QR_LIMIT : CHOLESKY_LIMIT))
        copy_values(h->metric, h->diagonal, problem->n);
    else
        factor_singular(e, problem);
    if (!h->nonconvex && !h->broken)
        weigh_rows(e);
}

bool hessian_shrink_shift(dense_engine *e, const nnqp_problem *problem)
{
    hessian *h = &e->hessian;
    const double least =
        h->form == NNQP_FORM_QR || e->nnls.diagonal ? LEAST_QR_SHIFT : LEAST_CHOLESKY_SHIFT;
    if (h->shift * SHIFT_STEP < least / 2)
        return false;
    h->shift *= SHIFT_STEP;
    if (factor(e, problem) < problem->n) {
        h->least_shift = h->shift / SHIFT_STEP;
        h->broken = factor(e, problem) < problem->n;
    }
    weigh_rows(e);
    return true;
}

void hessian_restore_shift(dense_engine *e, const nnqp_problem *problem)
{
    if (e->hessian.shift == 0 || e->hessian.shift == FIRST_SHIFT)
        return;
    e->hessian.shift = FIRST_SHIFT;
    e->hessian.broken = factor(e, problem) < problem->n;
    weigh_rows(e);
}
