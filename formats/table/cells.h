/* What a cell of the current record is. */
#ifndef FORMATS_TABLE_CELLS_H
#define FORMATS_TABLE_CELLS_H

#include "formats/io/strings.h"
#include "formats/table/records.h"

typedef enum {
    CELL_EMPTY,
    CELL_TEXT,
    CELL_DATE,
    CELL_LIKE_NUMBER, /* meant for one: 12%, $5, NA */
    CELL_NUMBER
} cell_kind;

cell_kind kind_of_cell(const record_reader *r, int k);

/* Digits alone, perhaps after a minus. */
bool is_whole_number(span text, bool may_have_sign);

/* Whether the cells from `first` on are 0, 1, 2, ...: how pandas heads unnamed columns. */
bool counts_from_zero(const record_reader *r, int first);

/* Append the cell's text, with its doubled quotes undone. False when memory is short. */
bool add_cell_text(string_list *list, cell c);

#endif
