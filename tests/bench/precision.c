/* Solve QPs with the embedded core, in the precision it was built for. Each problem is m, n, P, q,
 * A and u; each answer is a line of x, which is not a number where the core gave up. */
#include "lib/nnls/embedded.h"
#include "tests/bench/numbers.h"

#include <math.h>

enum { MOST_STEPS = 10000 };

static void solve_next(int m, int n)
{
    real *P = read_numbers(n * n), *q = read_numbers(n);
    real *A = read_numbers(m * n), *u = read_numbers(m);
    real *x = allocate((size_t)n * 2 + (size_t)m, sizeof *x), *y = x + n, *z = y + m;
    void *memory = allocate(nnqp_embedded_size(n, m), 1);
    nnqp_embedded *solver = nnqp_embedded_setup(memory, n, m, P, A);
    const nnqp_embedded_vectors data = {.q = q, .u = u};
    if (!solver || nnqp_embedded_solve(solver, &data, MOST_STEPS, x, y, z) != NNQP_EMBEDDED_SOLVED)
        x[0] = NAN;
    print_line(n, x);
    void *const owned[] = {P, q, A, u, x, memory};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++)
        free(owned[i]);
}

int main(void)
{
    for (double m, n; scanf("%lf %lf", &m, &n) == 2;)
        solve_next((int)m, (int)n);
    return 0;
}
