/* Ctrl-C asks a solve to stop and keep its best point. A second Ctrl-C, SIGTERM, SIGHUP and a
 * closed pipe end the process at once and quietly, and leave no unfinished file behind. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* Without `stops_gently` the first Ctrl-C ends the process too. */
void signals_install(bool stops_gently);

bool interrupted(void);

/* Say whether this thread is about to wait for standard input. Ctrl-C ends that input. */
void signals_await_input(bool waiting);

/* Name the file to remove if the process is ended, or NULL for none. */
typedef enum { UNFINISHED_RESULTS, UNFINISHED_TRACE, UNFINISHED_COUNT } unfinished_file;
void signals_guard(unfinished_file which, const char *path);

#endif
