/* Proofs that a problem has no solution. Each is the answer to another problem that always has
 * one, so it comes with an exact active set and is refined like any other answer. */
#ifndef SRC_ENGINE_SPARSE_CERTIFICATES_H
#define SRC_ENGINE_SPARSE_CERTIFICATES_H

#include "src/engine/sparse/model.h"

/* If a proof passes the check, the result has the status infeasible. */
nnqp_code seek_infeasibility(const solve_context *c);

/* Whether v, in the model's units and cleaned of noise, is a ray of descent. It is left in the
 * result's direction. */
bool proves_ray(const solve_context *c, const double *v);

/* Likewise for a direction of its own finding. */
nnqp_code seek_ray(const solve_context *c, bool *found);

/* With a ray in the result: make x the feasible point nearest the origin. If the two pass the
 * check, the result has the status unbounded. */
nnqp_code seek_feasible_point(const solve_context *c);

#endif
