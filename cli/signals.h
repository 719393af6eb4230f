/* Ctrl-C asks a solve to stop and keep its best point. A second Ctrl-C, a closed pipe and any
 * other signal that is sent to end the process do so at once, and leave no temporary file. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

#include <stdbool.h>

/* Without `stops_gently` the first Ctrl-C ends the process too. */
void signals_install(bool stops_gently);

bool interrupted(void);

/* Say whether this thread is about to wait for standard input. Ctrl-C ends that input. */
void signals_await_input(bool waiting);

#endif
