#include "lib/sparse/kkt.h"

#include "lib/arrays.h"
#include "lib/sparse/vectorised.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

/* The floors in the problem's units. Rounding in the factor grows as the inverse of their product,
 * and at the start it is about level with the error that they cause themselves. */
#define FLOOR_START 1e-10
#define FLOOR_LEAST 1e-18
#define FLOOR_MOST 1e-5
#define FLOOR_STEP 4

/* A solve ends after IDLE_DIRECTIONS in a row that each leave more than this share of the squared
 * residual. */
#define IDLE_SHARE 0.8
enum { IDLE_DIRECTIONS = 3 };

void kkt_create(kkt *out, const sparse_qp *qp, const ordering *o, bundle *memory)
{
    *out = (kkt){.qp = qp, .echelon = o->echelon};
    ldl_create(&out->factor, &qp->K, o, memory);
    BUNDLE_VECTORS(memory, qp->size, &out->shift, &out->allowed, &out->floored, &out->residual,
                   &out->weight);
    out->directions = BUNDLE_SCRATCH(memory, double, (size_t)qp->size *KKT_DIRECTIONS);
    out->images = BUNDLE_SCRATCH(memory, double, (size_t)qp->size *KKT_DIRECTIONS);
}

/* In echelon order, a variable that is never held at a bound gives its row a safe pivot. The
 * factorisation is then a Riccati recursion, and the rows need next to no floor, unless solving
 * each for its first variable is unstable. */
static bool is_riccati(kkt *k)
{
    const sparse_qp *qp = k->qp;
    bool holds = k->echelon && qp->curved;
    for (int j = 0; holds && j < qp->n; j++)
        holds = isinf(qp->lower[j]) && isinf(qp->upper[j]);
    double *x = k->directions;
    fill_without_pattern(holds ? qp->n : 0, x);
    for (int step = qp->size - 1; holds && step >= 0; step--) {
        if (k->factor.order[step] < qp->n)
            continue;
        const matrix_row row = matrix_get_row(&qp->K, k->factor.order[step]);
        double sum = 0;
        for (int e = 1; e < row.count; e++)
            sum += row.values[e] * x[row_column(row, e)];
        x[row_column(row, 0)] = -sum / row.values[0];
        holds = fabs(x[row_column(row, 0)]) < 1 / FLOOR_START;
    }
    return holds;
}

void kkt_reset(kkt *k)
{
    k->floor = qp_weights(k->qp, FLOOR_START);
    k->least = qp_weights(k->qp, FLOOR_LEAST);
    if (is_riccati(k))
        k->floor.dual = k->least.dual = k->floor.dual * FLOOR_START;
    k->advice = (pair){1, 1};
}

VECTORISED void raise_to_floors(int n, int size, const double *shift, pair floor,
                                double *restrict out)
{
    for (int j = 0; j < n; j++)
        out[j] = larger(shift[j], floor.primal);
    for (int i = n; i < size; i++)
        out[i] = lesser(shift[i], -floor.dual);
}

void kkt_factor(kkt *k)
{
    const sparse_qp *qp = k->qp;
    const pair least = k->least, most = qp_weights(qp, FLOOR_MOST);
    k->floor.primal = clamp(k->floor.primal * k->advice.primal, least.primal, most.primal);
    k->floor.dual = clamp(k->floor.dual * k->advice.dual, least.dual, most.dual);
    k->advice = (pair){1, 1};
    raise_to_floors(qp->n, qp->size, k->shift, k->floor, k->floored);
    ldl_factor(&k->factor, k->floored);
}

void kkt_allow(kkt *k, pair allowed)
{
    for (int j = 0, n = k->qp->n; j < n; j++)
        k->allowed[j] = allowed.dual;
    for (int i = k->qp->n, size = k->qp->size; i < size; i++)
        k->allowed[i] = allowed.primal;
}

/* Set the weights and the weighted residual, and return its largest entry. */
VECTORISED double find_residual(kkt *k, const double *b, const double *x)
{
    const int size = k->qp->size;
    const double *shift = k->shift, *allowed = k->allowed;
    double *residual = k->residual, *weight = k->weight, worst = 0;
    qp_multiply(k->qp, shift, x, residual);
#pragma omp simd reduction(max : worst)
    for (int i = 0; i < size; i++) {
        const bool in = fabs(shift[i]) < INFINITY;
        const double inverse = 1 / (allowed[i] + EXACT * fabs(b[i])),
                     left = (b[i] - residual[i]) * inverse;
        weight[i] = in ? inverse : 0;
        residual[i] = in ? left : 0;
        worst = larger(fabs(residual[i]), worst);
    }
    return worst;
}

/* The factor on a floor that explains this much of a residual, where one is allowed. */
static double floor_factor(double explained, double from_rounding)
{
    const double bar = larger(1, from_rounding);
    if (explained > bar)
        return 1.0 / FLOOR_STEP;
    return from_rounding > 1 && explained * FLOOR_STEP < bar ? FLOOR_STEP : 1;
}

/* Split the residual of a rough solve into the part that each floor explains and the rest. */
static pair advise(const kkt *k, const double *x)
{
    pair from_floor = {0, 0};
    double from_rounding = 0;
    for (int i = 0; i < k->qp->size; i++) {
        if (k->weight[i] == 0)
            continue;
        const double explained = (k->floored[i] - k->shift[i]) * x[i] * k->weight[i];
        double *part = i < k->qp->n ? &from_floor.primal : &from_floor.dual;
        *part = larger(*part, fabs(explained));
        from_rounding = larger(from_rounding, fabs(k->residual[i] - explained));
    }
    return (pair){floor_factor(from_floor.primal, from_rounding),
                  floor_factor(from_floor.dual, from_rounding)};
}

/* One step of the generalised conjugate residual method: precondition the residual, and make the
 * direction's weighted image orthogonal to the earlier ones. False if nothing is left of it. */
static bool search_direction(kkt *k, int found, double *squares, double *x)
{
    const int size = k->qp->size;
    double *direction = k->directions + (ptrdiff_t)found * size;
    double *image = k->images + (ptrdiff_t)found * size;
    for (int i = 0; i < size; i++)
        direction[i] = k->weight[i] > 0 ? k->residual[i] / k->weight[i] : 0;
    ldl_solve(&k->factor, direction, direction);
    qp_multiply(k->qp, k->shift, direction, image);
    for (int i = 0; i < size; i++)
        image[i] = k->weight[i] > 0 ? image[i] * k->weight[i] : 0;
    for (int earlier = 0; earlier < found; earlier++) {
        const ptrdiff_t at = (ptrdiff_t)earlier * size;
        const double overlap = k->qp->kernels->dot(size, image, k->images + at) / squares[earlier];
        k->qp->kernels->axpy(size, -overlap, k->images + at, image);
        k->qp->kernels->axpy(size, -overlap, k->directions + at, direction);
    }
    squares[found] = k->qp->kernels->dot(size, image, image);
    const double step = k->qp->kernels->dot(size, image, k->residual) / squares[found];
    if (!isfinite(step))
        return false;
    k->qp->kernels->axpy(size, step, direction, x);
    k->qp->kernels->axpy(size, -step, image, k->residual);
    return true;
}

double kkt_solve(kkt *k, const double *b, double *x)
{
    const int size = k->qp->size;
    ldl_solve(&k->factor, b, x);
    double worst = find_residual(k, b, x);
    if (worst <= 1)
        return worst;
    const pair advice = advise(k, x);
    double squares[KKT_DIRECTIONS], length = k->qp->kernels->dot(size, k->residual, k->residual);
    int found = 0;
    for (int idle = 0; found < KKT_DIRECTIONS && worst > 1 && idle < IDLE_DIRECTIONS; found++) {
        if (!search_direction(k, found, squares, x))
            break;
        const double before = length;
        length = k->qp->kernels->dot(size, k->residual, k->residual);
        idle = length > IDLE_SHARE * before ? idle + 1 : 0;
        worst = largest_size(size, k->residual);
    }
    if (found > 1) /* one more solve costs less than a new factor */
        k->advice = advice;
    return worst;
}

/* Inverse iteration, with the floors' part taken out of the Rayleigh quotient. */
double kkt_least_curvature(kkt *k)
{
    enum { ITERATIONS = 2 };
    const sparse_qp *qp = k->qp;
    double *b = k->images, *x = k->directions;
    fill_without_pattern(qp->size, x);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
        for (int i = 0; i < qp->size; i++)
            b[i] = i < qp->n && isfinite(k->shift[i]) ? k->floored[i] * x[i] : 0;
        ldl_solve(&k->factor, b, x);
    }
    double curvature = 0, squares = 0;
    for (int j = 0; j < qp->n; j++) {
        if (isfinite(k->shift[j])) {
            curvature += x[j] * (b[j] - k->floored[j] * x[j]);
            squares += x[j] * x[j];
        }
    }
    return squares > 0 ? curvature / squares : INFINITY;
}
