/* What each column of a table holds, judged from its first rows. */
#ifndef FORMATS_TABLE_COLUMNS_H
#define FORMATS_TABLE_COLUMNS_H

#include "formats/table/layout.h"

typedef enum {
    COLUMN_NUMBERS, /* or what is meant for them; True and False too */
    COLUMN_ANSWERS, /* yes and no, or T and F */
    COLUMN_MIXED,   /* more words than numbers */
    COLUMN_WORDS,
    COLUMN_DATES, /* or other labels made of numbers */
    COLUMN_INDEX, /* the row names of a data frame */
    COLUMN_BLANK  /* no name and no cells */
} column_kind;

typedef struct {
    column_kind kind;
    int counts[CELL_KINDS];  /* of the cells looked at */
    int answers[2];          /* how many of them say no, and yes */
    span first_cell, number; /* the first that is filled, and the first that is a number */
    long number_line;
    bool repeats;      /* the first cell comes again */
    bool units_differ; /* its cells like numbers end in different letters, as 1st and 2nd do */
    bool miscounts;    /* its whole numbers are not 0, 1, 2, ... */
} column_profile;

/* Fill a zeroed profile for each cell from layout->first on. `first_row` stays where it is. */
nnqp_code columns_profile(const table_layout *layout, const record_reader *first_row,
                          column_profile *profiles, failure *why);

#endif
