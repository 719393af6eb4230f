/* Find the shares of three parts in a mixture, for one sample after another.
 *
 *     cc mixture.c $(pkg-config --cflags --libs nnqp) -o mixture
 */
#include <nnqp.h>

#include <stdio.h>
#include <stdlib.h>

enum { PARTS = 3, BANDS = 4, SAMPLES = 2 };

/* C, row after row: column j is the spectrum of part j. */
static const double spectra[BANDS * PARTS] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1};
static const double samples[SAMPLES][BANDS] = {{0.2, 0.3, 0.5, 1}, {0.9, 0.4, -0.1, 1}};

/* Minimise |Cx - d|^2 / 2 over shares that are at least 0 and sum to 1. */
static nnqp_problem *create_problem(void)
{
    static const double zeros[PARTS] = {0}, ones[PARTS] = {1, 1, 1};
    nnqp_problem *problem = nnqp_problem_create(PARTS);
    if (problem && nnqp_problem_set_dense(problem, NNQP_C, BANDS, spectra) == NNQP_OK &&
        nnqp_problem_set_dense(problem, NNQP_A, 1, ones) == NNQP_OK &&
        nnqp_problem_set_vector(problem, NNQP_L, ones, 1) == NNQP_OK &&
        nnqp_problem_set_vector(problem, NNQP_U, ones, 1) == NNQP_OK &&
        nnqp_problem_set_vector(problem, NNQP_LB, zeros, PARTS) == NNQP_OK)
        return problem;
    nnqp_problem_free(problem);
    return NULL;
}

/* Only the first solve factors C. */
static int unmix(nnqp_solver *solver)
{
    for (int k = 0; k < SAMPLES; k++) {
        if (nnqp_update(solver, NNQP_D, samples[k], BANDS) != NNQP_OK ||
            nnqp_solve(solver) != NNQP_OK) {
            fprintf(stderr, "%s\n", nnqp_message(solver));
            return EXIT_FAILURE;
        }
        printf("%s", nnqp_status_name(nnqp_get_status(solver)));
        const double *x = nnqp_get(solver, NNQP_X, NULL);
        for (int j = 0; x && j < PARTS; j++)
            printf(" %.2f", x[j]);
        printf("\n");
    }
    return EXIT_SUCCESS;
}

int main(void)
{
    nnqp_problem *problem = create_problem();
    nnqp_solver *solver = problem ? nnqp_solver_create(problem) : NULL;
    const int code = solver ? unmix(solver) : EXIT_FAILURE;
    nnqp_solver_free(solver);
    nnqp_problem_free(problem);
    return code;
}
