/* What a cell of the current record is. */
#ifndef FORMATS_TABLE_CELLS_H
#define FORMATS_TABLE_CELLS_H

#include "formats/io/strings.h"
#include "formats/table/records.h"

typedef enum {
    CELL_EMPTY,
    CELL_TEXT,
    CELL_DATE,        /* or another label made of numbers: 2020Q1, 18-24 */
    CELL_TRUTH,       /* True or False; this and all below may stand for a number */
    CELL_GAP,         /* NA, #N/A */
    CELL_LIKE_NUMBER, /* $5, 12 kg */
    CELL_NUMBER,
    CELL_KINDS
} cell_kind;

cell_kind kind_of_cell(const record_reader *r, int k);

/* 1 for True, 0 for False, as programs and spreadsheets spell them; else -1. */
int truth_value(span text);

/* The same for yes and no, and for single letters, which only a whole column makes sure of. */
int answer_value(span text);

/* Digits alone, perhaps after a minus. */
bool is_whole_number(span text, bool may_have_sign);

/* Whether the cells from `first` on are 0, 1, 2, ...: how pandas heads unnamed columns. */
bool counts_from_zero(const record_reader *r, int first);

/* Whether they are two or more whole numbers of three digits or more that rise in equal steps, as
 * years and wavelengths do. */
bool rises_evenly(const record_reader *r, int first);

/* The cell's text with its doubled quotes undone, in `scratch` if it had any. */
span cell_text(cell c, text_buffer *scratch);

/* Append that text. False when memory is short. */
bool add_cell_text(string_list *list, cell c);

#endif
