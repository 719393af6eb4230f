/* What a problem has when a caller of nnqp.h holds it: a message, and a count of its holders, which
 * are the caller and the solvers. Both lie beside the problem, since solvers copy that by value. */
#ifndef SRC_API_HANDLE_H
#define SRC_API_HANDLE_H

#include "src/problem/problem.h"

/* Takes a problem from malloc, and returns it at its new address; NULL when memory is short. */
nnqp_problem *handle_adopt(nnqp_problem *problem);

/* Keep the problem, unchanged, until the pointer returned goes to nnqp_problem_free. That pointer
 * is NULL for a problem of the library's own, which lives as long as its maker lets it. */
nnqp_problem *handle_hold(const nnqp_problem *problem);

/* Whether the problem may be changed now. Sets *why to where a refusal is recorded, or NULL. */
bool handle_may_change(nnqp_problem *problem, failure **why);

#endif
