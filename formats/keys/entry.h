/* A named value on its way into a JSON, MAT or NPZ file. It borrows everything it points to. */
#ifndef FORMATS_KEYS_ENTRY_H
#define FORMATS_KEYS_ENTRY_H

#include "lib/matrix.h"

typedef enum {
    ENTRY_NUMBER,
    ENTRY_VECTOR,
    ENTRY_MATRIX,
    ENTRY_TEXT,
    ENTRY_TEXTS,  /* a cell array in MAT */
    ENTRY_RECORDS /* a struct array, in MAT only */
} entry_kind;

typedef struct entry {
    const char *key;
    entry_kind kind;
    int count;   /* of the vector, the texts or the records */
    int columns; /* vectors side by side, column after column; or the members of each record */
    double number;
    const double *vector;
    matrix table;
    const char *text;
    const char *const *texts;
    const struct entry *members; /* record after record, each with the same keys in order */
} entry;

static inline entry entry_number(const char *key, double value)
{
    return (entry){.key = key, .kind = ENTRY_NUMBER, .number = value};
}

static inline entry entry_columns(const char *key, const double *values, int count, int columns)
{
    return (entry){key, ENTRY_VECTOR, count, columns, .vector = values};
}

static inline entry entry_vector(const char *key, const double *values, int count)
{
    return entry_columns(key, values, count, 1);
}

static inline entry entry_text(const char *key, const char *text)
{
    return (entry){.key = key, .kind = ENTRY_TEXT, .text = text};
}

static inline entry entry_texts(const char *key, const char *const *texts, int count)
{
    return (entry){key, ENTRY_TEXTS, count, .texts = texts};
}

static inline entry entry_records(const char *key, const entry *members, int count, int width)
{
    return (entry){key, ENTRY_RECORDS, count, width, .members = members};
}

#endif
