/* Lists of owned strings, and an index that finds a name in one. Start both from {0}. */
#ifndef FORMATS_IO_STRINGS_H
#define FORMATS_IO_STRINGS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    char **items;
    int count, capacity;
} string_list;

/* Append a copy of [text, text + length). False when memory is short. */
bool strings_add(string_list *list, const char *text, size_t length);
void strings_free(string_list *list);

typedef struct {
    struct name_slot *slots;
    size_t size, used; /* size is 0 or a power of two */
} name_index;

/* The position in `names` of [name, name + length), or -1 if it was never added. */
int name_index_find(const name_index *index, char *const *names, const char *name, size_t length);

/* Make names[position] findable. False when memory is short. */
bool name_index_add(name_index *index, char *const *names, int position);
void name_index_free(name_index *index);

/* Distinct names, in the order of their arrival. */
typedef struct {
    string_list list;
    name_index index;
} name_set;

int names_find(const name_set *set, const char *name, size_t length);

/* Append a name that is not there yet; returns its position, or -1 when memory is short. */
int names_add(name_set *set, const char *name, size_t length);
void names_free(name_set *set);

#endif
