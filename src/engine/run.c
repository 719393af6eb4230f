#include "src/engine/run.h"

#include <math.h>
#include <string.h>
#include <time.h>

settings settings_default(void)
{
    return (settings){.eps = {DEFAULT_EPS_ABS, DEFAULT_EPS_REL},
                      .time_limit = INFINITY,
                      .max_iterations = INFINITY};
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

run run_begin(const settings *s)
{
    const double now = clock_seconds();
    return (run){.settings = s, .started = now, .phase_started = now};
}

double run_end(run *r)
{
    const double now = clock_seconds();
    if (r->phase_count > 0)
        r->phases[r->phase].seconds += now - r->phase_started;
    r->phase_started = now;
    return now - r->started;
}

void run_phase(run *r, const char *name)
{
    if (!r->phases || (r->phase_count > 0 && strcmp(name, r->phases[r->phase].name) == 0))
        return;
    if (r->phase_count > 0)
        run_end(r);
    if (r->phase_count < MOST_PHASES)
        r->phases[r->phase_count++] = (phase_record){name, 0, 0};
    r->phase = r->phase_count - 1;
    while (r->phase > 0 && strcmp(name, r->phases[r->phase].name) != 0)
        r->phase--;
}

static long iterations_so_far(const run *r)
{
    return r->iterations.nnls + r->iterations.proximal + r->iterations.guess;
}

bool run_is_late(const run *r)
{
    const double limit = r->settings->time_limit;
    return isfinite(limit) && clock_seconds() - r->started >= limit;
}

bool run_must_stop(run *r)
{
    if ((double)iterations_so_far(r) >= r->settings->max_iterations || run_is_late(r))
        r->stopped = true;
    return r->stopped;
}

void run_record(run *r, phase which, int active, double objective, double primal, double dual)
{
    static const char *const names[] = {"guess", "nnls", "proximal"};
    long *const counts[] = {&r->iterations.guess, &r->iterations.nnls, &r->iterations.proximal};
    ++*counts[which];
    if (r->phase_count > 0)
        r->phases[r->phase].iterations++;
    if (!r->settings->observe)
        return;
    const progress now = {
        names[which], iterations_so_far(r), clock_seconds() - r->started, active, objective, primal,
        dual};
    if (r->settings->observe(&now, r->settings->observer_context))
        r->stopped = true;
}
