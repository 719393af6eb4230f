/* A file that appears whole or not at all: it is written beside its place, then renamed.
 * A device or a pipe is written directly. Messages name the file. */
#ifndef FORMATS_IO_OUTPUT_H
#define FORMATS_IO_OUTPUT_H

#include "src/problem/failure.h"

#include <stdio.h>

typedef struct {
    FILE *stream;     /* write here; errors are found by output_commit */
    const char *path; /* as given, and borrowed */
    char *target;     /* the path with links followed */
    char *temporary;  /* NULL when written directly; a signal handler may unlink it */
} output_file;

nnqp_code output_open(output_file *out, const char *path, failure *why);

/* Each of these closes the file, whatever happens. Discarding a closed file does nothing. */
nnqp_code output_commit(output_file *out, failure *why);
void output_discard(output_file *out);

/* Open, write and commit. */
nnqp_code output_write_whole(const char *path, const void *bytes, size_t count, failure *why);

#endif
