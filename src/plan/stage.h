/* A form at work: its inner problem, with a checker and a result of its own. */
#ifndef SRC_PLAN_STAGE_H
#define SRC_PLAN_STAGE_H

#include "src/engine/engine.h"
#include "src/form/form.h"

/* What has become of a problem's matrices, weights and penalties since they were set up for. */
typedef enum { CHANGE_NONE, CHANGE_VALUES, CHANGE_PATTERN } matrix_change;

/* A zeroed stage has no form, and passes everything through. */
typedef struct {
    const form_interface *form;
    reformulation problems;
    checker *check;
    result result;
} stage;

/* Apply `form`, which may be NULL, and load the vectors. `job` and `change` come in as the outer
 * problem's and leave as the inner one's. */
nnqp_code stage_prepare(stage *s, const form_interface *form, solve_job *job,
                        matrix_change *change);

/* Carry a start in from `outer`. */
void stage_start(stage *s, const result *outer);

/* Carry the result back. Its status was a claim about the inner problem, and is tested anew. */
void stage_conclude(stage *s, const solve_job *outer);

void stage_release(stage *s);

#endif
