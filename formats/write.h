/* Writing a problem in the format of a file's extension. */
#ifndef FORMATS_WRITE_H
#define FORMATS_WRITE_H

#include "formats/io/buffer.h"
#include "formats/keys/entry.h"
#include "src/problem/problem.h"

/* The extensions that write_problem knows, as a list for messages. */
extern const char problem_extensions[];
bool can_write_problem(const char *path);

/* The file appears whole or not at all. Whatever the format could not hold as it stood (a
 * least-squares cost, a name) adds a line to `notes`, for the user. */
nnqp_code write_problem(const nnqp_problem *problem, const char *path, text_buffer *notes,
                        failure *why);

/* Append the problem as JSON, for standard output. */
nnqp_code problem_to_json(const nnqp_problem *problem, text_buffer *out, failure *why);

/* Show `use` the problem under nnqp's own keys. The entries last only for that call. */
typedef nnqp_code (*entries_user)(const entry *entries, int count, void *context, failure *why);
nnqp_code problem_with_entries(const nnqp_problem *problem, entries_user use, void *context,
                               failure *why);

#endif
