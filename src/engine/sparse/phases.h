/* When each phase of a search goes on, hands over or gives up. */
#ifndef SRC_ENGINE_SPARSE_PHASES_H
#define SRC_ENGINE_SPARSE_PHASES_H

#include "src/engine/sparse/search.h"

/* A relative error this small is the rounding of the point itself. */
#define EXACT 1e-14

typedef struct {
    search *s;
    const search_client *client;
    run *now;
    bool over;   /* the client is content */
    int refused; /* finishes that became exact without contenting it */
} attempt;

static inline bool attempt_must_end(attempt *t)
{
    return t->over || run_must_stop(t->now);
}

static inline void attempt_offer(attempt *t, const double *w, const double *z, bool from_guess)
{
    t->over = t->over || t->client->offer(t->client->context, w, z, from_guess);
}

static inline void attempt_doubt(attempt *t, search_doubt which)
{
    if (t->client->doubt && !attempt_must_end(t))
        t->over = t->client->doubt(t->client->context, which);
}

/* Counts the iterations since a figure last halved. Starts as WATCH_START. */
typedef struct {
    double mark;
    int idle;
} watch;

#define WATCH_START ((watch){INFINITY, 0})

static inline int watch_figure(watch *w, double figure)
{
    if (figure < w->mark / 2)
        *w = (watch){figure, 0};
    else
        w->idle++;
    return w->idle;
}

/* From a start near the answer, proximal weights that slow convergence fall by this factor. */
#define RELAX_FROM_NEAR 1e-3

/* Run the finish as begun, for at most `changes` changes of its working set. Only the last resort
 * offers a point that is far from exact: on an ill-conditioned problem such a point may pass the
 * check with an objective that is right to five digits only. */
void finish_phase(attempt *t, double changes, double relax, bool last_resort);

/* A strictly convex problem often needs no guess. Run the finish as begun, with rough solves, for
 * as long as the faults grow fewer. */
void hasty_phase(attempt *t);

/* Run the interior-point method, trying the finish whenever its guess looks good enough. Returns
 * false when memory is short. */
bool guess_phase(attempt *t);

#endif
