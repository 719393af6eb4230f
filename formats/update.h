/* The lines of `stream`: JSON objects, in the keys of the problem's file, that replace vectors. */
#ifndef FORMATS_UPDATE_H
#define FORMATS_UPDATE_H

#include "formats/keys/fields.h"
#include "formats/source.h"

/* It remembers the vectors, since a key such as `h` replaces only a part of one. */
typedef struct updater updater;

typedef struct {
    nnqp_vector which;
    const double *values; /* valid until the next line is read */
    int length;
} vector_update;

enum { UPDATE_VECTORS = NNQP_R + 1 };

typedef struct {
    vector_update vectors[UPDATE_VECTORS]; /* whole and validated: pass each to nnqp_update */
    int count;
    const char *name; /* the line's "name", or NULL; valid until the next line is read */
} update;

/* `from` must outlive the updater. NULL if memory is short. */
updater *updater_create(const reading *from);
void updater_free(updater *u);

/* A refused line changes nothing. The message has no file or line number. */
nnqp_code updater_read(updater *u, const char *line, size_t length, update *out, failure *why);

/* The same from fields, whose values it uses up. The caller frees them, after using the name. */
nnqp_code updater_take(updater *u, field_list *fields, update *out, failure *why);

nnqp_code update_apply(const update *change, nnqp_solver *solver, failure *why);

#endif
