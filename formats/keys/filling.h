/* Filling a problem's vectors from its keys, and then from --set KEY.NAME and --subject-to. */
#ifndef FORMATS_KEYS_FILLING_H
#define FORMATS_KEYS_FILLING_H

#include "formats/keys/assemble.h"
#include "formats/keys/resolve.h"

/* The problem's matrices and names must be set. */
nnqp_code take_vectors(const key_map *map, const amendments *amend, nnqp_problem *p, failure *why);

/* On the finished problem: add the constraints, and then set what may refer to their rows. */
nnqp_code take_constraints(const key_map *map, const amendments *amend, nnqp_problem *p,
                           failure *why);

#endif
