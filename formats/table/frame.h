/* Reading chosen columns of a table:
 *
 *     frame_open;  set each column's use;  frame_read;  take the values;  frame_free */
#ifndef FORMATS_TABLE_FRAME_H
#define FORMATS_TABLE_FRAME_H

#include "formats/keys/fields.h"
#include "formats/table/columns.h"

typedef enum {
    USE_NOTHING,
    USE_NUMBERS,
    USE_ANSWERS, /* yes and no, as 1 and 0 */
    USE_DATES,   /* as days from 1970 */
    USE_LEVELS   /* each distinct text becomes its position in `levels` */
} column_use;

typedef struct {
    const char *name; /* "" if it has none */
    const column_profile *holds;
    column_use use;
    name_set levels;
    int place; /* of a column that is used, among those of `values` */
    int gaps;
} frame_column;

/* What becomes of a row with a gap in a column that is used. A kept gap is NaN. */
typedef enum { GAPS_REFUSED, GAPS_DROPPED, GAPS_KEPT } gap_rule;

typedef struct {
    record_reader records; /* on the first row */
    table_layout layout;
    column_profile *profiles;
    frame_column *columns;
    int count; /* of the columns */

    /* For the caller to set. */
    gap_rule gaps;
    bool allows_infinity;
    bool advises;     /* errors may point to the options of fit */
    int label_column; /* whose cells go to `labels`, or -1 */

    /* What frame_read gives. */
    matrix values;
    long *lines; /* of each row */
    string_list labels;
    int gapped_rows;
    bool maybe_decimals; /* each row reads as one number with a decimal comma, too */
} frame;

/* `key` is a name that the header holds, or NULL. Free the frame even after a failure. */
nnqp_code frame_open(frame *f, span text, const char *key, failure *why);
nnqp_code frame_read(frame *f, field_list *warnings, failure *why);
void frame_free(frame *f);

/* How a column is read as numbers. */
static inline column_use numeric_use(const frame_column *c)
{
    return c->holds->kind == COLUMN_ANSWERS ? USE_ANSWERS : USE_NUMBERS;
}

/* "column 3 (age)", for messages. */
enum { COLUMN_TITLE_LENGTH = 96 };
const char *frame_column_title(const frame *f, int column, char out[COLUMN_TITLE_LENGTH]);

static inline double frame_value(const frame *f, int row, int column)
{
    return f->values
        .values[(size_t)row * (size_t)f->values.cols + (size_t)f->columns[column].place];
}

#endif
