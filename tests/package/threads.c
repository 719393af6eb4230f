/* Solvers on separate threads, sharing their problems, all find the planted optima. A plain
 * program, so that ThreadSanitizer sees nothing but the library. */
#include "tests/support/planted.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { WORKERS = 4, ROUNDS = 2 };

/* The last is large enough for a solver to start threads of its own. */
static const struct {
    recipe what;
    nnqp_form form;
    nnqp_engine engine;
} cases[] = {
    {{.n = 12, .m = 20}, NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC},
    {{.n = 40, .m = 60}, NNQP_FORM_AUTO, NNQP_ENGINE_BLOCK},
    {{.n = 20, .m = 20}, NNQP_FORM_AUTO, NNQP_ENGINE_SPARSE},
    {{.n = 20, .m = 10, .samples = 30}, NNQP_FORM_SLACK, NNQP_ENGINE_AUTO},
    {{.n = 70, .m = 10, .samples = 140}, NNQP_FORM_QR, NNQP_ENGINE_AUTO},
    {{.n = 20, .m = 10, .samples = 30}, NNQP_FORM_NULLSPACE, NNQP_ENGINE_AUTO},
    {{.n = 300, .m = 300}, NNQP_FORM_AUTO, NNQP_ENGINE_AUTO},
};
enum { CASES = sizeof cases / sizeof *cases };

static bool finds_optimum(const planted *p, int k)
{
    nnqp_solver *solver = nnqp_solver_create(p->problem);
    bool ok = solver && nnqp_set_option(solver, NNQP_FORM, cases[k].form) == NNQP_OK &&
              nnqp_set_option(solver, NNQP_ENGINE, cases[k].engine) == NNQP_OK &&
              nnqp_set_option(solver, NNQP_THREADS, 2) == NNQP_OK;
    for (int round = 0; ok && round < ROUNDS; round++)
        ok = nnqp_update(solver, NNQP_LB, p->problem->lb, p->problem->n) == NNQP_OK &&
             nnqp_solve(solver) == NNQP_OK && nnqp_get_status(solver) == NNQP_OPTIMAL &&
             relative_distance(p->problem->n, nnqp_get(solver, NNQP_X, NULL), p->x) < 1e-6;
    if (!ok)
        fprintf(stderr, "case %d was not solved\n", k);
    nnqp_solver_free(solver);
    return ok;
}

/* Returns `problems` if it solved them all. */
static void *solve_all(void *problems)
{
    for (int k = 0; k < CASES; k++)
        if (!finds_optimum((const planted *)problems + k, k))
            return NULL;
    return problems;
}

int main(void)
{
    rng r = {1};
    planted problems[CASES];
    for (int k = 0; k < CASES; k++) {
        recipe what = cases[k].what;
        what.condition = 100;
        what.active = 0.2;
        problems[k] = plant(&r, what);
    }
    pthread_t workers[WORKERS];
    for (int t = 0; t < WORKERS; t++)
        if (pthread_create(&workers[t], NULL, solve_all, problems) != 0)
            abort();
    bool ok = true;
    for (int t = 0; t < WORKERS; t++) {
        void *outcome = NULL;
        pthread_join(workers[t], &outcome);
        ok = ok && outcome;
    }
    for (int k = 0; k < CASES; k++)
        planted_free(&problems[k]);
    return ok ? EXIT_SUCCESS : EXIT_FAILURE;
}
