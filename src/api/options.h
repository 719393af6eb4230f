/* The options of nnqp.h, by name and range. */
#ifndef SRC_API_OPTIONS_H
#define SRC_API_OPTIONS_H

#include "src/engine/run.h"
#include "src/problem/failure.h"

enum { SOLVER_OPTIONS = NNQP_GUESS + 1 };

/* As in "eps_abs". */
const char *option_name(nnqp_option option);

/* The name of one value of the form, the engine or the guess; NULL if there is no such value. */
const char *option_choice(nnqp_option option, int value);

/* A refused value changes nothing. */
nnqp_code option_set(settings *s, nnqp_option option, double value, failure *why);

#endif
