/* --resume: pass over the problems whose results an earlier run left in FILE.partial. They are
 * kept up to the first that is cut short, is of another problem, or is older than its input. */
#ifndef CLI_RESUME_H
#define CLI_RESUME_H

#include "cli/inputs.h"
#include "cli/session.h"

/* Call one of these after session_begin, with or without --resume. False after a failure. */

/* `first` gets the problem to go on with, already parsed, if *found. */
bool resume_inputs(session *s, inputs *in, parsed_input *first, bool *found);

/* *column moves on by `stride` for each result that is kept. */
bool resume_columns(session *s, const parsed_input *parsed, long *column, long stride);

#endif
