/* All the threads are alike: each takes a task, works on it, and delivers whatever is then ready.
 * Nothing is handed from one to another, so none has to be woken for a task of microseconds. */
#include "cli/pipeline.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* How far each job may run ahead of a slow task. */
enum { TASKS_AHEAD = 64 };

typedef struct {
    const pipeline *steps;
    size_t size;
    char *tasks; /* a ring: task k lies at k % size */

    pthread_mutex_t taking;
    size_t taken;
    bool exhausted;

    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t room;
    bool *ready;
    size_t delivered;
    bool delivering, stopped;
} ring;

typedef struct {
    ring *ring;
    int job;
    pthread_t thread;
} worker;

static void *task_at(const ring *r, size_t number)
{
    return r->tasks + number % r->size * r->steps->task_size;
}

static bool await_room(ring *r)
{
    pthread_mutex_lock(&r->lock);
    while (!r->stopped && r->taken - r->delivered == r->size)
        pthread_cond_wait(&r->room, &r->lock);
    const bool going = !r->stopped;
    pthread_mutex_unlock(&r->lock);
    return going;
}

static bool take_task(ring *r, size_t *number)
{
    pthread_mutex_lock(&r->taking);
    *number = r->taken;
    const bool found =
        !r->exhausted && await_room(r) &&
        r->steps->take(r->steps->context, memset(task_at(r, *number), 0, r->steps->task_size));
    r->taken += found;
    r->exhausted = !found;
    pthread_mutex_unlock(&r->taking);
    return found;
}

static void finish_task(ring *r, size_t number)
{
    pthread_mutex_lock(&r->lock);
    r->ready[number % r->size] = true;
    while (!r->delivering && r->ready[r->delivered % r->size]) {
        void *task = task_at(r, r->delivered);
        r->delivering = true;
        pthread_mutex_unlock(&r->lock);
        const bool going = r->steps->deliver(r->steps->context, task);
        pthread_mutex_lock(&r->lock);
        r->delivering = false;
        r->stopped = r->stopped || !going;
        r->ready[r->delivered++ % r->size] = false;
        pthread_cond_signal(&r->room);
    }
    pthread_mutex_unlock(&r->lock);
}

static void *run_worker(void *argument)
{
    const worker *w = argument;
    ring *r = w->ring;
    for (size_t number = 0; take_task(r, &number);) {
        r->steps->work(r->steps->context, task_at(r, number), w->job);
        finish_task(r, number);
    }
    return NULL;
}

bool pipeline_run(const pipeline *p, int jobs)
{
    const size_t size = jobs > 1 ? (size_t)jobs * TASKS_AHEAD : 1;
    ring r = {.steps = p,
              .size = size,
              .tasks = calloc(size, p->task_size),
              .ready = calloc(size, sizeof(bool)),
              .taking = PTHREAD_MUTEX_INITIALIZER,
              .lock = PTHREAD_MUTEX_INITIALIZER,
              .room = PTHREAD_COND_INITIALIZER};
    worker *workers = calloc((size_t)jobs, sizeof *workers);
    const bool fits = r.tasks && r.ready && workers;
    if (fits) {
        int started = 1; /* if the system refuses more threads, fewer do the same work */
        for (; started < jobs; started++) {
            worker *w = workers + started;
            *w = (worker){.ring = &r, .job = started};
            if (pthread_create(&w->thread, NULL, run_worker, w) != 0)
                break;
        }
        workers->ring = &r;
        run_worker(workers);
        while (--started > 0)
            pthread_join(workers[started].thread, NULL);
    }
    free(workers);
    free(r.ready);
    free(r.tasks);
    return fits;
}
