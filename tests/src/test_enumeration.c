/* Small random problems against a search of every active set. */
#include "tests/src/small.h"

#include <string.h>

enum { N = 3, M = 7, ORDER = 2 * N };

typedef struct {
    double P[N][N], q[N], A[M][N], u[M];
} dense_qp;

/* Gauss-Jordan with row exchanges; the solution ends in the last column. */
static bool solve_system(int order, double k[ORDER][ORDER + 1])
{
    for (int c = 0; c < order; c++) {
        int best = c;
        for (int i = c; i < order; i++)
            best = fabs(k[i][c]) > fabs(k[best][c]) ? i : best;
        const double pivot = k[best][c];
        if (fabs(pivot) < 1e-10)
            return false;
        for (int j = 0; j <= ORDER; j++) {
            const double entry = k[best][j];
            k[best][j] = k[c][j];
            k[c][j] = entry / pivot;
        }
        for (int i = 0; i < order; i++)
            for (int j = ORDER; i != c && j >= c; j--)
                k[i][j] -= k[i][c] * k[c][j];
    }
    return true;
}

/* Whether the rows in `set` are the active ones; then x is the optimum. */
static bool is_active_set(const dense_qp *p, unsigned set, double x[N])
{
    double k[ORDER][ORDER + 1] = {{0}};
    int order = N;
    for (int j = 0; j < N; j++) {
        memcpy(k[j], p->P[j], sizeof p->P[j]);
        k[j][ORDER] = -p->q[j];
    }
    for (int i = 0; i < M; i++) {
        if (!(set >> i & 1))
            continue;
        for (int j = 0; j < N; j++)
            k[order][j] = k[j][order] = p->A[i][j];
        k[order++][ORDER] = p->u[i];
    }
    bool optimal = solve_system(order, k);
    for (int j = 0; j < order; j++) {
        if (j < N)
            x[j] = k[j][ORDER];
        else
            optimal = optimal && k[j][ORDER] > -1e-9;
    }
    for (int i = 0; i < M; i++)
        optimal =
            optimal && p->A[i][0] * x[0] + p->A[i][1] * x[1] + p->A[i][2] * x[2] < p->u[i] + 1e-9;
    return optimal;
}

/* Small whole numbers make ties, repeated rows and degenerate vertices common. */
static dense_qp random_qp(rng *r)
{
    dense_qp p;
    for (int j = 0; j < N; j++) {
        for (int i = 0; i <= j; i++)
            p.P[i][j] = p.P[j][i] = i == j ? 3 : random_below(r, 3) - 1;
        p.q[j] = random_below(r, 13) - 6;
    }
    for (int i = 0; i < M; i++) {
        for (int j = 0; j < N; j++)
            p.A[i][j] = random_below(r, 5) - 2;
        p.u[i] = random_below(r, 4) - 1;
    }
    return p;
}

Test(enumeration, agrees_on_the_optimum_or_that_there_is_none)
{
    rng r = {11};
    int infeasible = 0;
    for (int trial = 0; trial < 500; trial++) {
        const dense_qp p = random_qp(&r);
        double x[N];
        bool found = false;
        for (unsigned set = 0; set < 1U << M && !found; set++)
            found = __builtin_popcount(set) <= N && is_active_set(&p, set, x);
        infeasible += !found;
        nnqp_problem *problem =
            small_problem((small){N, M, .P = *p.P, .q = p.q, .A = *p.A, .u = p.u});
        for (nnqp_engine engine = NNQP_ENGINE_CLASSIC; engine <= NNQP_ENGINE_SPARSE; engine++) {
            nnqp_solver *solver = solved(problem, NNQP_FORM_AUTO, engine);
            cr_assert_eq(nnqp_get_status(solver), found ? NNQP_OPTIMAL : NNQP_INFEASIBLE,
                         "trial %d, %s", trial, engine_name(engine));
            for (int j = 0; found && j < N; j++)
                cr_assert_float_eq(solver_result(solver)->x[j], x[j], 1e-9);
            nnqp_solver_free(solver);
        }
        nnqp_problem_free(problem);
    }
    cr_assert(infeasible > 20 && infeasible < 400);
}
