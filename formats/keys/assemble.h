/* From fields to a finished problem: the last step of every reader. */
#ifndef FORMATS_KEYS_ASSEMBLE_H
#define FORMATS_KEYS_ASSEMBLE_H

#include "formats/keys/conventions.h"
#include "formats/keys/fields.h"
#include "formats/model/constraints.h"
#include "src/problem/problem.h"

typedef struct {
    convention forced;    /* or CONVENTION_COUNT */
    field_list sets;      /* whole fields, which replace the file's */
    field_list patches;   /* groups of single entries by name, applied last */
    const char *response; /* or NULL */
    bool intercept;
    constraint_list constraints;
} amendments;

/* Uses up the values of `fields`. The problem's name is NULL unless the fields give one. */
nnqp_code assemble_problem(field_list *fields, const amendments *amend, nnqp_problem **out,
                           key_layout *layout, failure *why);

/* What to say after naming an unknown key: the nearest known one, or nothing if none is near. */
enum { HINT_LENGTH = 64 };
const char *key_hint(const char *key, char out[HINT_LENGTH]);

#endif
