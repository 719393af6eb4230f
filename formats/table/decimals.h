/* Numbers as spreadsheets spell them: 1234.5, 1234,5, 1,234.5, 1.234,5, 1'234.5, 12%. A table must
 * keep to one decimal mark, and 1,234 alone does not show which. */
#ifndef FORMATS_TABLE_DECIMALS_H
#define FORMATS_TABLE_DECIMALS_H

#include "formats/keys/fields.h"
#include "formats/table/records.h"

/* The first cell that showed a decimal mark. */
typedef struct {
    span text;
    long line; /* 0 if there was none */
    bool sure; /* some such cell cannot be a whole number with grouped thousands */
} mark_evidence;

/* Start from {0}. */
typedef struct {
    mark_evidence point, comma;
    char grouping; /* the mark that is known to group thousands, or 0 */
} decimal_marks;

/* False if the cell is no number. `marks` may be NULL. */
bool cell_number(const record_reader *r, int k, decimal_marks *marks, double *value);

/* The mark that stands only before three digits while the other is surely decimal; or 0. */
char marks_grouping(const decimal_marks *marks);

/* Refuse a table whose marks conflict or leave its numbers in doubt. */
nnqp_code marks_check(const decimal_marks *marks, char separator, field_list *warnings,
                      failure *why);

#endif
