/* Reading in a child process, where a library that bad input can crash or bloat does no harm. */
#ifndef FORMATS_KEYS_ISOLATED_H
#define FORMATS_KEYS_ISOLATED_H

#include "formats/keys/fields.h"

typedef struct {
    nnqp_code (*read)(void *context, field_list *out, failure *why);
    void *context;
    unsigned seconds;     /* of processor time */
    const char *if_ended; /* the message if the child crashes or runs out of them */
} isolated_reader;

/* Only the fields' keys and values, the warnings and the failure come back. If no process can be
 * had, this one reads. */
nnqp_code read_isolated(const isolated_reader *reader, field_list *out, failure *why);

#endif
