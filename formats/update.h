/* The lines of `stream`: JSON objects, in the keys of the problem's file, that replace vectors and
 * matrices by others of the same size. */
#ifndef FORMATS_UPDATE_H
#define FORMATS_UPDATE_H

#include "formats/keys/fields.h"
#include "formats/source.h"

/* It remembers the vectors and the rows, since a key such as `h` or `G` replaces only a part. */
typedef struct updater updater;

typedef struct {
    nnqp_vector which;
    const double *values;
    int length;
} vector_update;

/* Whole and validated. It borrows from the updater and its fields until the next line is read. */
typedef struct {
    vector_update vectors[VECTOR_COUNT];
    int count;
    matrix matrices[NNQP_A + 1]; /* no rows where there is no change */
    const char *name;            /* the line's "name", or NULL */
} update;

/* `from` must outlive the updater. NULL if memory is short. */
updater *updater_create(const reading *from);
void updater_free(updater *u);

/* A refused line changes nothing. The message has no file or line number. */
nnqp_code updater_read(updater *u, const char *line, size_t length, update *out, failure *why);

/* The same from fields, which the caller frees once the update is applied. */
nnqp_code updater_take(updater *u, field_list *fields, update *out, failure *why);

/* It fails only when memory is short. */
nnqp_code update_apply(const update *change, nnqp_solver *solver, failure *why);

#endif
