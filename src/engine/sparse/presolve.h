/* Rows that need no node of their own. An empty row is left out, a row with one entry becomes a
 * bound on its variable, and a multiple of an earlier row becomes a bound on that one. This depends
 * on the matrix alone, so it holds for every later change of the vectors. */
#ifndef SRC_ENGINE_SPARSE_PRESOLVE_H
#define SRC_ENGINE_SPARSE_PRESOLVE_H

#include "lib/sparse/bundle.h"
#include "src/problem/problem.h"
#include "src/problem/result.h"

typedef struct {
    int n, m;
    int nodes;      /* the variables, then the rows that are kept */
    int *node;      /* of each row; -1 for an empty one */
    double *factor; /* each row is this multiple of its node */
    /* By node, the row that gives its tightest bound, or -1 for a variable's own. */
    int *lower_from, *upper_from;
    bundle memory;
} presolve;

/* `kept` receives the kept rows, compressed. Returns false when memory is short; call
 * presolve_free and matrix_free either way. */
bool presolve_create(presolve *out, const matrix *A, matrix *kept);
void presolve_free(presolve *p);

/* The tightest bounds on each node. They may cross. */
void presolve_bounds(presolve *p, const nnqp_problem *problem, double *lower, double *upper);

/* Add a node's multiplier to that of the row or variable whose bound it pushes on. */
void presolve_add_multiplier(const presolve *p, int node, double multiplier, double *y, double *z);

#endif
