/* The user's problem as a presolved and scaled sparse_qp, and the way back. */
#ifndef SRC_ENGINE_SPARSE_MODEL_H
#define SRC_ENGINE_SPARSE_MODEL_H

#include "lib/sparse/equilibrate.h"
#include "src/engine/engine.h"
#include "src/engine/sparse/presolve.h"

/* The nodes are the variables, the kept rows and, in the slack form, the rows of C. */
typedef struct {
    sparse_qp qp;
    presolve rows;
    double *scale;        /* a point in the user's units is this times a point of qp */
    double *misfit_force; /* in the slack form, room for the multipliers of the rows of C */
    nnqp_form form;
} model;

/* What every step of one solve needs. */
typedef struct {
    model *model;
    const nnqp_problem *problem;
    checker *check;
    run *now;
    result *r;
    failure *why;
} solve_context;

/* Call model_free even if this fails. */
nnqp_code model_create(model *out, const nnqp_problem *problem, nnqp_form form,
                       scaling_choice scaling, failure *why);
void model_free(model *m);

/* Take in the problem's vectors. Returns false if two bounds that presolve brought together, or an
 * empty row, already prove it infeasible; the result then says so. */
bool model_load(const solve_context *c);

void model_export_x(const model *m, const double *w, double *x);

/* From the rows' multipliers in w and the variables' in z. */
void model_export_multipliers(const model *m, const double *w, const double *z, double *user_y,
                              double *user_z);

/* In the slack form, those of the rows of C. They last until the next call. */
const double *model_export_misfit(const model *m, const double *w);

/* The point of a result, and the working set that its multipliers show. */
void model_import(const model *m, const result *r, double *w, signed char *hold);

#endif
