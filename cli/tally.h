/* How many problems ended in each way, and the exit code that follows from it. */
#ifndef CLI_TALLY_H
#define CLI_TALLY_H

#include "formats/io/buffer.h"
#include "src/nnqp.h"

typedef enum {
    EXIT_OK,
    EXIT_ERROR,
    EXIT_USAGE,
    EXIT_INFEASIBLE,
    EXIT_UNBOUNDED,
    EXIT_NONCONVEX,
    EXIT_UNPROVEN /* a limit, an inaccurate answer, or a result that fails `check` */
} exit_code;

/* Errors are counted as NNQP_UNSOLVED. */
typedef struct {
    long by_status[NNQP_UNSOLVED + 1];
} tally;

void tally_add(tally *to, const tally *more);
long tally_total(const tally *t);

/* EXIT_ERROR after any error, else the highest code. */
exit_code tally_exit_code(const tally *t);

/* "18 optimal, 1 infeasible, 1 error". */
void tally_describe(text_buffer *out, const tally *t);

#endif
