/* How alike two words are, for suggestions. */
#ifndef FORMATS_IO_SPELLING_H
#define FORMATS_IO_SPELLING_H

enum { EDIT_COST = 4 };

/* Levenshtein's distance over the first 32 bytes: EDIT_COST an edit, and 1 for a change of case. */
int spelling_distance(const char *typed, const char *known);

#endif
