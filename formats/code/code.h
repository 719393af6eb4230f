/* A problem as a solver in C: one source file and its header. */
#ifndef FORMATS_CODE_CODE_H
#define FORMATS_CODE_CODE_H

#include "formats/io/buffer.h"
#include "src/problem/problem.h"

bool is_code_path(const char *path);

/* Write NAME.c, which is `path`, and NAME.h. What the user should know of the solver's accuracy
 * adds a line to `notes`. A refused problem leaves both files as they were. */
nnqp_code code_write(const nnqp_problem *problem, const char *path, bool single_precision,
                     text_buffer *notes, failure *why);

#endif
