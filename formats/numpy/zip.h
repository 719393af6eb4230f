/* As much of the zip format as NumPy uses: stored and deflated members, with zip64 sizes. */
#ifndef FORMATS_NUMPY_ZIP_H
#define FORMATS_NUMPY_ZIP_H

#include "formats/io/span.h"

#include <stdint.h>

typedef struct {
    span file;
    span directory; /* the entries not yet read */
} zip_reader;

typedef struct {
    span name, packed;
    uint64_t size;
    uint32_t checksum;
    bool deflated;
} zip_member;

bool zip_recognise(span file);
nnqp_code zip_open(zip_reader *zip, span file, failure *why);

/* Call it while the directory is not empty. */
nnqp_code zip_next(zip_reader *zip, zip_member *out, failure *why);

/* The member's checked bytes: in the file if it is stored, else in `scratch`. */
nnqp_code zip_unpack(const zip_member *member, text_buffer *scratch, span *out, failure *why);

/* Start from {.out = ...}. Running out of memory, or past 4 GiB, marks `out` as failed. */
typedef struct {
    text_buffer *out;
    text_buffer directory;
    unsigned count;
} zip_writer;

void zip_add(zip_writer *zip, const char *name, const text_buffer *content);
void zip_finish(zip_writer *zip);

#endif
