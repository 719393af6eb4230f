/* The phases that solve one sparse_qp. Each returns an outcome to the caller's loop, and names the
 * phase that follows. What counts as an answer is the caller's to say, so the same search also
 * finds certificates. docs/sparse.md has the order of the phases. */
#ifndef SRC_ENGINE_SPARSE_SEARCH_H
#define SRC_ENGINE_SPARSE_SEARCH_H

#include "lib/sparse/active_set.h"
#include "lib/sparse/interior.h"
#include "src/engine/run.h"
#include "src/problem/failure.h"

/* At this multiple of the furthest bound, x is a direction rather than a point: the problem's
 * vectors are lost in the rounding of its products. */
#define RUN_AWAY (0.1 / EXACT)

typedef enum {
    SEARCH_GOES_ON,
    SEARCH_POINT, /* w and z hold a candidate; to go on is to refuse it */
    SEARCH_SEEMS_INFEASIBLE,
    SEARCH_SEEMS_UNBOUNDED,
    SEARCH_STALLS, /* it may be either */
    SEARCH_OVER
} search_outcome;

typedef enum {
    NEXT_COLD,
    NEXT_PIVOTING,
    NEXT_ACTIVE_SET,
    NEXT_ROUNDING,
    NEXT_FROM_SCRATCH,
    NEXT_INTERIOR,
    NEXT_LAST_POLISH,
    NEXT_BEST_INTERIOR,
    NEXT_END
} search_phase;

/* One run of the active-set method. Only the last resort returns a point that is far from exact: on
 * an ill-conditioned problem that may pass the check with an objective right to five digits. */
typedef struct {
    const char *name;
    double changes; /* of the working set, at most */
    bool last_resort;
    search_phase fallback;
} active_set_run;

/* Counts the iterations since a figure last halved. Starts as zeros. */
typedef struct {
    double mark;
    int idle;
} watch;

static inline int watch_figure(watch *w, double figure)
{
    *w = figure < w->mark / 2 || w->mark == 0 ? (watch){figure, 0} : (watch){w->mark, w->idle + 1};
    return w->idle;
}

/* How far the interior-point method has come. */
typedef struct {
    pair floor;
    double polish_at; /* the error at which to polish next */
    int steps, polishes, deepenings;
    watch error, primal, dual;
} central_path;

typedef struct {
    const sparse_qp *qp;
    kkt system;
    active_set set;
    interior ip;
    double *root; /* of each diagonal entry of H, for the test of convexity */
    bool light;   /* a factorisation costs no more than some passes over the matrix */
    bundle memory;

    /* The caller's to set. */
    const double *scale; /* as model.scale, if the run's tolerances apply to the point; or NULL */
    double constant;     /* added to the cost in progress reports; NAN to report none */

    double *w, *z;       /* a warm start, and later each candidate */
    signed char *active; /* the working set to start from */
    bool from_interior;  /* the candidate is an interior point */
    bool unsettled;      /* refinement has not brought x to rest */
    int refused;         /* active-set runs that became exact and were refused all the same */

    run *run;
    search_phase next;
    active_set_run attempt;
    int roundings;
    struct {
        double *w, *z, *barrier, error;
    } best; /* interior point, to which `active` then belongs */
    central_path path;
} search;

/* The symbolic set-up, which refuses a factor that would not fit, and the first numeric one. Call
 * search_free even if this fails. */
nnqp_code search_create(search *out, const sparse_qp *qp, failure *why);
nnqp_code search_create_ordered(search *out, const sparse_qp *qp, const ordering *order,
                                failure *why);
void search_free(search *s);

void search_start(search *s, bool warm, run *now);

/* Run phases until one has an outcome. Even at a limit, a point comes before SEARCH_OVER. */
search_outcome search_next(search *s);

/* The error for a step that would need more memory than there is. */
nnqp_code refuse_size(failure *why, const char *what, double bytes);

/* The phases, for search.c. */
void begin_active_set(search *s, const double *w, pair weight, active_set_run attempt);
search_outcome pivoting_phase(search *s);
search_outcome active_set_phase(search *s);
search_outcome rounding_phase(search *s);
void begin_interior(search *s);
search_outcome interior_phase(search *s);
void begin_polish(search *s, bool last_resort);
search_outcome interior_point(search *s, const double *w, const double *z);

#endif
