/* Names that an MPS or LP file can hold: legal in its syntax, and each used once. */
#ifndef FORMATS_MODEL_LABELS_H
#define FORMATS_MODEL_LABELS_H

#include "formats/io/span.h"
#include "formats/io/strings.h"

typedef struct {
    bool (*allows)(char c, bool first);
    bool (*reserved)(span name);
} name_rules;

/* Start from {.rules = ...}. Position k of `names` is the k-th that was added. */
typedef struct {
    const name_rules *rules;
    name_set names;
    int changed; /* how many of the user's names could not stay as they were */
    bool failed; /* memory ran short */
} label_set;

/* Add the name with the suffix, changed as little as will do. Returns the label. */
const char *labels_add(label_set *labels, const char *name, const char *suffix);

/* Add the user's names or, if they are NULL, the prefix with 1, 2, ... */
void labels_add_all(label_set *labels, char *const *names, int count, const char *prefix);

/* Note any changes, mark `out` as failed if memory ran short, and free both sets. */
void labels_finish(label_set *columns, label_set *rows, text_buffer *out, text_buffer *notes);

/* Append the text with its control codes, line ends among them, as blanks. */
void add_on_one_line(text_buffer *out, const char *text);

#endif
