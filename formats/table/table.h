/* Files that hold one matrix: CSV, TSV, plain text and Matrix Market. */
#ifndef FORMATS_TABLE_TABLE_H
#define FORMATS_TABLE_TABLE_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"

typedef struct {
    const char *response; /* a name that the header holds, or NULL */
    bool is_vector;       /* so it may hold infinite bounds */
} table_request;

/* The header becomes the field's texts, and a first column of labels its labels. */
nnqp_code table_read(span text, table_request request, field *out, field_list *warnings,
                     failure *why);

bool market_recognise(span text);
nnqp_code market_read(span text, field *out, failure *why);

#endif
