#include "formats/io/strings.h"

#include "formats/io/grow.h"

#include <string.h>

bool strings_add(string_list *list, const char *text, size_t length)
{
    char **items = grow(list->items, list->count, &list->capacity, sizeof *items);
    if (!items)
        return false;
    list->items = items;
    char *copy = strndup(length ? text : "", length);
    if (copy)
        items[list->count++] = copy;
    return copy != NULL;
}

void strings_free(string_list *list)
{
    for (int i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (string_list){0};
}

/* Open addressing, at most half full. A slot holds the start of its name, so that finding a short
 * one, as MPS files have by the million, touches no other memory. */
struct name_slot {
    uint64_t head;
    uint32_t hash;
    int after; /* the position plus one; 0 in a free slot */
};

static struct name_slot slot_for(const char *name, size_t length)
{
    const uint64_t golden_ratio = 0x9E3779B97F4A7C15U;
    struct name_slot slot = {0};
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += sizeof hash) {
        uint64_t word = 0;
        for (size_t k = 0; k < sizeof word && at + k < length; k++)
            word |= (uint64_t)(unsigned char)name[at + k] << 8 * k;
        slot.head = at == 0 ? word : slot.head;
        hash = (hash ^ word) * golden_ratio;
        hash ^= hash >> 32;
    }
    const bool whole = length <= sizeof slot.head;
    slot.hash = (uint32_t)(hash * golden_ratio >> 33) | (uint32_t)whole << 31;
    return slot;
}

int name_index_find(const name_index *index, char *const *names, const char *name, size_t length)
{
    if (index->size == 0)
        return -1;
    const struct name_slot wanted = slot_for(name, length);
    for (size_t i = wanted.hash;; i++) {
        const struct name_slot *slot = &index->slots[i & (index->size - 1)];
        if (slot->after == 0)
            return -1;
        if (slot->hash != wanted.hash || slot->head != wanted.head)
            continue;
        const int position = slot->after - 1;
        if (length <= sizeof wanted.head ||
            (strncmp(names[position], name, length) == 0 && names[position][length] == '\0'))
            return position;
    }
}

static void place(name_index *index, struct name_slot slot)
{
    size_t i = slot.hash;
    while (index->slots[i & (index->size - 1)].after != 0)
        i++;
    index->slots[i & (index->size - 1)] = slot;
    index->used++;
}

bool name_index_add(name_index *index, char *const *names, int position)
{
    if (2 * index->used >= index->size) {
        name_index larger = {.size = index->size ? 2 * index->size : 64};
        larger.slots = calloc(larger.size, sizeof *larger.slots);
        if (!larger.slots)
            return false;
        for (size_t i = 0; i < index->size; i++)
            if (index->slots[i].after != 0)
                place(&larger, index->slots[i]);
        free(index->slots);
        *index = larger;
    }
    struct name_slot slot = slot_for(names[position], strlen(names[position]));
    slot.after = position + 1;
    place(index, slot);
    return true;
}

void name_index_free(name_index *index)
{
    free(index->slots);
    *index = (name_index){0};
}

int names_find(const name_set *set, const char *name, size_t length)
{
    return name_index_find(&set->index, set->list.items, name, length);
}

int names_add(name_set *set, const char *name, size_t length)
{
    const int position = set->list.count;
    const bool ok = strings_add(&set->list, name, length) &&
                    name_index_add(&set->index, set->list.items, position);
    return ok ? position : -1;
}

void names_free(name_set *set)
{
    strings_free(&set->list);
    name_index_free(&set->index);
}
