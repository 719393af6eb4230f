/* The state of the method of primal.h, and the operations that its files share. */
#ifndef LIB_PRIMAL_STATE_H
#define LIB_PRIMAL_STATE_H

#include "lib/primal/primal.h"
#include "lib/primal/triangle.h"

#include <float.h>
#include <math.h>
#include <stdint.h>

/* A sum of products is taken for rounding noise below this share of its terms. */
#define NOISE (8 * DBL_EPSILON)

/* A pivot is refused below this share of the largest entry of its vector, in equilibrated units. */
#define PIVOT_TOLERANCE 1e-11

typedef enum { NODE_HELD, NODE_SUPERBASIC, NODE_BASIC } node_role;

typedef struct {
    int count;
    int *at;
} index_list;

/* B is A on the rows that are not basic and the variables that are. */
typedef struct {
    index_list rows, variables; /* of one length */
    square inverse;             /* of B: a row for each variable */
    int exchanges;              /* since it was built */
} basis;

/* Where a step ends: `node` meets `bound`. */
typedef struct {
    int node; /* -1 if none does */
    double length, bound;
} blocker;

struct primal {
    const kernels *k;
    int n, m, samples;
    qp_matrices given;
    qp_vectors vectors;
    matrix columns;                         /* (W^1/2 C)' */
    matrix transposed;                      /* A' */
    void *columns_block, *transposed_block; /* what holds their values, if they are dense */

    /* For each node. A change times `unit` is in the units that equilibrate A, and times `norm` it
     * is the length of its image in H. `weight` prices it. */
    double *value, *low, *high, *unit, *norm, *weight;
    double *step, *reduced, *tableau;
    unsigned char *role;
    signed char *violation; /* 1 above the bounds and -1 below, while feasibility is sought */
    long *refused;          /* the value of `moves` when the node last failed to enter */

    index_list superbasic; /* nodes, in the order of R's columns */
    triangle factor;
    double least_share; /* about the reciprocal of the worst condition that R'R has had */
    basis basis;

    /* Variables: all, those that `step` moves, and those that are priced between full passes. */
    index_list all, moving, watched;

    double *gradient;                 /* valid on `watched` */
    double *product;                  /* H step */
    double *misfit, *image;           /* of a fit: W^1/2 (Cx - d), and W^1/2 C step */
    double *known_x, *known_gradient; /* of a QP: x and the whole gradient at the last full pass */
    double objective;
    double curvature, step_size; /* step'H step, and the sum of (norm step)^2 */

    /* Rounding noise: see gradient_noise and slack_of. */
    double care; /* 1 at first */
    double cost_size, force_size, extent, misfit_noise;

    double *scratch, *spare;       /* an entry for each node */
    double *packed[3];             /* an entry for each superbasic, or for each row of B */
    double *coefficients, *column; /* of the newest superbasic: see conjugate */
    double *ray;
    bool image_is_low_part;
    index_list listed; /* scratch */

    long moves, factored_at, steps_left;
    int degenerate_steps;
    double perturbation; /* how far bounds are moved apart to end a run of degenerate steps */
    bool perturbed, needs_refactoring, seeking_feasibility, halted, is_bounded;
    uint64_t seed;
    primal_observer observe;
    void *context;
};

static inline double gradient_noise(const primal *s, int node)
{
    const double linear = node < s->n ? fabs(s->vectors.q[node]) : 0;
    return s->care * NOISE *
           (linear + s->norm[node] * s->cost_size + s->unit[node] * s->force_size);
}

/* How far rounding may carry a basic node past its bound. */
static inline double slack_of(const primal *s, int node)
{
    return s->care * 4 * NOISE * s->extent / s->unit[node];
}

/* Whether a held node may move against this slope. Signs cannot be predicted, so it has no branch.
 */
static inline bool can_descend(const primal *s, int node, double slope)
{
    return ((slope < 0) & (s->value[node] < s->high[node])) |
           ((slope > 0) & (s->value[node] > s->low[node]));
}

/* Whether the curvature along `step` is all rounding, which enters a fit's before the square. */
static inline bool cost_is_flat(const primal *s)
{
    const double noise = s->care * 4 * NOISE;
    return !(s->curvature > (s->given.C ? noise * noise : noise) * s->step_size);
}

/* cost.c */

/* out = the sum of x[i] times row i, for i in `rows`; valid on `wanted`, or throughout if NULL. */
void combine_rows(const kernels *k, const matrix *a, index_list rows, const double *x,
                  const index_list *wanted, double *out);
void cost_refresh(primal *s); /* from x alone, in extended precision */
void cost_gradient(primal *s, index_list wanted);
void cost_precise_gradient(primal *s); /* on `moving`, straight after cost_refresh */
void cost_full_gradient(primal *s, index_list wanted); /* these need not be watched */
void cost_apply(primal *s);                            /* to `step`: sets the curvature */
void cost_product(primal *s);                          /* then `product`, on `moving` */
void cost_advance(primal *s, double length);

/* basis.c */
bool basis_reserve(primal *s); /* room for one more superbasic, and for all that can follow */
void basis_list_moving(primal *s);
void basis_expand(primal *s, const double *v); /* step = Z v */
/* The slope of h'x along the move of each listed variable and each row of B. */
void basis_reduce(primal *s, const double *h, index_list wanted, double *out);
void basis_tableau(primal *s, int node, index_list wanted); /* the same for a basic node's value */
void basis_exchange(primal *s, int entering, int leaving);
bool basis_rebuild(primal *s);
void basis_restore(primal *s); /* the basic nodes' values from the others' */

/* step.c */
void push_superbasic(primal *s, int node);
void pop_superbasic(primal *s);
blocker find_blocker(primal *s, double sign, double limit);
void move_nodes(primal *s, double length);
void hold_blocker(primal *s, blocker b);
void count_step(primal *s);
void measure_extent(primal *s);

/* feasible.c */
bool mark_violations(primal *s);
primal_outcome seek_feasibility(primal *s);

/* line.c */
typedef enum { LINE_MINIMUM, LINE_BLOCKED, LINE_REFUSED, LINE_RAY } line_end;
void conjugate(primal *s, int node);
line_end release(primal *s, int node);
line_end admit(primal *s, int node);
line_end minimise_on_face(primal *s, bool precise, double *change);

/* setup.c */
void load_bounds(primal *s);

#endif
