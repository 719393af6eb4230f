/* A table of variables or constraints in a report. On a terminal a long one keeps only the lines
 * that matter most, in their own order. */
#ifndef FORMATS_RESULT_LISTING_H
#define FORMATS_RESULT_LISTING_H

#include "formats/result/write.h"

#define VALUE "%.10g"

/* A report with two lists then fits a tall screen. */
enum { LONG_LIST = 20, SHORT_LIST = 15 };

/* The `room` positions of highest score among those offered; of equal ones the first. */
typedef struct {
    int room, count;
    int positions[LONG_LIST];
    double scores[LONG_LIST];
} shortlist;

void shortlist_offer(shortlist *s, int position, double score);
bool shortlist_has(const shortlist *s, int position);

typedef struct {
    text_buffer *out;
    const result_style *style;
    const outcome *o;
} report;

typedef struct {
    text_buffer cells;
    bool shorten;
    shortlist kept; /* offer it every line before the first is written */
    int omitted;
} listing;

listing listing_begin(report r, const char *titles, int count);

/* Start the line at `position` with a constraint's name; false if that line is left out. */
bool listing_next(report r, listing *list, int position, bool is_row, int index);
void listing_end(report r, listing *list, const char *alignment);

/* The variables at the point to show, and the active rows. */
void list_variables(report r);
void list_active_rows(report r);

static inline const char *paint(const result_style *style, const char *code)
{
    return style->colour ? code : NULL;
}

#endif
