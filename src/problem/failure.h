/* Why a call failed, in words for the user. */
#ifndef SRC_PROBLEM_FAILURE_H
#define SRC_PROBLEM_FAILURE_H

#include "src/nnqp.h"

enum { FAILURE_LENGTH = 1024 };

typedef struct {
    nnqp_code code;
    char message[FAILURE_LENGTH];
} failure;

/* Record the cause; `out` may be NULL. */
__attribute__((format(printf, 3, 4))) void failure_set(failure *out, nnqp_code code,
                                                       const char *format, ...);

/* Record the cause and give its code, as in `return FAIL_INVALID(why, "row %d is short", i)`. */
#define FAIL_INVALID(out, ...) (failure_set((out), NNQP_INVALID, __VA_ARGS__), NNQP_INVALID)
#define FAIL_MEMORY(out) (failure_set((out), NNQP_NO_MEMORY, "out of memory"), NNQP_NO_MEMORY)

#endif
