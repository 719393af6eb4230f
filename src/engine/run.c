#include "src/engine/run.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

/* Below this many bytes, asking the system costs more than it could save. */
#define ALWAYS_FITS 64e6

settings settings_default(void)
{
    return (settings){.eps = {1e-8, 1e-9}, .time_limit = INFINITY, .max_iterations = INFINITY};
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

void run_phase(run *r, const char *name)
{
    if (!r->phases || (name && r->phase_count > 0 && strcmp(name, r->phases[r->phase].name) == 0))
        return;
    if (r->phase_count > 0) {
        const double now = clock_seconds();
        r->phases[r->phase].seconds += now - r->phase_started;
        r->phase_started = now;
    }
    if (name && r->phase_count < MOST_PHASES)
        r->phases[r->phase_count++] = (phase_record){name, 0, 0};
    for (int i = 0; name && i < r->phase_count; i++)
        r->phase = strcmp(name, r->phases[i].name) == 0 ? i : r->phase;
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

/* A container's limit, where there is one. */
static double control_group_limit(void)
{
    FILE *file = fopen("/sys/fs/cgroup/memory.max", "re");
    if (!file)
        return INFINITY;
    char line[32];
    const double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
    fclose(file);
    return limit > 0 ? limit : INFINITY;
}

bool memory_allows(double bytes)
{
    if (bytes < ALWAYS_FITS)
        return true;
    double limit = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit space;
    if (getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)space.rlim_cur);
    return bytes < fmin(limit, control_group_limit());
}
