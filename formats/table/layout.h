/* Where a table's numbers are: below any titles and a header, and beside any margin.
 * A line that could be data is never skipped; if it is not all numbers, that is an error later. */
#ifndef FORMATS_TABLE_LAYOUT_H
#define FORMATS_TABLE_LAYOUT_H

#include "formats/table/cells.h"

/* What a first row of 0, 1, 2, ... is: that is how pandas heads unnamed columns. */
typedef enum {
    COUNTING_NONE,
    COUNTING_AMONG_WHOLE,
    COUNTING_AMONG_FLOATS,
    COUNTING_HEADER
} counting_row;

/* Start from {0}. */
typedef struct {
    int first, width;   /* the table is cells `first` to `width` - 1; those before are a margin */
    string_list header; /* a name for each of them, or none */
    record_reader below_header; /* if there is one; it has no cells yet */
    bool has_top_line;          /* something stands above the data */
    counting_row counting;
    long counting_line;
    long doubtful_comment; /* the first line of a comment that could be a row, or 0 */
    long doubtful_title;   /* the line of a title that could be a header, or 0 */
} table_layout;

/* Leaves `records` on the first row of data. `key` is a name that the header holds, or NULL. */
nnqp_code layout_find(table_layout *layout, record_reader *records, const char *key, failure *why);
void layout_free(table_layout *layout);

/* Record a comment that has the cells of a row. */
void note_comment(table_layout *layout, const record_reader *r);

/* The header of cell k, or "". */
const char *layout_name(const table_layout *layout, int k);

#endif
