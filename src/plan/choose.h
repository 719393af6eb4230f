/* What `auto` means: the first form and engine to try, and the sturdier ones after it. */
#ifndef SRC_PLAN_CHOOSE_H
#define SRC_PLAN_CHOOSE_H

#include "src/engine/run.h"
#include "src/problem/problem.h"

/* Refuses a form, an engine and a guess that do not go together. */
nnqp_code settings_validate(const settings *s, failure *why);

/* A plan whose engine is auto means a dense one. Its reason is NULL if the engine is to give it. */
plan choose_first(const nnqp_problem *problem, const settings *s);

/* After `count` plans, as they were carried out, have failed the check: whether there is another.
 */
enum { MOST_PLANS = 3 };
bool choose_next(const nnqp_problem *problem, const settings *s, const plan *tried, int count,
                 plan *next);

int choose_threads(const nnqp_problem *problem, const settings *s, plan first);

#endif
