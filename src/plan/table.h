/* What `auto` means: every choice of a form and an engine, and the fallbacks, as one table. */
#ifndef SRC_PLAN_TABLE_H
#define SRC_PLAN_TABLE_H

#include "src/plan/route.h"

enum { MOST_RULES = 16 };

/* How far a solve has come. */
typedef struct {
    const nnqp_problem *problem;
    const settings *settings;
    const route *answered[MOST_RULES]; /* the routes that left a result, none of them good enough */
    int answers;
    bool has_optimum; /* one of them passed the check, though x may be undetermined */
} situation;

/* Refuses a form, an engine and a guess that do not go together. */
nnqp_code settings_validate(const settings *s, failure *why);

/* Whether a lasso is first tried in one orthant at a time. */
bool suits_orthants(const nnqp_problem *problem);

/* The first rule from `first` on that applies, or -1; and a rule's route, not yet set up. */
int next_rule(const situation *now, int first);
route route_of(const situation *now, int index);

/* Whether a route, now set up, should leave the problem to the next rule. */
bool is_superseded(const situation *now, const route *way);

bool result_has_multipliers(const result *r);

/* Whether a result is reason to try the next rule, and whether that one's is to replace it. */
bool wants_fallback(const nnqp_problem *problem, const result *r);
bool is_better(const nnqp_problem *problem, const result *later, const result *earlier);

/* Whether the optimum of a fit that is meant to fix x leaves it undetermined. */
bool is_undetermined(const nnqp_problem *problem, const result *r);

int choose_threads(const situation *now, const route *way);

#endif
