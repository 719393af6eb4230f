/* The core that is written out, run here in each precision. */
#ifndef FORMATS_CODE_TRIAL_H
#define FORMATS_CODE_TRIAL_H

#include "formats/code/constants.h"

#include <stddef.h>

typedef struct {
    size_t stride;    /* between the rows of T */
    size_t workspace; /* bytes; a target with narrower pointers needs a few less */
    bool solved;      /* the stored problem, from cold */
    int steps;
} trial;

/* `x` gets the stored problem's solution. False when memory is short. */
bool trial_double(const code_constants *c, int max_steps, trial *out, double *x);
bool trial_single(const code_constants *c, int max_steps, trial *out, double *x);

#endif
