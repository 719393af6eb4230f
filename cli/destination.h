/* Where a command's output goes: standard output, a file that appears when it is whole, or a MAT
 * file that is gathered in memory. Failures are reported here, once. */
#ifndef CLI_DESTINATION_H
#define CLI_DESTINATION_H

#include "cli/signals.h"
#include "formats/io/buffer.h"
#include "formats/io/output.h"
#include "formats/result/mat.h"

typedef struct {
    unfinished_file role;
    const char *path; /* NULL for standard output */
    output_file file;
    mat_results *mat;
    text_buffer diverted;
    bool terminal, failed;
} destination;

/* A `path` of NULL or "-" is standard output. Close it whatever happens. */
bool destination_open(destination *d, unfinished_file role, const char *path, bool mat);

/* False, now and from now on, if the text is lost. One thread at a time. */
bool destination_write(destination *d, const text_buffer *text);

/* The text is not whole: have it appear with ".partial" after its name. Returns that name, or NULL
 * if the destination is no file or has failed. */
const char *destination_divert(destination *d);

/* Without `keep` a file is left as it was. False if anything was lost. */
bool destination_close(destination *d, bool keep);

#endif
