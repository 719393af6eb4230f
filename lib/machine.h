/* What this process may use of the machine. A container, Slurm and systemd set their limits on its
 * control group or on any group above that. Asking reads a few small files. */
#ifndef LIB_MACHINE_H
#define LIB_MACHINE_H

#include <stdbool.h>

/* Whether `bytes` more fit in its memory. */
bool memory_allows(double bytes);

/* The processors that it may run on, and has the time of. */
int usable_processors(void);

typedef enum { GROUP_BYTES, GROUP_PROCESSORS } group_resource;

/* The least limit of those groups, in version 1 or 2, or INFINITY. /proc and the mounts that it
 * names are sought under `root`, which is "" but in tests. */
double control_group_limit(const char *root, group_resource which);

#endif
