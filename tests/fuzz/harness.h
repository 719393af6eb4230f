/* What the fuzzers ask of the fields that a parser accepted, beyond not crashing. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include "formats/keys/assemble.h"

/* If they make a problem, it must come back unchanged from JSON, and be accepted again as MPS and
 * as LP; otherwise this aborts. `line`, if not NULL, is then tried as an update. Frees the fields.
 */
void exercise_fields(field_list *fields, const amendments *amend, const char *line);

#endif
