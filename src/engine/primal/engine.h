/* The primal engine, and when it is worth trying. */
#ifndef SRC_ENGINE_PRIMAL_ENGINE_H
#define SRC_ENGINE_PRIMAL_ENGINE_H

#include "lib/primal/problem.h"
#include "src/engine/engine.h"

extern const engine_interface engine_primal;

/* Its interior-point phase, for dense problems with many active constraints; always tentative. */
extern const engine_interface engine_interior;

/* Whether the cost is singular or the problem wide, and dense products would be the cheapest. */
bool interior_is_promising(const nnqp_problem *problem);

/* Whether P is dense, and large enough for that phase, should its factor show it to be singular. */
bool interior_suits_if_singular(const nnqp_problem *problem);

/* Whether few variables are likely to end free, by the problem's shape, bounds and rank. */
bool primal_is_promising(const nnqp_problem *problem);

/* Beyond either of these, another engine would be faster. */
typedef struct {
    int free_variables;
    long steps;
} primal_budget;

primal_budget primal_budget_for(const nnqp_problem *problem, bool tentative);

/* Spend a step. */
bool primal_budget_allows(primal_budget *budget, const nnqp_problem *problem, int free_variables);

static inline qp_matrices matrices_of(const nnqp_problem *p)
{
    const bool fit = p->least_squares;
    return (qp_matrices){fit ? NULL : &p->P, fit ? &p->C : NULL, &p->A, p->weights, p->ridge};
}

static inline qp_vectors vectors_of(const nnqp_problem *p)
{
    return (qp_vectors){p->q, p->d, p->lb, p->ub, p->l, p->u};
}

#endif
