/* Tasks taken in order, worked on at once, and delivered in order, in bounded memory. Not on
 * lib/dense/pool.h, whose threads spin through bursts of a known count: these wait on input. */
#ifndef CLI_PIPELINE_H
#define CLI_PIPELINE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t task_size;
    void *context;

    /* Fill a zeroed task; false when there are no more. One thread at a time. */
    bool (*take)(void *context, void *task);

    /* `job`, from 0, is the thread's own number. */
    void (*work)(void *context, void *task, int job);

    /* Every task that was taken gets here, one at a time. False stops the taking of more. */
    bool (*deliver)(void *context, void *task);
} pipeline;

/* The calling thread is job 0. False if memory is short, before any task is taken. */
bool pipeline_run(const pipeline *p, int jobs);

#endif
