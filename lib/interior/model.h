/* A dense problem as the interior-point method sees it, equilibrated:
 *
 *     minimise  1/2 x'Hx + the sum of (curvature v^2 / 2 + slope v) over the nodes v,
 *
 * where the nodes are the variables and then the rows' values, each within its bounds.
 *
 * Most of A is one dense block, on the *core* variables. The others are *local*: they are not
 * coupled by H, and stand in one row, as slacks do, or in a pair of rows, as the bound on an
 * absolute value does. They are eliminated at no cost. A *tall* model factors a matrix of the
 * order of its core. A *wide* one has no H, and factors one of the order of its rows; the rows of a
 * fit are then nodes too. */
#ifndef LIB_INTERIOR_MODEL_H
#define LIB_INTERIOR_MODEL_H

#include "lib/interior/lines.h"
#include "lib/primal/problem.h"

typedef struct {
    int variable;
    int row[2]; /* the number of rows stands for none */
    double entry[2];
} local_variable;

typedef struct {
    int n, m, core_count, single_count, pair_count;
    bool wide, has_hessian;
    int *core;              /* the variables */
    int *place;             /* of each variable in the core, or -1 */
    local_variable *locals; /* those in one row, then those in two */
    size_t entries;         /* nonzeros of A and of the cost */
    void *memory;
} dense_shape;

/* False when memory is short; call dense_shape_free either way. */
bool dense_shape_find(dense_shape *shape, const qp_matrices *data);
void dense_shape_free(dense_shape *shape);

static inline int dense_shape_order(const dense_shape *shape)
{
    return shape->wide ? shape->m : shape->core_count;
}

/* The number of lines of the dense block: its rows if tall, and its columns if wide. */
static inline int dense_shape_lines(const dense_shape *shape)
{
    return shape->wide ? shape->core_count : shape->m;
}

typedef struct {
    linalg la;
    dense_shape shape;
    qp_matrices given;
    size_t ld;
    line_block block;
    double *hessian; /* on the core, both triangles */
    /* For each node; a user's value is `scale` times the model's. */
    /* Arrays of rows have a spare entry, zero, for a local variable that is in none. */
    double *scale, *curvature, *slope, *low, *high;
    double *packed[2];  /* an entry for each core variable */
    double *transposed; /* a few rows on their way into a wide block */
    void *memory;
} dense_model;

/* Takes over the shape. False when memory is short; call dense_model_free either way. */
bool dense_model_create(dense_model *model, const linalg *la, dense_shape *shape,
                        const qp_matrices *data);
void dense_model_free(dense_model *model);
void dense_model_load(dense_model *model, const qp_vectors *data);

void dense_model_rows(const dense_model *model, const double *x, double *rows); /* A x */
/* out = H x + A'y */
void dense_model_forces(const dense_model *model, const double *x, const double *y, double *out);

/* The dense block alone, between packed core variables and rows: out = B x, or out = B'y. */
void dense_block_multiply(const dense_model *model, bool transposed, const double *in, double *out);

#endif
