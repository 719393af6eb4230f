/* Why a problem is infeasible: a set of rows and bounds that conflict, with none to spare. It is
 * small, but need not be the smallest. */
#ifndef SRC_ANALYSIS_EXPLAIN_H
#define SRC_ANALYSIS_EXPLAIN_H

#include "src/engine/run.h"
#include "src/problem/side.h"

/* The members conflict, by a checked certificate. `irreducible` says that for each member a point
 * was found, and checked, that satisfies all the others within the tolerances. It is false when a
 * limit cut the search short or a solve was not decided; some members may then be needless. */
typedef struct {
    int count;
    constraint_side *members; /* rows, then bounds, each by index */
    bool irreducible;
} conflict;

/* `proof` is an infeasible result of `problem`. The time limit holds for the whole search. */
nnqp_code conflict_find(const nnqp_problem *problem, const settings *s, const result *proof,
                        conflict *out, failure *why);
void conflict_free(conflict *c);

#endif
