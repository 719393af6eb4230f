/* MAT files. Versions 5 and 7 go through matio, and 7.3 through the HDF5 library under it. Both are
 * loaded on need, and called by one thread at a time. */
#ifndef FORMATS_MAT_MAT_H
#define FORMATS_MAT_MAT_H

#include "formats/io/output.h"
#include "formats/keys/entry.h"
#include "formats/keys/fields.h"

/* Whether a file that starts with these bytes is a MAT file of any version. */
bool mat_recognise(const char *bytes, size_t length);

/* Append every variable to `out`, which the caller frees whatever happens. A dense array of r by c
 * arrives as numbers.values, row after row. Messages lack the file's name. */
nnqp_code mat_read(const char *path, field_list *out, failure *why);

/* The same for a file that is held in memory. */
nnqp_code mat_read_bytes(const char *bytes, size_t length, field_list *out, failure *why);

/* Write a version 5 file, whole or not at all. Vectors are columns. Messages name the file. */
nnqp_code mat_write(const char *path, const entry *entries, int count, failure *why);

/* The same into a file that is open, which is then committed or discarded. */
nnqp_code mat_write_to(output_file *out, const entry *entries, int count, failure *why);

#endif
