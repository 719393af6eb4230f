/* Where a command's output goes: standard output, or a file that appears when it is whole. Failures
 * are reported here, once. */
#ifndef CLI_DESTINATION_H
#define CLI_DESTINATION_H

#include "formats/result/gathered.h"

typedef struct {
    const char *path; /* NULL for standard output */
    char *target;     /* the regular file that is to be replaced; NULL if writing is direct */
    output_file file;
    gathered *gathered; /* of a format that is written at the end */
    bool terminal, failed;
} destination;

/* A `path` of NULL or "-" is standard output. Close it whatever happens. */
bool destination_open(destination *d, const char *path, result_format format);

/* False, now and from now on, if the text is lost. One thread at a time. */
bool destination_write(destination *d, const text_buffer *text);

/* Without `keep` a file is left as it was. False if anything was lost. */
bool destination_close(destination *d, bool keep);

#endif
