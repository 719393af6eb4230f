/* Make one chosen allocation of the project's own code fail. A suite that uses this depends on
 * `failing_allocation`, whose link arguments send malloc and its kin here. */
#ifndef TESTS_SUPPORT_FAILING_ALLOCATION_H
#define TESTS_SUPPORT_FAILING_ALLOCATION_H

#include <stdbool.h>

/* Let `count` allocations on this thread succeed, and fail the next one only. */
void fail_allocation_after(long count);

/* Stop failing, and say whether that allocation was reached. */
bool allocation_did_fail(void);

#endif
