/* Several solves under one time limit. */
#ifndef SRC_ANALYSIS_BUDGET_H
#define SRC_ANALYSIS_BUDGET_H

#include "src/engine/run.h"
#include "src/problem/problem.h"

typedef struct {
    settings settings; /* for each solve; its time limit is replaced by what is left */
    double deadline;
} budget;

budget budget_begin(const settings *s);

/* The same budget for problems other than the user's, which choose their own form and engine. */
budget budget_with_free_choice(budget b);

/* Solve `problem` from cold into a new result, which the caller frees whatever the outcome. */
nnqp_code budget_solve(const budget *b, const nnqp_problem *problem, result *out, failure *why);

#endif
