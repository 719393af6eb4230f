/* The one table of what keys mean in nnqp and in other tools. */
#ifndef FORMATS_KEYS_CONVENTIONS_H
#define FORMATS_KEYS_CONVENTIONS_H

#include "formats/keys/roles.h"

typedef enum {
    CONVENTION_NNQP,
    CONVENTION_QPSOLVERS,
    CONVENTION_PIQP,
    CONVENTION_PROXQP,
    CONVENTION_MATLAB,
    CONVENTION_SCIPY,
    CONVENTION_PAPERS,
    CONVENTION_QPOASES,
    CONVENTION_LINPROG,
    CONVENTION_COUNT /* also: none in particular */
} convention;

/* The names, as a list for messages. */
extern const char convention_list[];
const char *convention_name(convention c);

/* By its name or a tool's; CONVENTION_COUNT if there is no such name. */
convention convention_named(const char *name);

/* A key of the table, or NULL. */
typedef struct key_use key_use;
enum { MOST_KEY_USES = 128 };
const key_use *key_find(const char *key);

/* Bit c is set if convention c has the key. */
unsigned key_owners(const key_use *key);

/* A convention that lacks the key borrows its most usual meaning, and sets *borrowed. */
key_role key_role_in(const key_use *key, convention c, bool *borrowed);

/* The same from the key's text: ROLE_NONE if it is unknown. */
key_role role_of_key(const char *key, convention c);

/* What the convention calls a role, or else what some other one does. */
const char *key_of_role(key_role role, convention c);

/* The key of constraints or bounds, of several letters, that differs from this one only in case and
 * underscores; or NULL. */
const char *key_respelled(const char *key);

/* The known key that is spelled most like this one; NULL if none is near. */
const char *nearest_key(const char *key);

#endif
