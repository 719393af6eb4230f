/* One target for each parser. It aborts on a fault that the sanitizers would not see. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include "formats/io/span.h"

typedef void fuzz_target(span bytes);

fuzz_target fuzz_constraints, fuzz_fit, fuzz_json, fuzz_lp, fuzz_market, fuzz_mat, fuzz_mps,
    fuzz_numpy, fuzz_octave, fuzz_parts, fuzz_table, fuzz_workbook;

#endif
