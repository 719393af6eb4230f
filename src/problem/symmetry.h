/* What a Hessian that is not symmetric is taken to mean. */
#ifndef SRC_PROBLEM_SYMMETRY_H
#define SRC_PROBLEM_SYMMETRY_H

#include "lib/matrix.h"

/* Mirror a square P that has one empty triangle; replace any other by (P + P')/2. Sets `warning`
 * unless the change is mere rounding. Returns false, with P unchanged, when memory is short. */
bool make_symmetric(matrix *P, const char **warning);

#endif
