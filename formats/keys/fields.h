/* What a file holds under each key, before the keys are given a meaning. Every reader fills a
 * field_list. A field owns all that it points to. */
#ifndef FORMATS_KEYS_FIELDS_H
#define FORMATS_KEYS_FIELDS_H

#include "lib/matrix.h"
#include "src/failure.h"

typedef struct {
    char **items;
    int count, capacity;
} string_list;

typedef struct {
    struct field *items;
    int count, capacity;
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
    bool flat;         /* `numbers` is one row only because the file gave a list with no shape */
    bool from_option;  /* given by --set */
    string_list texts; /* the texts; or the names of the columns of `numbers`; or the fault */
    field_list members;
} field;

/* Append a copy of [text, text + length). False when memory is short. */
bool strings_add(string_list *list, const char *text, size_t length);
void strings_free(string_list *list);

/* Append an empty field; NULL when memory is short. It moves when the list next grows. */
field *fields_add(field_list *list, const char *key);
field *fields_find(const field_list *list, const char *key);
void fields_free(field_list *list);

/* Free the value and keep the key. */
void field_clear(field *f);

/* Give an empty field its value. Numbers are moved in; a matrix with no entries leaves it empty. */
void field_set_matrix(field *f, matrix *numbers);
void field_set_list(field *f, double *values, int count);
nnqp_code field_set_number(field *f, double value, failure *why);
nnqp_code field_add_text(field *f, const char *text, size_t length, failure *why);
nnqp_code field_copy(field *to, const field *from, failure *why);

/* Mark a field unusable. The fault follows its key in a message: "is complex". */
__attribute__((format(printf, 3, 4))) nnqp_code field_refuse(field *f, failure *why,
                                                             const char *format, ...);

/* JSON's null in a list of numbers: a NaN that can be told from any other. */
double null_number(void);
bool is_null_number(double value);

#endif
