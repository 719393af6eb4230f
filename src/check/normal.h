/* The normal equations of a fit with a dense C, for checking many points on one C, W and d.
 *
 * C'W (Cx - d) is also G x - C'Wd with G = C'WC. Those are the same products summed in another
 * order, so the bound on their rounding is the same; but they cost n operations for each nonzero of
 * x, and none for the rows. The sum of their magnitudes is not at hand, so it is bracketed: from
 * below where it widens a tolerance, and from above, by Cauchy and Schwarz, where it bounds an
 * error. The test is therefore stricter than on C itself, to which a point that fails goes on.
 *
 * For a wide C only some rows of G are formed, as products need them. The other variables go
 * through C. */
#ifndef SRC_CHECK_NORMAL_H
#define SRC_CHECK_NORMAL_H

#include "src/check/evaluate.h"

typedef struct normal_equations {
    const kernels *k;
    const nnqp_problem *problem;
    int n, capacity; /* the rows of G that there is room for: n, unless C is wide */
    size_t ld;
    double *gram; /* the rows of G; the first `front` are those that products have needed */
    int front, *variable_of_row, *row_of_variable;
    double *root;               /* of G's diagonal */
    double *right, *right_size; /* C'Wd, and |C|'W|d| */
    double squares;             /* d'Wd */
    double *scratch, *image;    /* n, and the rows of C */
} normal_equations;

/* False when memory is short. Free them whatever happens. */
bool normal_create(normal_equations *out, const nnqp_problem *problem);
void normal_free(normal_equations *normal);

/* out += G x. */
void normal_add_product(normal_equations *normal, const double *x, double *out);

/* In doubles: C'W (Cx - d) into `dual`, and half the weighted squares into `objective`. Returns by
 * what factor the sizes in `dual_size` may fall short. */
double normal_evaluate(normal_equations *normal, const double *x, evaluation *e);

#endif
