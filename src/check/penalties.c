#include "src/check/penalties.h"

#include "lib/sizes.h"
#include "src/problem/smooth.h"

#include <float.h>

void add_smoothing(evaluation *e, const nnqp_problem *problem, const double *x)
{
    for (int j = first_smoothed(problem); j + 2 < problem->n; j++) {
        double coefficients[3];
        second_difference(problem, j, coefficients);
        const matrix_row row = {3, NULL, coefficients};
        const double difference = row_product(row, x + j), size = row_size(row, x + j);
        e->objective += problem->smooth * difference * difference / 2;
        for (int k = 0; k < 3; k++) {
            const double factor = problem->smooth * coefficients[k];
            e->dual.high[j + k] += factor * difference;
            e->dual_size[j + k] += fabs(factor) * size;
            e->cost_size[j + k] += fabs(factor) * size;
        }
        e->rounding = larger(e->rounding, 4 * DBL_EPSILON);
    }
}

double bound_force(const nnqp_problem *problem, const result *r, int j)
{
    const double lasso = problem_lasso(problem, j);
    return r->z[j] - (r->x[j] == 0 ? clamp(r->z[j], -lasso, lasso) : copysign(lasso, r->x[j]));
}

double add_lasso(evaluation *e, const nnqp_problem *problem, const result *r, double *forces)
{
    double penalty = 0;
    for (int j = 0; j < problem->n; j++) {
        const double lasso = problem_lasso(problem, j), rest = bound_force(problem, r, j);
        /* What no bound can take is an error in the subgradient. */
        const bool unheld = lasso > 0 && isinf(rest > 0 ? problem->ub[j] : problem->lb[j]);
        forces[j] = unheld ? 0 : rest;
        e->dual.high[j] -= unheld ? rest : 0;
        penalty += lasso * fabs(r->x[j]);
    }
    e->objective += penalty;
    return penalty;
}
