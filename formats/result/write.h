/* Results as text. Each one is written on its own, so a batch may be written by many threads. */
#ifndef FORMATS_RESULT_WRITE_H
#define FORMATS_RESULT_WRITE_H

#include "formats/io/buffer.h"
#include "formats/result/outcome.h"

/* The last three are written in a form that gathered.h takes up: MAT and NPZ as JSON, and NPY as
 * an int, the length of the printed vector, followed by its doubles. */
typedef enum {
    RESULT_TEXT,
    RESULT_JSON,
    RESULT_CSV,
    RESULT_TSV,
    RESULT_MAT,
    RESULT_NPZ,
    RESULT_NPY
} result_format;

typedef enum {
    PRINT_NOTHING,
    PRINT_X,
    PRINT_Y,
    PRINT_Z,
    PRINT_OBJECTIVE,
    PRINT_STATUS,
    PRINT_FIT,
    PRINT_PREDICTIONS
} printed_part;

typedef enum { TABLE_AUTO, TABLE_PROBLEMS, TABLE_VALUES } table_kind;

typedef struct {
    result_format format;
    printed_part print; /* bare values, in place of the format */
    table_kind table;   /* auto: a line a problem in a batch, else a line a value */
    bool batch;
    bool one_line; /* bare values side by side, for a co-process */
    bool colour;
    bool shorten; /* keep of a long list what matters most */

    /* The problem whose variables all the results share, or NULL. They get a column each. */
    const nnqp_problem *shared;
} result_style;

/* What comes once, before all the results. */
void result_write_header(text_buffer *out, const result_style *style);
void result_write(text_buffer *out, const result_style *style, const outcome *o);

/* The writers behind those two. */
void result_write_json(text_buffer *out, const outcome *o);
void result_open_json(text_buffer *out, const outcome *o); /* without the closing brace */
void result_write_bare(text_buffer *out, const result_style *style, const outcome *o);
void result_write_report(text_buffer *out, const result_style *style, const outcome *o);
void result_write_line_header(text_buffer *out, const result_style *style);
void result_write_line(text_buffer *out, const result_style *style, const outcome *o);
void result_write_table_header(text_buffer *out, const result_style *style);
void result_write_table(text_buffer *out, const result_style *style, const outcome *o);

static inline bool is_table(const result_style *style)
{
    return style->format == RESULT_CSV || style->format == RESULT_TSV;
}

static inline bool lists_values(const result_style *style)
{
    return style->table == TABLE_AUTO ? !style->batch : style->table == TABLE_VALUES;
}

/* One cell of CSV or TSV that a spreadsheet will show as text, never run as a formula. */
void table_add_text(text_buffer *out, char separator, const char *text);

#endif
