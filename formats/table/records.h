/* Cutting a table into records and cells, as RFC 4180 and spreadsheets do. */
#ifndef FORMATS_TABLE_RECORDS_H
#define FORMATS_TABLE_RECORDS_H

#include "formats/io/span.h"

typedef struct {
    span text; /* trimmed, and without its quotes */
    bool quoted;
} cell;

/* Which lines that begin with # or % are comments. Some tables have labels such as #2. */
typedef enum { COMMENTS_ALL, COMMENTS_UNLESS_NUMBERED, COMMENTS_IF_SPACED } comment_rule;

/* A text that begins with this byte has it between its cells: the sheet of a workbook. */
enum { SHEET_SEPARATOR = '\x1F' };

/* Start from records_start; free `cells` at the end. */
typedef struct {
    span rest;
    char separator; /* a blank stands for any run of blanks */
    comment_rule comments;
    const char *begin; /* of the record */
    long line, next_line;
    cell *cells;
    int count, capacity; /* the count leaves out empty cells at the end */
    bool comment;        /* the record began with # or %, which is not in its cells */
} record_reader;

/* Finds the separator. */
record_reader records_start(span text);

/* Read the next record that has any content; at the end of the text, count is 0. */
nnqp_code records_next(record_reader *r, failure *why);

/* A reader with cells of its own, whose next record is the one after r's, or r's own again. */
record_reader records_after(const record_reader *r);
record_reader records_from(const record_reader *r);

/* Whether the cell is how spreadsheets and statistics programs mark a missing value. */
bool is_missing_mark(span text);

#endif
