#include "src/api/options.h"

#include <float.h>
#include <math.h>

enum { MOST_THREADS = 1024 };

static const struct {
    const char *name;
    double largest;
} options[SOLVER_OPTIONS] = {
    [NNQP_EPS_ABS] = {"eps_abs", DBL_MAX},
    [NNQP_EPS_REL] = {"eps_rel", DBL_MAX},
    [NNQP_TIME_LIMIT] = {"time_limit", INFINITY},
    [NNQP_MAX_ITERATIONS] = {"max_iterations", INFINITY},
    [NNQP_THREADS] = {"threads", MOST_THREADS},
    [NNQP_FORM] = {"form", NNQP_FORM_NULLSPACE},
    [NNQP_ENGINE] = {"engine", NNQP_ENGINE_PRIMAL},
    [NNQP_GUESS] = {"guess", NNQP_GUESS_INTERIOR},
};

const char *option_name(nnqp_option option)
{
    return options[option].name;
}

const char *option_choice(nnqp_option option, int value)
{
    if (option < NNQP_FORM || value > options[option].largest)
        return NULL;
    return option == NNQP_FORM     ? form_name((nnqp_form)value)
           : option == NNQP_ENGINE ? engine_name((nnqp_engine)value)
                                   : guess_name((nnqp_guess)value);
}

nnqp_code option_set(settings *s, nnqp_option option, double value, failure *why)
{
    if ((unsigned)option >= SOLVER_OPTIONS)
        return FAIL_INVALID(why, "there is no option %d", (int)option);
    const double largest = options[option].largest;
    const bool whole = option >= NNQP_MAX_ITERATIONS;
    if (!(value >= 0 && value <= largest) || (whole && value != floor(value)))
        return FAIL_INVALID(why, "%s takes a %snumber from 0 to %g, not %g", option_name(option),
                            whole ? "whole " : "", largest, value);
    double *const numbers[] = {&s->eps.absolute, &s->eps.relative, &s->time_limit,
                               &s->max_iterations};
    if (option <= NNQP_MAX_ITERATIONS)
        *numbers[option] = value;
    else if (option == NNQP_THREADS)
        s->threads = (int)value;
    else if (option == NNQP_FORM)
        s->form = (nnqp_form)value;
    else if (option == NNQP_ENGINE)
        s->engine = (nnqp_engine)value;
    else
        s->guess = (nnqp_guess)value;
    return NNQP_OK;
}
