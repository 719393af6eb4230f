/* From a problem to the constants of its solver. */
#ifndef FORMATS_CODE_PREPARE_H
#define FORMATS_CODE_PREPARE_H

#include "formats/code/constants.h"
#include "src/problem/problem.h"

/* Refuses, with the cause, what the core cannot solve in that precision. Free `out` whatever
 * happens. */
nnqp_code constants_prepare(const nnqp_problem *problem, bool single_precision, code_constants *out,
                            failure *why);
void constants_free(code_constants *c);

#endif
