/* Linear expressions in the variables of a problem, as constraints are typed:
 *
 *     sum     = term { (+ | -) term }
 *     term    = { number [* | /] } [ operand { (* | /) number } ]
 *     operand = name | pattern | sum( name or pattern, ... ) | ( sum )  */
#ifndef FORMATS_MODEL_EXPRESSION_H
#define FORMATS_MODEL_EXPRESSION_H

#include "formats/keys/triplets.h"
#include "formats/model/lp_tokens.h"

/* The variables that names can refer to. */
typedef struct {
    char *const *names;
    int count;
    int first_matched; /* patterns pass over those before it: an intercept */
    name_index index;
    bool *repeated; /* whether another variable has the same name */
} variable_table;

/* False when memory is short. The names are borrowed. Free it either way. */
bool variables_index(variable_table *out, char *const *names, int count, int first_matched);
void variables_free(variable_table *variables);

/* The columns of terms that are no one variable's. */
enum { TERM_CONSTANT = -1, TERM_EACH = -2 /* in turn, each that the bare pattern matches */ };

typedef struct {
    const variable_table *variables;
    lp_tokens t;
    triplet_list terms; /* the row of each is the `side` at which it was read */
    int side, depth;
    span each; /* the bare pattern; `at` is NULL if there is none */
    failure *why;
} expression_reader;

/* Take a label, if one is next; else the span is empty. */
span expression_take_label(expression_reader *r);

/* Append the terms of a sum. After a failure the current token is the place. */
nnqp_code expression_read(expression_reader *r);

/* Fail, saying what should stand in place of the current token. */
nnqp_code expression_expected(const expression_reader *r, const char *what);

#endif
