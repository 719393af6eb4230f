#include "lib/machine.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* Below this many bytes, asking the system costs more than it could save. */
#define ALWAYS_FITS 64e6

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
