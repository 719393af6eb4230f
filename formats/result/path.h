/* A path as text: a table with a line for each point, or a line of JSON for each. */
#ifndef FORMATS_RESULT_PATH_H
#define FORMATS_RESULT_PATH_H

#include "formats/result/write.h"
#include "src/analysis/path/path.h"

/* RESULT_TEXT is the table for gnuplot, whose header is a comment. `key` names the parameter. */
void path_write_header(text_buffer *out, result_format format, const nnqp_problem *problem,
                       const char *key);

/* `heading` has the problem, and names it. A table has no line for a point without a solution. */
void path_write_point(text_buffer *out, result_format format, outcome heading,
                      const path_point *point);

#endif
