/* What this process may use of the machine. */
#ifndef LIB_MACHINE_H
#define LIB_MACHINE_H

#include <stdbool.h>

/* Whether `bytes` more fit in its memory. */
bool memory_allows(double bytes);

#endif
