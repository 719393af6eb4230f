/* matio works on named files only, so bytes from a pipe or for one pass through a scratch file. */
#ifndef FORMATS_MAT_SCRATCH_H
#define FORMATS_MAT_SCRATCH_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

/* Create a private file in TMPDIR with these bytes. Remove it whatever happens. */
nnqp_code scratch_create(text_buffer *path, const char *bytes, size_t length, failure *why);
void scratch_remove(text_buffer *path);

#endif
