/* The bytes of a file or of standard input, with gzip undone, read as far as they are needed.
 * Messages give the cause alone: the caller adds the file's name. */
#ifndef FORMATS_IO_INPUT_H
#define FORMATS_IO_INPUT_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

typedef struct {
    text_buffer held; /* the bytes from `taken` on are read and not yet handed out */
    size_t taken;
    bool ended;            /* nothing more will be read */
    long long size;        /* of a regular file, else -1 */
    int descriptor;        /* 0 is standard input, which is never closed */
    struct unzipper *gzip; /* or NULL */
} input_file;

/* "-" is standard input. It waits for the first byte. Close it even after a failure. */
nnqp_code input_open(input_file *in, const char *path, failure *why);
void input_close(input_file *in);

/* Hold at least `count` bytes, or all that is left. */
nnqp_code input_hold(input_file *in, size_t count, failure *why);

/* Hold the line that starts `from` bytes after `taken`; *length includes its LF, CRLF or CR, and
 * is 0 at the end of the input. It waits for nothing beyond that line. */
nnqp_code input_hold_line(input_file *in, size_t from, size_t *length, failure *why);

/* Move all that is left into `out`, which then has a non-NULL `data`. */
nnqp_code input_take_rest(input_file *in, text_buffer *out, failure *why);

/* All of a large, plain, regular file, read-only and with no copy; else, or on failure, no bytes.
 */
text_buffer input_map(const input_file *in);
void input_unmap(text_buffer *mapped);

/* Open, take everything and close. */
nnqp_code input_read_whole(const char *path, text_buffer *out, failure *why);

#endif
