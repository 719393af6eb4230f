/* Where a table's numbers are: below any titles and a header, and beside any labels.
 * A line that could be data is never skipped; if it is not all numbers, that is an error later. */
#ifndef FORMATS_TABLE_LAYOUT_H
#define FORMATS_TABLE_LAYOUT_H

#include "formats/table/cells.h"

/* Start from {0}. */
typedef struct {
    int first, width;   /* the table is cells `first` to `width` - 1; those before are a margin */
    string_list header; /* a name for each of them, or none */
    bool *is_label;     /* `width` flags: the column is no part of the data */
} table_layout;

/* Leaves `records` on the first row of data. `response` may be NULL. */
nnqp_code layout_find(table_layout *layout, record_reader *records, const char *response,
                      failure *why);
void layout_free(table_layout *layout);

/* The header of cell k, or "". */
const char *layout_name(const table_layout *layout, int k);

#endif
