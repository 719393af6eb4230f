/* Matching two lists of names, and moving a table's rows and columns to suit. */
#ifndef FORMATS_KEYS_MATCHING_H
#define FORMATS_KEYS_MATCHING_H

#include "formats/keys/fields.h"
#include "src/problem/problem.h"

typedef struct {
    char *const *items;
    int count;
    const char *kind, *key; /* for messages: the "columns" of "A"; the key may be NULL */
} name_view;

static inline name_view column_names(const field *f)
{
    return (name_view){f->texts.items, f->kind == FIELD_NUMBERS ? f->texts.count : 0, "columns",
                       f->key};
}

static inline name_view row_labels(const field *f)
{
    return (name_view){f->labels.items, f->labels.count, "rows", f->key};
}

/* Whether they are 0, 1, 2, ... or 1, 2, 3, ... */
bool names_only_count(name_view names);

/* How many of `given` are among `wanted`; -1 when memory is short. */
int count_shared_names(name_view given, name_view wanted);

/* Say that no name matches, unless one side only counts. False when memory is short. */
bool warn_of_positions(name_view given, name_view wanted, nnqp_problem *p);

/* Set *places to a new array of each given name's position in `wanted`, or to NULL if positions
 * stand. Unless `may_omit`, every wanted name must be given. */
nnqp_code match_names(name_view given, name_view wanted, bool may_omit, nnqp_problem *p,
                      int **places, failure *why);

/* Move row i to rows[i], and column j to columns[j] of `width`; NULL leaves that side alone. Labels
 * move with their rows, and moved columns lose their names. */
nnqp_code field_rearrange(field *f, const int *rows, const int *columns, int width, failure *why);

/* Take the first column out of the numbers; it becomes the labels, unless there are better ones. */
nnqp_code field_split_labels(field *f, failure *why);

#endif
