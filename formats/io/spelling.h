/* How alike two words are, for suggestions; and patterns of names. */
#ifndef FORMATS_IO_SPELLING_H
#define FORMATS_IO_SPELLING_H

#include "formats/io/span.h"

enum { EDIT_COST = 4 };

/* Levenshtein's distance over the first 32 bytes: EDIT_COST an edit, and 1 for a change of case. */
int spelling_distance(const char *typed, const char *known);

/* Whether so few edits part the two that one may be a slip for the other. */
bool spelling_is_near(const char *typed, const char *known);

/* The one of `names` that is spelled most like `typed`; NULL if there are none. A pattern is
 * compared with as much of each name as it spells out. */
const char *nearest_name(span typed, char *const *names, int count);

/* In a pattern, * stands for any run of characters and ? for any one. Case counts. */
bool is_pattern(span text);
bool pattern_matches(span pattern, const char *name);

#endif
