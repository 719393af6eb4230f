/* Constraints typed as text, as --subject-to gives them: the rows of an LP file, with variables on
 * either side, names in quotes, patterns and sum(PATTERN). */
#ifndef FORMATS_MODEL_CONSTRAINTS_H
#define FORMATS_MODEL_CONSTRAINTS_H

#include "formats/io/strings.h"
#include "src/problem/problem.h"

/* Start from {0}. Once loaded it is only read, so that threads may share it. */
typedef struct {
    string_list texts;
    string_list places;          /* of each, for messages: "limits.txt: line 3" */
    bool keep_lower, keep_upper; /* what would tighten such a bound becomes a row instead */
} constraint_list;

/* Append each option: constraints, one a line, or @FILE with such lines.
 * Free the list even after a failure. */
nnqp_code constraints_load(constraint_list *list, const char *const *options, int count,
                           failure *why);
void constraints_free(constraint_list *list);

/* Add them to a finished problem, which stays finished; after a failure it can only be freed.
 * New rows come last, and then all rows count as those of A, between l and u. */
nnqp_code constraints_apply(const constraint_list *list, nnqp_problem *problem, failure *why);

#endif
