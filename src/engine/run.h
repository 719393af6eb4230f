/* The settings of a solve, and the clock, counts and observer that go with it to every engine. */
#ifndef SRC_ENGINE_RUN_H
#define SRC_ENGINE_RUN_H

#include "src/check/tolerances.h"
#include "src/problem/result.h"

/* One line of the iteration table. A figure that the phase does not have is NAN. */
typedef struct {
    const char *phase; /* "guess", "nnls" or "proximal" */
    long iteration;    /* over all phases */
    double seconds;
    int active; /* constraints in the working set, or -1 */
    double objective, primal, dual;
} progress;

/* Called on the solving thread after each iteration. Returning true stops the solve, which then
 * ends as it does at a limit. */
typedef bool (*observer)(const progress *now, void *context);

typedef struct {
    tolerances eps;
    double time_limit, max_iterations; /* INFINITY for none */
    int threads;                       /* 0 for automatic */
    nnqp_form form;
    nnqp_engine engine;
    nnqp_guess guess;
    observer observe;
    void *observer_context;
} settings;

/* Later phases are added to the last record of their name. */
enum { MOST_PHASES = 64 };

typedef struct {
    const settings *settings;
    double started;
    iteration_counts iterations;
    phase_record *phases; /* room for MOST_PHASES, or NULL to keep no record */
    int phase_count, phase;
    double phase_started;
    bool stopped; /* a limit was reached or the observer said so; stays set */
} run;

typedef struct {
    nnqp_form form;
    nnqp_engine engine;
    const char *reason; /* static text */
    double condition;   /* an estimate for the scaled C or P: infinite if singular, NAN if none */
    bool tentative;     /* the engine may give up, since another follows */
    double rival_time;  /* if not 0, that one's estimate, for an engine that can compare its own */
    bool declined;      /* the set-up has shown that the next engine is the better */
    bool indefinite;    /* P has negative curvature, and a solve would only say so */
} plan;

/* From nothing; from the point in the result; from the engine's own last solve, which the result
 * also holds. */
typedef enum { START_COLD, START_GIVEN, START_LAST } start_kind;

typedef enum { PHASE_GUESS, PHASE_NNLS, PHASE_PROXIMAL } phase;

settings settings_default(void);

/* At the default tolerance or a tighter one, x is refined until it stops changing. At a looser one
 * the first point that passes the check will do. */
static inline bool is_thorough(const settings *s)
{
    return s->eps.absolute <= DEFAULT_EPS_ABS;
}

/* Seconds on a monotonic clock. */
double clock_seconds(void);

run run_begin(const settings *s);

/* Whether the time limit has passed. */
bool run_is_late(const run *r);

/* Whether a limit forbids another iteration. */
bool run_must_stop(run *r);

/* End the present phase and begin the named one, unless it is the same. */
void run_phase(run *r, const char *name);

/* End the last phase, and return the seconds of all. */
double run_end(run *r);

/* Count a finished iteration of the present phase, and show it to the observer. */
void run_record(run *r, phase which, int active, double objective, double primal, double dual);

#endif
