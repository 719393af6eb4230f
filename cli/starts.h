/* The results of --warm-start. One result serves every problem; of several, each problem takes
 * the one with its name. */
#ifndef CLI_STARTS_H
#define CLI_STARTS_H

#include "formats/io/buffer.h"
#include "formats/io/strings.h"
#include "formats/result/read.h"

typedef struct {
    stored_result *results;
    int count, capacity;
    name_set names; /* in the order of the results */
} starts;

/* Free them whatever happens. */
nnqp_code starts_load(starts *out, const char *path, failure *why);
void starts_free(starts *s);

/* Start the solver's next solve from its result. If none fits, warn and leave it as it was. */
void starts_apply(const starts *s, const char *name, nnqp_solver *solver, text_buffer *messages);

#endif
