/* A file that appears whole or not at all: it is written beside its place, then renamed. A device,
 * a pipe or a name for an open descriptor is written directly. Messages name the file. */
#ifndef FORMATS_IO_OUTPUT_H
#define FORMATS_IO_OUTPUT_H

#include "src/problem/failure.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *stream;     /* write here; errors are found by output_commit */
    const char *path; /* as given, and borrowed */
    char *target;     /* the path with links followed */
    char *temporary;  /* NULL when written directly */
} output_file;

nnqp_code output_open(output_file *out, const char *path, failure *why);

/* Each of these closes the file, whatever happens. Discarding a closed file does nothing. */
nnqp_code output_commit(output_file *out, failure *why);
void output_discard(output_file *out);

/* Open, write and commit. */
nnqp_code output_write_whole(const char *path, const void *bytes, size_t count, failure *why);

/* Put `written`, the open file of that name, in the place of `target`, with the mode of the file
 * that stands there. Its bytes reach the disk first. False with errno set. */
bool output_replace(int written, const char *name, const char *target);

/* The names of unfinished files, for a signal handler to remove. Temporary files are among them.
 * The string must last until it is unguarded. Thread-safe. */
void output_guard(const char *path);
void output_unguard(const char *path);
void output_remove_guarded(void);

#endif
