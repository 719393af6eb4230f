/* The entries of a sparse matrix, gathered one by one. Start from {0}. */
#ifndef FORMATS_KEYS_TRIPLETS_H
#define FORMATS_KEYS_TRIPLETS_H

#include "formats/keys/fields.h"

typedef struct {
    int *rows, *cols;
    double *values;
    int count, capacity;
} triplet_list;

/* False when memory is short. */
bool triplets_add(triplet_list *list, int row, int col, double value);
void triplets_free(triplet_list *list);

/* Give an empty field their sum as its value, and free them. They must lie within the shape. */
nnqp_code triplets_to_field(triplet_list *list, int rows, int cols, field *f, failure *why);

/* Whether `value` is a whole number from 0 to count - 1. */
static inline bool is_index(double value, double count)
{
    return value >= 0 && value < count && value == (double)(long long)value;
}

#endif
