/* Arrays that grow one element at a time. */
#ifndef FORMATS_IO_GROW_H
#define FORMATS_IO_GROW_H

#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>

/* The array, moved if need be, with room for element `count`. On NULL the old one still stands. */
static inline void *grow(void *items, int count, int *capacity, size_t element_size)
{
    if (count < *capacity)
        return items;
    if (*capacity > INT_MAX / 2)
        return NULL;
    const int larger = *capacity ? 2 * *capacity : 8;
    void *grown = realloc(items, (size_t)larger * element_size);
    if (grown)
        *capacity = larger;
    return grown;
}

typedef struct {
    double *items;
    int count, capacity;
} number_list;

/* False when memory is short. */
static inline bool numbers_add(number_list *list, double value)
{
    double *items = grow(list->items, list->count, &list->capacity, sizeof *items);
    if (!items)
        return false;
    list->items = items;
    items[list->count++] = value;
    return true;
}

#endif
