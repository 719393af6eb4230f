#include "src/engine/sparse/gap.h"

#include "lib/sizes.h"

/* Shares of the tolerance: how large moving the multipliers may make a residual, how large moving
 * x may then make it, and what the gap aims for. */
#define DUAL_SHARE 0.7
#define PRIMAL_SHARE 0.95
#define GAP_SHARE 0.01

typedef struct {
    double gap, size;
    double *dual; /* g + A'y + z */
    double tolerance;
} closing;

static bool is_closed(const closing *c)
{
    return fabs(c->gap) <= GAP_SHARE * c->tolerance;
}

/* The double nearest to value + wanted that is within `room` of value. */
static double move_within(double value, double wanted, double room)
{
    const double moved = value + copysign(fmax(fmin(fabs(wanted), room), 0), wanted);
    return fabs(moved - value) > room ? nextafter(moved, value) : moved;
}

/* Move the multiplier of the constraint with these coefficients and bounds. */
static void move_multiplier(closing *c, matrix_row row, double low, double high, double *multiplier)
{
    const double bound = *multiplier > 0 ? high : low;
    if (*multiplier == 0 || bound == 0 || is_closed(c))
        return;
    const double wanted = -c->gap / bound;
    double room = fabs(*multiplier) / 2;
    for (int e = 0; e < row.count; e++) {
        const double used = copysign(1, wanted * row.values[e]) * c->dual[row_column(row, e)];
        if (row.values[e] != 0)
            room = fmin(room, (DUAL_SHARE * c->tolerance - used) / fabs(row.values[e]));
    }
    const double moved = move_within(*multiplier, wanted, room);
    const double change = moved - *multiplier;
    *multiplier = moved;
    c->gap += change * bound;
    row_add(row, change, c->dual);
}

static double largest_row_sum(const matrix *a)
{
    double largest = 0;
    for (int i = 0; i < a->rows; i++) {
        const matrix_row row = matrix_get_row(a, i);
        double sum = 0;
        for (int e = 0; e < row.count; e++)
            sum += fabs(row.values[e]);
        largest = fmax(largest, sum);
    }
    return largest;
}

/* For when the bounds pushed on are zero. Variable j changes the gap at the rate (2Px + q)_j. */
static void move_variables(closing *c, const nnqp_problem *p, result *r)
{
    const double spare = PRIMAL_SHARE * c->tolerance;
    const double dual = fmax(r->residuals.dual, DUAL_SHARE * c->tolerance);
    const double room = fmin((spare - r->residuals.primal) / largest_row_sum(&p->A),
                             (spare - dual) / largest_row_sum(&p->P));
    for (int j = 0; j < p->P.rows && room > 0 && !is_closed(c); j++) {
        const double rate = p->q[j] + 2 * row_dot(matrix_get_row(&p->P, j), r->x);
        const double moved = rate == 0 ? r->x[j] : move_within(r->x[j], -c->gap / rate, room);
        if (r->z[j] == 0 && moved >= p->lb[j] && moved <= p->ub[j]) {
            c->gap += rate * (moved - r->x[j]);
            r->x[j] = moved;
        }
    }
}

/* Add the terms of the constraints low <= value + value_low <= high to the gap and to its size. */
static void add_terms(closing *c, int count, const double *multiplier, const double *low,
                      const double *high, wide_vector value)
{
    for (int i = 0; i < count; i++) {
        if (multiplier[i] == 0)
            continue;
        const double bound = multiplier[i] > 0 ? high[i] : low[i];
        c->gap += multiplier[i] * (bound - value.high[i] - (value.low ? value.low[i] : 0));
        c->size += fabs(multiplier[i] * bound);
    }
}

bool certify_with_closed_gap(checker *c, const nnqp_problem *problem, tolerances eps, result *r)
{
    if (!(r->residuals.primal <= eps.absolute && r->residuals.dual <= eps.absolute))
        return false;
    closing state = {.dual = c->at.dual.high, .tolerance = eps.absolute};
    for (int j = 0; j < r->n; j++) {
        state.gap += r->x[j] * state.dual[j];
        state.size += fabs(r->x[j]) * c->at.cost_size[j];
    }
    add_terms(&state, r->m, r->y, problem->l, problem->u, c->at.row);
    add_terms(&state, r->n, r->z, problem->lb, problem->ub, (wide_vector){r->x, NULL});
    if (!(extended_doubt(state.size, (double)r->n + r->m) <= eps.absolute))
        return false;
    const double one = 1;
    for (int j = 0; j < r->n; j++)
        move_multiplier(&state, (matrix_row){1, &j, &one}, problem->lb[j], problem->ub[j],
                        &r->z[j]);
    for (int i = 0; i < r->m; i++)
        move_multiplier(&state, matrix_get_row(&problem->A, i), problem->l[i], problem->u[i],
                        &r->y[i]);
    if (!is_closed(&state))
        move_variables(&state, problem, r);
    return certify_optimal(c, problem, eps, r);
}
