/* A few threads that share out numbered tasks. A NULL pool runs them on the calling thread, and so
 * does one that a child process has inherited. */
#ifndef LIB_DENSE_POOL_H
#define LIB_DENSE_POOL_H

typedef struct pool pool;
typedef void (*pool_task)(void *context, int index);

/* `threads` counts the caller. NULL for one thread, or when no more can be had. */
pool *pool_create(int threads);
void pool_free(pool *p);

int pool_threads(const pool *p);

/* Run tasks 0 to count - 1, and return when all have finished. */
void pool_run(pool *p, int count, pool_task task, void *context);

#endif
