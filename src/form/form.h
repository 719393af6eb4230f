/* What every form offers. A form restates a problem, the outer, as an inner one that is easier to
 * solve. src/plan/stage.c drives it, and checks what comes back against the outer problem.
 *
 * The direct and qr forms need no inner problem, only another factor of the same cost: an engine
 * calls direct.h or qr.h, and keeps C for its residuals. */
#ifndef SRC_FORM_FORM_H
#define SRC_FORM_FORM_H

#include "src/check/check.h"

typedef struct {
    const nnqp_problem *outer;
    checker *check;      /* of the outer problem */
    nnqp_problem *inner; /* this and the next are made by `create`, and freed by its caller */
    void *state;         /* one block from malloc, or NULL */
} reformulation;

typedef struct {
    nnqp_code (*create)(reformulation *f, failure *why);

    /* Whether the inner matrices still suit the outer vectors. NULL if they always do. */
    bool (*fits)(const reformulation *f);

    /* Give the inner problem the outer one's present vectors. */
    void (*load)(const reformulation *f);

    /* Amend what result_copy_head has copied, in and back. Either may be NULL. */
    void (*map_start)(const reformulation *f, const result *outer, result *inner);
    void (*map_back)(const reformulation *f, const result *inner, result *outer);
} form_interface;

extern const form_interface form_slack, form_nullspace, form_smooth, form_lasso, form_soft;

#endif
