/* The table of iterations of --trace. */
#ifndef CLI_TRACE_H
#define CLI_TRACE_H

#include "cli/destination.h"
#include "src/engine/run.h"

#include <pthread.h>

typedef struct {
    destination to;
    char separator;
    pthread_mutex_t lock;
    text_buffer line;
} trace;

/* Close it whatever happens. */
bool trace_open(trace *t, const char *path);
bool trace_close(trace *t, bool keep);

/* Thread-safe. */
void trace_record(trace *t, const char *problem, const progress *now);

#endif
