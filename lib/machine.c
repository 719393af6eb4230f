#include "lib/machine.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Below this many bytes, asking the system costs more than it could save. */
#define ALWAYS_FITS 64e6

typedef struct {
    const char *root;
    group_resource which;
    const char *controller;
    char *group[2]; /* the process's in version 1 and in version 2, or NULL */
    double least;
} search;

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* Number `position` of the file; NAN for "max", -1, and whatever else sets no limit. */
static double read_number(const char *folder, const char *name, int position)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return NAN;
    char line[64], *at = fgets(line, sizeof line, file);
    fclose(file);
    double value = 0;
    for (int k = 0; at && k <= position; k++)
        value = strtod(at, &at);
    return value > 0 ? value : NAN;
}

static double limit_in(const char *folder, group_resource which, bool unified)
{
    if (which == GROUP_BYTES)
        return read_number(folder, unified ? "memory.max" : "memory.limit_in_bytes", 0);
    const double quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (isnan(quota))
        return NAN;
    return quota / read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
}

static bool lists(char *list, const char *word)
{
    while (list)
        if (strcmp(strsep(&list, ","), word) == 0)
            return true;
    return false;
}

/* A line of /proc/self/cgroup, "4:cpu,cpuacct:/slurm/job_7", has no controllers in version 2. */
static void note_group(search *s, char *line)
{
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    const bool unified = line && !controllers[0];
    if (line && !s->group[unified] && (unified || lists(controllers, s->controller)))
        s->group[unified] = strdup(line);
}

/* A space in a mount's path is written \040. */
static char *unescape(char *text)
{
    for (char *from = text, *to = text; (*to = *from); to++, from++) {
        if (*from == '\\' && strspn(from + 1, "01234567") >= 3) {
            *to = (char)strtol((char[]){from[1], from[2], from[3], '\0'}, NULL, 8);
            from += 3;
        }
    }
    return text;
}

/* The mount at `point` shows the groups from `top` down. */
static void climb(search *s, const char *top, const char *point, bool unified)
{
    const char *group = s->group[unified];
    const size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(group, top, hidden) != 0 || (group[hidden] && group[hidden] != '/'))
        return;
    char folder[PATH_MAX];
    if (snprintf(folder, sizeof folder, "%s%s%s", s->root, point, group + hidden) >= PATH_MAX)
        return;
    char *below = folder + strlen(s->root) + strlen(point);
    for (char *end = below + strlen(below); end; end = strrchr(below, '/')) {
        *end = '\0';
        s->least = fmin(s->least, limit_in(folder, s->which, unified));
    }
}

/* A line of /proc/self/mountinfo: "ID PARENT DEVICE TOP POINT ... - TYPE SOURCE OPTIONS". */
static void search_mount(search *s, char *line)
{
    char *rest = strstr(line, " - cgroup"), *fields[5];
    if (!rest)
        return;
    *rest = '\0';
    rest += strlen(" - ");
    for (int k = 0; k < 5; k++)
        fields[k] = strsep(&line, " ");
    const bool unified = strcmp(strsep(&rest, " "), "cgroup2") == 0;
    strsep(&rest, " ");
    if (fields[4] && s->group[unified] && (unified || lists(rest, s->controller)))
        climb(s, unescape(fields[3]), unescape(fields[4]), unified);
}

static void for_each_line(search *s, const char *name, void (*take)(search *, char *))
{
    FILE *file = open_in(s->root, name);
    if (!file)
        return;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, file) > 0;) {
        line[strcspn(line, "\n")] = '\0';
        take(s, line);
    }
    free(line);
    fclose(file);
}

double control_group_limit(const char *root, group_resource which)
{
    search s = {root, which, which == GROUP_BYTES ? "memory" : "cpu", .least = INFINITY};
    for_each_line(&s, "proc/self/cgroup", note_group);
    for_each_line(&s, "proc/self/mountinfo", search_mount);
    free(s.group[0]);
    free(s.group[1]);
    return s.least;
}

static double resource_limit(int resource)
{
    struct rlimit limit;
    const bool set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return set ? (double)limit.rlim_cur : INFINITY;
}

bool memory_allows(double bytes)
{
    return bytes < ALWAYS_FITS ||
           (bytes < (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) &&
            bytes < fmin(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA)) &&
            bytes < control_group_limit("", GROUP_BYTES));
}

static long allowed_processors(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

int usable_processors(void)
{
    const long allowed = allowed_processors();
    if (allowed <= 1)
        return 1;
    return (int)fmin((double)allowed, ceil(control_group_limit("", GROUP_PROCESSORS)));
}
