/* The two phases on one sparse_qp: the interior-point guess and the add-and-drop finish. What
 * counts as an answer is the caller's to say, so the same search also finds certificates. */
#ifndef SRC_ENGINE_SPARSE_SEARCH_H
#define SRC_ENGINE_SPARSE_SEARCH_H

#include "lib/sparse/finish.h"
#include "src/engine/run.h"
#include "src/problem/failure.h"

/* At this multiple of the furthest bound, x is a direction rather than a point: the problem's
 * vectors are lost in the rounding of its products. */
#define RUN_AWAY 1e13

typedef struct {
    const sparse_qp *qp;
    kkt system;
    finish finish;
    double *w, *z;     /* a start, and later a point on offer */
    signed char *hold; /* the working set to start from */
    bool light;        /* a factorisation costs no more than some passes over the matrix */
    bool unsettled;    /* no finish has brought x to rest */
    bundle memory;
} search;

typedef enum { DOUBT_FEASIBLE, DOUBT_BOUNDED } search_doubt;

typedef struct {
    /* Consider a point, given by w and the variables' multipliers z. True ends the search. */
    bool (*offer)(void *context, const double *w, const double *z, bool from_guess);
    /* Called, perhaps often, when there seems to be no solution. True ends the search. */
    bool (*doubt)(void *context, search_doubt which); /* may be NULL */
    void *context;
    const double *scale; /* as model.scale, if the run's tolerances apply to the point; or NULL */
    double constant;     /* added to the cost in progress reports; NAN to report none */
} search_client;

typedef enum {
    SEARCH_ENDED,    /* by the client or by a limit */
    SEARCH_ROUNDING, /* the client refused points that were exact but for rounding */
    SEARCH_STALLED,
    SEARCH_NO_MEMORY
} search_outcome;

/* Order the matrix, and refuse if the factor would not fit. Call search_free even if this fails. */
nnqp_code search_create(search *out, const sparse_qp *qp, failure *why);
void search_free(search *s);

/* Unless the client ends it, the best points are offered before it returns. A warm search starts
 * from s->w and s->hold. */
search_outcome search_run(search *s, bool warm, const search_client *client, run *now);

/* The error for a step that would need more memory than there is. */
nnqp_code refuse_size(failure *why, const char *what, double bytes);

#endif
