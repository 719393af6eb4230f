/* What a person at a terminal sees of a long run: a bar for a batch, or the state of one solve.
 * It is drawn by a thread of its own, so it moves even during a long factorisation. */
#ifndef CLI_PROGRESS_H
#define CLI_PROGRESS_H

#include "cli/tally.h"
#include "src/engine/run.h"

/* Nothing is drawn unless the console is watched. */
void progress_start(void);
void progress_stop(void);

/* `share` is how much of the batch is done, from 0 to 1, or NAN if that is not known. */
void progress_show_batch(const tally *done, double share);

/* `now` is NULL before the first iteration. */
void progress_show_solve(const progress *now);

#endif
