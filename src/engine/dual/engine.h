/* The dense engines, classic and block, with the Hessian's factor and the outer iterations. */
#ifndef SRC_ENGINE_DUAL_ENGINE_H
#define SRC_ENGINE_DUAL_ENGINE_H

#include "src/check/check.h"

typedef struct dense_engine dense_engine;

/* Factor the cost. The form is direct or qr, or auto to choose by a condition estimate; the
 * engine is classic or block, or auto. Works on the checker's threads. */
nnqp_code dense_create(const nnqp_problem *problem, nnqp_form form, nnqp_engine engine,
                       const checker *check, dense_engine **out, failure *why);
void dense_free(dense_engine *engine);

/* What was chosen, and why. */
plan dense_plan(const dense_engine *engine, bool fit);

/* Whether P has negative curvature, so that a solve will only say so. */
bool dense_is_nonconvex(const dense_engine *engine);

/* Solve a problem with the same matrices, whose bounds are not crossed. */
void dense_solve(dense_engine *engine, const nnqp_problem *problem, checker *check, run *now,
                 start_kind start, result *r);

#endif
