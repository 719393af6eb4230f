/* Excel's .xlsx workbooks. One sheet is rewritten as the text of a table, a row to a line, so that
 * all that holds for CSV holds for it, and a message's line is the sheet's row. */
#ifndef FORMATS_TABLE_XLSX_H
#define FORMATS_TABLE_XLSX_H

#include "formats/io/span.h"

/* Stands for a formula that was saved without its value. */
#define UNCALCULATED_CELL "(uncalculated)"

/* Whether the bytes are a workbook of some kind, even one that xlsx_to_table will refuse. */
bool xlsx_recognise(span file);

/* Replace a workbook by the text of that sheet; NULL means the first that is not hidden. */
nnqp_code xlsx_to_table(text_buffer *content, const char *sheet, failure *why);

#endif
