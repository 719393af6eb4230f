/* Deciding from the whole set of keys what each one means. */
#ifndef FORMATS_KEYS_RESOLVE_H
#define FORMATS_KEYS_RESOLVE_H

#include "formats/keys/conventions.h"
#include "formats/keys/fields.h"

typedef struct {
    convention convention;
    field *at[ROLE_COUNT]; /* NULL where absent or empty */
} key_map;

/* A matrix of constraints, with the roles of its two sides. */
typedef struct {
    key_role rows, lower, upper;
} row_block;

enum { ROW_BLOCKS = 3 };
extern const row_block row_blocks[ROW_BLOCKS]; /* in the order of the problem's rows */

/* `forced` is CONVENTION_COUNT to go by the keys. Two different readings are an error. */
nnqp_code keys_resolve(const field_list *fields, convention forced, key_map *out, failure *why);

/* The problem in the file's keys, in one line. */
void keys_describe(const key_map *map, char out[MEANING_LENGTH]);

#endif
