/* The cells of one sheet of a workbook, and what they need from its other parts. */
#ifndef FORMATS_TABLE_SHEET_H
#define FORMATS_TABLE_SHEET_H

#include "formats/io/grow.h"
#include "formats/io/span.h"
#include "formats/io/strings.h"

typedef struct {
    string_list strings;     /* that cells share */
    number_list date_styles; /* for each style of a cell, 1 if it shows a date or a time */
    bool from_1904;          /* its days count from 1904, not from 1900 */
    bool stale;              /* it asks to be calculated when it is opened */
} workbook_context;

nnqp_code read_shared_strings(span xml, workbook_context *out, failure *why);
nnqp_code read_styles(span xml, workbook_context *out, failure *why);

/* Append the sheet as a table whose separator is SHEET_SEPARATOR. */
nnqp_code sheet_to_table(span xml, const workbook_context *book, text_buffer *out, failure *why);

#endif
