/* What a file holds under each key, before the keys are given a meaning. Every reader fills a
 * field_list. A field owns all that it points to, unless it is borrowed. */
#ifndef FORMATS_KEYS_FIELDS_H
#define FORMATS_KEYS_FIELDS_H

#include "formats/io/strings.h"
#include "lib/matrix.h"
#include "src/problem/failure.h"

typedef struct {
    struct field *items;
    int count, capacity;
    string_list warnings; /* the reader's, for the user */
} field_list;

typedef enum {
    FIELD_EMPTY, /* null, None, [] */
    FIELD_NUMBERS,
    FIELD_TEXTS,
    FIELD_GROUP,   /* an object or a struct */
    FIELD_UNUSABLE /* an error if the key matters, and else harmless */
} field_kind;

typedef struct field {
    char *key;
    field_kind kind;
    matrix numbers;
    string_list texts; /* the texts; or the names of the columns of `numbers`; or the fault */
    field_list members;
    string_list labels; /* of the rows of `numbers`, or none */
    char *label_header; /* over them, or NULL */
    bool has_top_line;  /* its table has a line above the numbers, such as a header */
    bool zero_on_top;   /* the first of its one column of numbers may be pandas' header, 0 */
    bool flat;          /* `numbers` is one row only because the file gave a list with no shape */
    bool by_columns;    /* `numbers` holds its columns one after another: only a d of several */
    bool from_option;   /* given by --set */
    bool borrowed;      /* the value belongs to another field, and is never changed */
} field;

/* Append an empty field; NULL when memory is short. It moves when the list next grows. */
field *fields_add(field_list *list, const char *key);
field *fields_find(const field_list *list, const char *key);
void fields_free(field_list *list);

/* The field with this key, emptied; a new one if there is none. */
field *fields_replace(field_list *list, const char *key);

/* Returns false when memory is short. */
__attribute__((format(printf, 2, 3))) bool fields_warn(field_list *list, const char *format, ...);

/* Free the value and keep the key. */
void field_clear(field *f);

/* Give an empty field its value. Numbers are moved in; a matrix with no entries leaves it empty. */
void field_set_matrix(field *f, matrix *numbers);
void field_set_list(field *f, double *values, int count);
nnqp_code field_set_number(field *f, double value, failure *why);
nnqp_code field_add_text(field *f, const char *text, size_t length, failure *why);

/* Mark a field unusable. The fault follows its key in a message: "is complex". */
__attribute__((format(printf, 3, 4))) nnqp_code field_refuse(field *f, failure *why,
                                                             const char *format, ...);

/* Move the value out, or copy it if it is borrowed. False when memory is short. */
bool field_take_matrix(field *f, matrix *out);
bool field_take_texts(field *f, string_list *out);

/* Make a field that is not empty hold numbers: "Inf" becomes one, and so does a group of shape,
 * rows, cols and values. Otherwise say why not. */
nnqp_code field_as_numbers(field *f, failure *why);

/* Make it hold texts; numbers, such as years, are spelled out. */
nnqp_code field_as_texts(field *f, failure *why);

/* How many numbers a field of one row or one column holds; -1 for a wider matrix. */
int field_length(const field *f);
double field_entry(const field *f, int i);

/* Whether a reader may allocate a matrix of this shape. */
bool shape_within_limits(double rows, double cols, bool dense);

/* JSON's null in a list of numbers: a NaN that can be told from any other. */
double null_number(void);
bool is_null_number(double value);

#endif
