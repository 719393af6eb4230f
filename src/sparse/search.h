/* The two phases on one sparse_qp: the interior-point guess and the add-and-drop finish. What
 * counts as an answer is the caller's to say, so the same search also finds certificates. */
#ifndef SRC_SPARSE_SEARCH_H
#define SRC_SPARSE_SEARCH_H

#include "lib/sparse/finish.h"
#include "src/failure.h"
#include "src/run.h"

typedef struct {
    const sparse_qp *qp;
    kkt system;
    finish finish;
    double *w, *z; /* a point on offer */
    double *kept_w, *kept_z, *kept_barrier;
    signed char *kept_hold; /* these: the best point of the guess phase */
} search;

typedef enum { DOUBT_FEASIBLE, DOUBT_BOUNDED } search_doubt;

typedef struct {
    /* Consider a point, given by w and the variables' multipliers z. True ends the search. */
    bool (*offer)(void *context, const double *w, const double *z, bool from_guess);
    /* Called at most once for each doubt; may be NULL. True ends the search. */
    bool (*doubt)(void *context, search_doubt which);
    void *context;
    const double *scale; /* as model.scale, if the run's tolerances apply to the point; or NULL */
    double constant;     /* added to the cost in progress reports; NAN to report none */
} search_client;

/* Order the matrix, and refuse if the factor would not fit. Call search_free even if this fails. */
nnqp_code search_create(search *out, const sparse_qp *qp, failure *why);
void search_free(search *s);

/* Search until the client is content, a limit is reached or progress ends. In the last two cases
 * the best points are offered before it returns. A warm search starts from s->w and the working
 * set in s->finish.hold. Returns false only when memory is short. */
bool search_run(search *s, bool warm, const search_client *client, run *now);

#endif
