/* Steer x' = x + u from 2.5 to rest with |u| <= 1, planning three steps ahead. No heap is used.
 * The plan minimises the sum of x^2 / 2 + u^2 / 20 over those steps. */
#include "lib/nnls/embedded.h"

#include <stdio.h>

enum { HORIZON = 3, PERIODS = 4, MOST_STEPS = 20 };

static const real P[HORIZON * HORIZON] = {3.1F, 2, 1, 2, 2.1F, 1, 1, 1, 1.1F};
static const real lowest[HORIZON] = {-1, -1, -1}, highest[HORIZON] = {1, 1, 1};

static char memory[4096];

int main(void)
{
    if (nnqp_embedded_size(HORIZON, 0) > sizeof memory)
        return 1;
    nnqp_embedded *solver = nnqp_embedded_setup(memory, HORIZON, 0, P, NULL);
    if (!solver)
        return 1;

    real x = 2.5F;
    for (int period = 0; period < PERIODS; period++) {
        const real q[HORIZON] = {3 * x, 2 * x, x};
        const nnqp_embedded_vectors data = {.q = q, .lb = lowest, .ub = highest};
        real u[HORIZON], y[1], z[HORIZON]; /* y is for rows, of which there are none */
        if (nnqp_embedded_solve(solver, &data, MOST_STEPS, u, y, z) != NNQP_EMBEDDED_SOLVED)
            return 1;
        x += u[0];
        printf("u = %.2f, x = %.2f\n", (double)u[0], (double)x);
    }
    return 0;
}
