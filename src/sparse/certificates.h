/* Proofs that a problem has no solution. Each is the answer to another problem that always has
 * one, so it comes with an exact active set and is refined like any other answer. */
#ifndef SRC_SPARSE_CERTIFICATES_H
#define SRC_SPARSE_CERTIFICATES_H

#include "src/sparse/model.h"

/* If a proof passes the check, the result has that status; else it is inaccurate. The second
 * overwrites the result's x. */
nnqp_code seek_infeasibility(const solve_context *c);
nnqp_code seek_unboundedness(const solve_context *c);

#endif
