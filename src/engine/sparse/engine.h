/* The sparse engine: presolve, scaling, an interior-point guess and the add-and-drop finish. */
#ifndef SRC_ENGINE_SPARSE_ENGINE_H
#define SRC_ENGINE_SPARSE_ENGINE_H

#include "src/check/check.h"

typedef struct sparse_engine sparse_engine;

/* Take in the problem's matrices, of either storage and either kind of cost, with no soft rows.
 * The form is direct or slack, or auto to choose between them by the fill of C'C. */
nnqp_code sparse_create(const nnqp_problem *problem, nnqp_form form, sparse_engine **out,
                        failure *why);
void sparse_free(sparse_engine *engine);

nnqp_form sparse_form(const sparse_engine *engine);

/* Solve a problem with the same matrices, whose vectors may have changed and whose bounds are not
 * crossed. With `warm`, r->x, r->y and r->z hold a start. Sets the status (through check.h, or to
 * limit or inaccurate with the best point and its residuals), from_guess and the warning. */
nnqp_code sparse_solve(sparse_engine *engine, const nnqp_problem *problem, checker *check, run *now,
                       bool warm, result *r, failure *why);

#endif
