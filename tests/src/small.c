#include "tests/src/small.h"

#include <stdlib.h>

const method methods[METHODS] = {
    {NNQP_FORM_AUTO, NNQP_ENGINE_AUTO},      {NNQP_FORM_AUTO, NNQP_ENGINE_CLASSIC},
    {NNQP_FORM_AUTO, NNQP_ENGINE_BLOCK},     {NNQP_FORM_AUTO, NNQP_ENGINE_SPARSE},
    {NNQP_FORM_DIRECT, NNQP_ENGINE_CLASSIC}, {NNQP_FORM_QR, NNQP_ENGINE_BLOCK},
    {NNQP_FORM_SLACK, NNQP_ENGINE_CLASSIC},  {NNQP_FORM_SLACK, NNQP_ENGINE_BLOCK},
    {NNQP_FORM_NULLSPACE, NNQP_ENGINE_AUTO}};

nnqp_problem *small_problem(small s)
{
    nnqp_problem *p = nnqp_problem_create(s.n);
    cr_assert(p);
    if (s.P)
        cr_assert_eq(nnqp_problem_set_dense(p, NNQP_P, s.n, s.P), NNQP_OK);
    if (s.C)
        cr_assert_eq(nnqp_problem_set_dense(p, NNQP_C, s.samples, s.C), NNQP_OK);
    cr_assert_eq(nnqp_problem_set_dense(p, NNQP_A, s.m, s.A), NNQP_OK);
    const double *const vectors[] = {
        s.q, s.d, s.l, s.u, s.lb, s.ub, NULL, s.weights, s.ridge > 0 ? &s.ridge : NULL};
    for (nnqp_vector which = NNQP_Q; which <= NNQP_RIDGE; which++)
        if (vectors[which])
            cr_assert_eq(
                nnqp_problem_set_vector(p, which, vectors[which], problem_vector_length(p, which)),
                NNQP_OK);
    return p;
}

void assert_outcome(nnqp_problem *problem, nnqp_status status, const double *x)
{
    for (int i = 0; i < METHODS; i++) {
        nnqp_solver *solver = solved(problem, methods[i].form, methods[i].engine);
        const result *r = solver_result(solver);
        cr_expect_eq(r->status, status, "method %d says %s", i, nnqp_status_name(r->status));
        if (x && r->status == status) {
            const double distance = relative_distance(problem->n, r->x, x);
            cr_expect_leq(distance, 1e-12, "method %d is off by %g", i, distance);
        }
        nnqp_solver_free(solver);
    }
    nnqp_problem_free(problem);
}

nnqp_problem *decay_fit(int samples, int n)
{
    rng r = {4};
    double *C = vector_filled((size_t)samples * (size_t)n, 0),
           *d = random_array(&r, (size_t)samples);
    double *lb = vector_filled((size_t)n, 0);
    for (int i = 0; i < samples; i++) {
        d[i] *= 0.1;
        for (int j = 0; j < n; j++) {
            const double place = (double)j / n, time = 1e-3 + 2.0 * i / samples;
            C[i * n + j] = exp(-time * pow(10, 3 - 4 * place));
            d[i] += C[i * n + j] * exp(-pow(10 * (place - 0.6), 2));
        }
    }
    nnqp_problem *p = small_problem((small){n, 0, samples, .C = C, .d = d, .lb = lb});
    free(C), free(d), free(lb);
    return p;
}
