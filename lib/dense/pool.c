#include "lib/dense/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <unistd.h>

/* Tasks come in bursts a few microseconds apart, and waking a thread takes longer than that, so
 * an idle one yields this many times before it sleeps. */
enum { IDLE_YIELDS = 4000, MOST_THREADS = 64 };

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t wake;
    pool_task task;
    void *context;
    int count;
    atomic_int waiting, unfinished;
    atomic_bool closing;
    pid_t owner; /* a child of fork has neither the workers nor a usable lock */
    int worker_count;
    pthread_t workers[MOST_THREADS];
};

static void run_waiting_tasks(pool *p)
{
    int waiting = atomic_load(&p->waiting);
    while (waiting > 0) {
        if (atomic_compare_exchange_weak(&p->waiting, &waiting, waiting - 1)) {
            p->task(p->context, p->count - waiting);
            atomic_fetch_sub(&p->unfinished, 1);
            waiting = atomic_load(&p->waiting);
        }
    }
}

static bool has_news(pool *p)
{
    return atomic_load(&p->waiting) > 0 || atomic_load(&p->closing);
}

static void *work(void *argument)
{
    pool *p = argument;
    while (!atomic_load(&p->closing)) {
        run_waiting_tasks(p);
        for (int i = 0; i < IDLE_YIELDS && !has_news(p); i++)
            sched_yield();
        if (has_news(p))
            continue;
        pthread_mutex_lock(&p->lock);
        while (!has_news(p))
            pthread_cond_wait(&p->wake, &p->lock);
        pthread_mutex_unlock(&p->lock);
    }
    return NULL;
}

static void wake_workers(pool *p)
{
    pthread_mutex_lock(&p->lock);
    pthread_cond_broadcast(&p->wake);
    pthread_mutex_unlock(&p->lock);
}

pool *pool_create(int threads)
{
    pool *p = threads > 1 ? calloc(1, sizeof *p) : NULL;
    if (!p)
        return NULL;
    p->owner = getpid();
    pthread_mutex_init(&p->lock, NULL);
    pthread_cond_init(&p->wake, NULL);
    while (p->worker_count + 1 < threads && p->worker_count < MOST_THREADS &&
           pthread_create(&p->workers[p->worker_count], NULL, work, p) == 0)
        p->worker_count++;
    return p;
}

void pool_free(pool *p)
{
    if (p && p->owner == getpid()) {
        atomic_store(&p->closing, true);
        wake_workers(p);
        for (int i = 0; i < p->worker_count; i++)
            pthread_join(p->workers[i], NULL);
        pthread_cond_destroy(&p->wake);
        pthread_mutex_destroy(&p->lock);
    }
    free(p);
}

int pool_threads(const pool *p)
{
    return p ? p->worker_count + 1 : 1;
}

void pool_run(pool *p, int count, pool_task task, void *context)
{
    if (!p || count < 2 || p->owner != getpid()) {
        for (int i = 0; i < count; i++)
            task(context, i);
        return;
    }
    p->task = task;
    p->context = context;
    p->count = count;
    atomic_store(&p->unfinished, count);
    atomic_store(&p->waiting, count);
    wake_workers(p);
    run_waiting_tasks(p);
    while (atomic_load(&p->unfinished) > 0)
        sched_yield();
}
