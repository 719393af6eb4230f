/* Looking at fields and rewriting them. Adding or removing one moves the others. */
#ifndef FORMATS_DIALECTS_EDIT_H
#define FORMATS_DIALECTS_EDIT_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"

/* The first of `keys` that is present and not empty; or NULL. They are separated by '|', and end at
 * any blank. */
field *edit_given(const field_list *fields, const char *keys);

/* Whether the key is among `words`, parted by |, > or blanks; they may be NULL. */
bool edit_lists(const char *words, const char *key);

/* Whether the field is one text, and one of `words` in any case. */
bool edit_says(const field *f, const char *words);

/* The number of variables as the cost or a matrix shows it; 0 if none does. */
int edit_count_variables(const field_list *fields);

/* Of a vector of numbers; -1 for any other field, and for NULL. */
int edit_vector_length(const field *f);

/* Remove each of `keys`, which are separated by '|'. */
void edit_remove(field_list *fields, const char *keys);

/* Each word of `changes` is OLD>NEW. An absent OLD is passed over; a NEW that is given is an error.
 */
nnqp_code edit_rename(field_list *fields, const char *changes, failure *why);

/* Move the members of a group up beside it, and remove it. `changes` is as above. */
nnqp_code edit_hoist(field_list *fields, const char *group, const char *changes, failure *why);

/* Sets *out to the field as numbers, or to NULL if it is absent or empty. */
nnqp_code edit_numbers(field_list *fields, const char *key, field **out, failure *why);

/* A whole number that is not negative; 0 if the key is absent. */
nnqp_code edit_count(field_list *fields, const char *key, int *out, failure *why);

/* Give the key a list of `count` copies of `value`, and return it; NULL when memory is short. */
double *edit_fill(field_list *fields, const char *key, int count, double value);

/* False when memory is short. */
bool edit_transpose(field *f);

#endif
