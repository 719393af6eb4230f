/* What the files of the dense engine share. */
#ifndef SRC_ENGINE_DUAL_STATE_H
#define SRC_ENGINE_DUAL_STATE_H

#include "lib/nnls/block.h"
#include "lib/nnls/gradient.h"
#include "src/engine/engine.h"
#include "src/form/qr.h"
#include "src/problem/side.h"

/* Up to this condition of the Hessian, products such as C'C and M M' leave digits to spare. */
#define WELL_CONDITIONED 1e10

/* The block engine is the faster from this many variables, or from more if it has to refine. */
enum { BLOCK_FROM = 40, REFINED_BLOCK_FROM = 100 };

/* The relative error of x that needs no further iteration, if it is not to have every digit. */
#define FORWARD_ERROR 1e-10

/* The factored Hessian is H = P + regularisation diag(metric), with C'WC + ridge I for a fit's P.
 */
typedef struct {
    nnqp_form form;              /* direct or qr */
    double *diagonal;            /* of H */
    double *metric;              /* the curvature that suits each variable's units */
    double regularisation;       /* 0 when P is safely definite */
    double least_regularisation; /* what variables with curvature need, to cover P's rounding */
    double condition;            /* the trace of the inverse of H scaled to a unit diagonal */
    double *saddle;              /* a direction of negative curvature, if `nonconvex` */
    bool nonconvex;
    bool broken; /* no factor could be made, as when the data's squares overflow */
    bool slightly_indefinite;
    bool few_flat;                /* it is regularised, but nearly every direction has curvature */
    bool exactly_dependent;       /* it is a fit, and the others have none at all */
    double *block_rows, *qr_work; /* for least squares only */
    linear_terms linear;
} hessian;

/* What the rows are priced by: lengths from before the matrices changed; lengths estimated from
 * the Hessian's diagonal; their lengths in M. */
typedef enum { WEIGHTS_NONE, WEIGHTS_STALE, WEIGHTS_DIAGONAL, WEIGHTS_EXACT } weight_kind;

typedef struct {
    linalg la;
    nnls nnls;
    block block;
    gradient_guess guess;
    hessian hessian;
    bool prefers_blocks; /* at the start of a solve */
    wide_vector base;    /* the point that a subproblem steps from */
    weight_kind weights;
    int stale_passes;
    bool has_single;
    float *single_rows, *single_step; /* A and the step in single precision */
    double *zeros, *scratch[4];       /* each for m or n; scratch does not outlive a call */
} dense_engine;

typedef enum { CONFLICT_ROUNDING, CONFLICT_SLIGHT, CONFLICT_CLEAR } conflict_size;

/* One solve. */
typedef struct {
    dense_engine *engine;
    const nnqp_problem *problem;
    checker *check;
    run *run;
    result *result;
    double objective;       /* at the base */
    double reach;           /* |w| at the unconstrained minimum */
    bool resumed;           /* from the engine's own last solve */
    conflict_size conflict; /* the last one passed over, whose certificate the result holds */
    double first_reach;     /* from the origin */
} dense_job;

/* The block engine is the one whose factor is not orthogonal. */
static inline bool uses_blocks(const dense_engine *e)
{
    return !e->nnls.factor.orthogonal;
}

/* Whether rounding alone may put the first answer further off than that. */
static inline bool needs_refinement(const hessian *h)
{
    return h->condition * DBL_EPSILON > FORWARD_ERROR;
}

/* The bound that a member holds, as the problem states it. */
static inline double stated_bound(const nnqp_problem *p, const nnls_member *member)
{
    return constraint_bound(p, member->constraint, member->scale > 0);
}

/* engine.c: switch between the engines, which empties the working set. */
void dense_use_blocks(dense_engine *e, bool blocked);

/* hessian.c */
void hessian_lay_out(hessian *h, arena *memory, const nnqp_problem *problem, size_t ld);
/* A tentative factorisation of a cost that is singular throughout may end `broken`, since another
 * engine follows. */
void hessian_factor(dense_engine *e, const solve_job *job, const plan *how);
/* Factor again with less regularisation, which empties the working set. False if it is at its
 * least. */
bool hessian_lessen_regularisation(dense_engine *e, const nnqp_problem *problem);
/* Back to the first regularisation and weights. */
void hessian_restore(dense_engine *e, const nnqp_problem *problem);

/* pricing.c */
void pricing_lay_out(dense_engine *e, arena *memory);
void pricing_weigh(dense_engine *e);
void pricing_follow_update(dense_engine *e);
void pricing_find_values(dense_engine *e);

/* solve.c */
nnqp_code dense_solve(void *state, const solve_job *outer, start_kind start);

/* flat.c. Both need a regularised factor, and overwrite w. */
/* Whether each eigenvalue of C'WC is either zero but for rounding, or far above the regularisation.
 */
bool is_exactly_dependent(dense_engine *e, const solve_job *job);
/* Of a fit: mark the result unsettled, unless the working set is seen to fix x; and tied, if it is
 * seen not to. */
void judge_uniqueness(dense_job *job);

/* metric.c: fill the metric of the variables that have no curvature. */
void metric_for_flat_variables(dense_engine *e, const nnqp_problem *p);

/* subproblem.c. */
typedef enum { FROM_ORIGIN, FROM_BASE, TOWARDS_FEASIBILITY } subproblem_kind;
typedef enum {
    SUBPROBLEM_SOLVED,
    SUBPROBLEM_INFEASIBLE,
    SUBPROBLEM_STOPPED,
    SUBPROBLEM_STALLED,
    SUBPROBLEM_CONTINUES
} subproblem_end;
/* With `rebuild`, the working set is built anew from the signs of the result's y and z. */
subproblem_end subproblem_solve(dense_job *job, subproblem_kind kind, bool rebuild);
/* Move the base by the subproblem's step, and write x, y and z to the result. */
void subproblem_commit(dense_job *job);

/* certificate.c */
/* Prove the problem infeasible, or else get the engine past its conflict if that can be done. */
subproblem_end resolve_conflict(dense_job *job);
/* Whether the last step, cleaned, is a ray of descent. It is left in the result's direction. */
bool find_ray(dense_job *job);

#endif
