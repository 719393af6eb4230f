/* From the cost to T, the inverse of a Cholesky or QR factor of its Hessian: the choice between
 * those two, the test for convexity, and the regularisation that makes a singular one definite. */
#include "src/engine/dual/state.h"

#include "lib/arrays.h"
#include "src/engine/estimate.h"

#include <math.h>

/* A step of refinement gains -log10(condition * eps) digits on a Cholesky factor, and
 * -log10(sqrt(condition) * eps) on a QR factor. Past these, a Hessian counts as singular. */
#define CHOLESKY_LIMIT 1e14
#define QR_LIMIT (1 / (ROUNDING_NOISE * ROUNDING_NOISE))

/* At first small enough to converge in a few proximal iterations, and large enough to keep M well
 * conditioned. It is reduced when they are slow, down to what each factorisation can carry. */
#define FIRST_REGULARISATION 1e-6
#define REDUCTION 1e-3

void hessian_lay_out(hessian *h, arena *memory, const nnqp_problem *problem, size_t ld)
{
    const size_t fit_ld = problem->least_squares ? ld : 0;
    *h = (hessian){0};
    h->diagonal = arena_take(memory, (size_t)problem->n, sizeof(double));
    h->metric = arena_take(memory, (size_t)problem->n, sizeof(double));
    h->saddle = arena_take(memory, (size_t)problem->n, sizeof(double));
    direct_lay_out(&h->linear, memory, problem);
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

static double regularised(const hessian *h, int j, double curvature)
{
    if (h->regularisation == 0)
        return curvature;
    return curvature +
           (curvature > 0 ? fmax(h->regularisation, h->least_regularisation) : h->regularisation) *
               h->metric[j];
}

static int factor_diagonal(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    bool definite = true;
    for (int j = 0; j < p->n; j++) {
        e->nnls.T[j] = h->diagonal[j] = regularised(h, j, matrix_entry(&p->P, j, j));
        definite = definite && h->diagonal[j] > 0;
    }
    e->la.k->inverse_roots(p->n, e->nnls.T);
    h->condition = definite ? 1 : INFINITY;
    return definite ? p->n : 0;
}

static double estimate_condition(dense_engine *e)
{
    const int n = e->nnls.n;
    double *ones = e->scratch[0], *inverse_diagonal = e->scratch[1];
    for (int j = 0; j < n; j++)
        ones[j] = 1;
    e->la.k->multiply_squares(&(panel){n, n, e->nnls.T, e->nnls.factor.ld, true}, ones,
                              inverse_diagonal);
    return e->la.k->dot(n, inverse_diagonal, e->hessian.diagonal);
}

/* Factor with the present form and regularisation. Returns n, or the row at which that failed.
 * The working set is lost, so its rows serve as the workspace, which saves a fourth square. */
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
        qr_dense(&e->la, p, h->regularisation, h->metric, &out, h->qr_work);
        clear_values(h->diagonal, p->n);
        for (size_t i = 0; i < (size_t)p->n; i++)
            for (size_t j = i; j < (size_t)p->n; j++)
                h->diagonal[j] += T[i * ld + j] * T[i * ld + j];
    } else {
        direct_cost(&e->la, p, &out, &h->linear);
        for (int j = 0; j < p->n; j++)
            T[(size_t)j * (ld + 1)] = h->diagonal[j] = regularised(h, j, T[(size_t)j * (ld + 1)]);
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

/* With this metric, |v|'|P||v| <= v' diag(metric) v, so a multiple of it measures P's rounding. */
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

/* Find the least regularisation that P needs, or else a direction of negative curvature. */
static void test_convexity(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    h->regularisation = SEMIDEFINITE_SHIFT;
    if (e->nnls.diagonal || factor(e, p) == p->n)
        return;
    h->regularisation = 1.01 * DATA_ROUNDING;
    const int rank = factor(e, p);
    h->nonconvex = rank < p->n;
    if (h->nonconvex) {
        copy_values(h->saddle, gram_row(&e->nnls.factor, rank), p->n);
    } else {
        h->least_regularisation = 2 * DATA_ROUNDING;
        h->slightly_indefinite = true;
    }
}

static void factor_singular(dense_engine *e, const nnqp_problem *p)
{
    hessian *h = &e->hessian;
    if (p->least_squares) {
        copy_values(h->metric, h->diagonal, p->n);
    } else {
        h->nonconvex = find_plain_saddle(p, h->diagonal, h->saddle);
        if (h->nonconvex)
            return;
        metric_from_row_sums(h, p, e->scratch[0]);
    }
    metric_for_flat_variables(e, p);
    h->least_regularisation = e->nnls.diagonal ? 0 : 1 / CHOLESKY_LIMIT;
    if (!p->least_squares)
        test_convexity(e, p);
    h->regularisation = FIRST_REGULARISATION;
    h->broken = !h->nonconvex && (factor(e, p) < p->n || !isfinite(h->condition));
    /* Each direction without curvature adds about 1 / regularisation to the condition, and each
     * equality rules one out. */
    h->few_flat =
        !h->broken && !h->nonconvex && !is_plainly_singular(p) &&
        h->regularisation * h->condition <= harmless_flat_variables(p) + problem_equalities(p);
}

/* Columns that depend exactly, as indicators and an intercept do, gain nothing from a QR. */
static bool factor_dependent_columns(dense_engine *e, const solve_job *job)
{
    hessian *h = &e->hessian;
    if (job->problem->n < BLOCK_FROM || h->condition <= CHOLESKY_LIMIT)
        return false;
    factor_singular(e, job->problem);
    h->exactly_dependent = !h->broken && is_exactly_dependent(e, job);
    if (!h->exactly_dependent) {
        h->regularisation = h->least_regularisation = 0;
        h->broken = h->few_flat = false;
    }
    return h->exactly_dependent;
}

/* At most n - rank directions are flat, if the factorisation broke down there. */
static bool may_have_few_flat(const nnqp_problem *p, int rank)
{
    return !is_plainly_singular(p) &&
           (flat_variables(p) > 0 || (rank < p->n && p->n - rank <= problem_equalities(p)));
}

static void choose_factor(dense_engine *e, const solve_job *job, const plan *how)
{
    hessian *h = &e->hessian;
    const nnqp_problem *p = job->problem;
    const bool may_switch = p->least_squares && how->form == NNQP_FORM_AUTO;
    const bool qr =
        p->least_squares && (how->form == NNQP_FORM_QR || (may_switch && problem_is_wide(p)));
    h->form = qr ? NNQP_FORM_QR : NNQP_FORM_DIRECT;
    e->nnls.diagonal = is_diagonal(&p->P);
    const int rank = factor(e, p);
    if (may_switch && !qr && !(h->condition <= WELL_CONDITIONED)) {
        if (factor_dependent_columns(e, job))
            return;
        h->form = NNQP_FORM_QR;
        factor(e, p);
    }
    if (h->condition <= (h->form == NNQP_FORM_QR ? QR_LIMIT : CHOLESKY_LIMIT))
        copy_values(h->metric, h->diagonal, p->n);
    else if (how->tentative && !may_have_few_flat(p, rank))
        h->broken = true;
    else
        factor_singular(e, p);
}

void hessian_factor(dense_engine *e, const solve_job *job, const plan *how)
{
    choose_factor(e, job, how);
    if (!e->hessian.nonconvex && !e->hessian.broken)
        pricing_follow_update(e);
}

bool hessian_lessen_regularisation(dense_engine *e, const nnqp_problem *problem)
{
    hessian *h = &e->hessian;
    const bool squares = h->form != NNQP_FORM_QR && !e->nnls.diagonal;
    if (h->regularisation * REDUCTION < DBL_EPSILON * (squares ? 1 : sqrt(DBL_EPSILON)))
        return false;
    nnls_clear(&e->nnls);
    h->regularisation *= REDUCTION;
    if (factor(e, problem) < problem->n) {
        h->least_regularisation = h->regularisation / REDUCTION;
        h->broken = factor(e, problem) < problem->n;
    }
    pricing_weigh(e);
    return true;
}

void hessian_restore(dense_engine *e, const nnqp_problem *problem)
{
    hessian *h = &e->hessian;
    const bool lessened = h->regularisation > 0 && h->regularisation < FIRST_REGULARISATION;
    nnls_clear(&e->nnls);
    if (lessened) {
        h->regularisation = FIRST_REGULARISATION;
        h->broken = factor(e, problem) < problem->n;
    }
    if (lessened || (!h->broken && e->weights != WEIGHTS_DIAGONAL))
        pricing_weigh(e);
}
