/* MPS and LP files: models built from named rows and columns. */
#ifndef FORMATS_MODEL_MODEL_H
#define FORMATS_MODEL_MODEL_H

#include "formats/io/span.h"
#include "formats/keys/fields.h"
#include "src/problem/problem.h"

/* For the side of a free row: the smallest number that all the usual readers take as infinite. */
#define MODEL_INFINITY 1e30

/* In the RANGES section of our files: the comment that gives a row's other side exactly, where
 * adding the range rounds. */
#define MPS_FAR_SIDE "* far side:"
#define LP_NAME_COMMENT "\\Problem name:"

/* Readers disagree on a bare constant in an LP file's objective, so ours is the cost of a variable
 * fixed at 1. This comment names it. */
#define LP_CONSTANT_COMMENT "\\ Fixed at 1 to carry the constant:"

bool mps_recognise(span text);
bool lp_recognise(span text);

/* The fields have nnqp's own keys. */
nnqp_code mps_read(span text, field_list *out, failure *why);
nnqp_code lp_read(span text, field_list *out, failure *why);

/* The problem has a quadratic cost and no soft rows. */
nnqp_code mps_write(const nnqp_problem *problem, text_buffer *out, text_buffer *notes,
                    failure *why);
nnqp_code lp_write(const nnqp_problem *problem, text_buffer *out, text_buffer *notes, failure *why);

#endif
