/* In a stiff fit, merely rounding x leaves a huge gradient, though the objective hardly moves. So
 * the bound is taken from a multiplier u for each row of C, which is W (Cx - d) at an optimum. With
 * r = C'u + q + ridge x + A'y + z, weak duality gives
 *
 *     f(x) - f(x*) <= sum (w_i (Cx - d)_i - u_i)^2 / w_i + sum r_j^2 / h_j + the constraints'
 * terms,
 *
 * where h_j is the curvature that the ridge and the rows of one entry give to x_j. Where that is
 * too little, x_j is taken to be within its own size of the optimum, as in check.c. */
#include "src/check/check.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "lib/wide.h"

static void find_own_curvature(const nnqp_problem *p, double *h)
{
    for (int j = 0; j < p->n; j++)
        h[j] = p->ridge;
    for (int i = 0; i < p->C.rows; i++)
        if (matrix_get_row(&p->C, i).count == 1)
            row_add_squares(matrix_get_row(&p->C, i), problem_weight(p, i), h);
}

/* r into `dual`, and its sizes. */
static void find_residual(evaluation *e, const nnqp_problem *p, const result *r, const double *u)
{
    copy_values(e->dual.high, p->q, p->n);
    clear_values(e->dual.low, p->n);
    for (int j = 0; j < p->n; j++) {
        wide_add(r->z[j], &e->dual.high[j], &e->dual.low[j]);
        wide_add_product(p->ridge, r->x[j], 0, &e->dual.high[j], &e->dual.low[j]);
        e->dual_size[j] = fabs(p->q[j]) + fabs(r->z[j]) + p->ridge * fabs(r->x[j]);
    }
    evaluate_add_transposed(e, &p->A, r->y);
    evaluate_add_transposed(e, &p->C, u);
}

void bound_doubt_by_multipliers(checker *c, const nnqp_problem *p, result *r, const double *u)
{
    evaluation *e = &c->at;
    double *h = c->scratch, doubt = c->constraint_doubt;
    for (int i = 0; i < p->C.rows; i++) {
        const double apart =
            fabs(e->misfit.high[i] - u[i] + e->misfit.low[i]) + e->rounding * e->misfit_size[i];
        doubt += apart == 0 ? 0 : apart * apart / problem_weight(p, i);
    }
    find_own_curvature(p, h);
    find_residual(e, p, r, u);
    for (int j = 0; j < p->n; j++) {
        const double left = fabs(e->dual.high[j] + e->dual.low[j]) + e->rounding * e->dual_size[j];
        doubt += left * lesser(left / h[j], fabs(r->x[j]));
    }
    r->doubt = lesser(doubt, r->doubt);
}
