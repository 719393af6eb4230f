#include "cli/progress.h"

#include "cli/console.h"
#include "cli/signals.h"
#include "formats/result/layout.h"

#include <math.h>
#include <pthread.h>
#include <time.h>

/* A run that ends sooner than this needs no company. */
#define SILENT_SECONDS 1.0

enum { TICK_NANOSECONDS = 100000000, SECOND_NANOSECONDS = 1000000000, BAR_WIDTH = 20 };

static struct {
    bool on;
    pthread_t painter;
    double started;

    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t stop;
    bool stopping, batch, solving;
    tally done;
    double share;
    progress solve; /* its phase is NULL before the first iteration */
} display = {.lock = PTHREAD_MUTEX_INITIALIZER, .stop = PTHREAD_COND_INITIALIZER};

static void describe_batch(text_buffer *line, double seconds)
{
    if (!isnan(display.share)) {
        for (int k = 0; k < BAR_WIDTH; k++)
            buffer_add(line, k < (int)(display.share * BAR_WIDTH) ? "█" : "░");
        buffer_printf(line, " %2d%%  ", (int)(100 * display.share));
    }
    if (tally_total(&display.done) == 0)
        buffer_add(line, "none done yet");
    tally_describe(line, &display.done);
    buffer_printf(line, "  %.0f s", seconds);
    if (display.share > 0)
        buffer_printf(line, ", about %.0f s left", ceil(seconds * (1 / display.share - 1)));
}

static void describe_solve(text_buffer *line, double seconds)
{
    const progress *now = &display.solve;
    buffer_printf(line, "%.1f s  ", seconds);
    if (!now->phase) {
        buffer_add(line, display.solving ? "setting up" : "reading");
        return;
    }
    buffer_printf(line, "%s iteration %ld", now->phase, now->iteration);
    if (now->active >= 0)
        buffer_printf(line, "  active %d", now->active);
    if (!isnan(now->objective))
        buffer_printf(line, "  objective %.6g", now->objective);
    if (!isnan(now->primal))
        buffer_printf(line, "  primal %.0e", now->primal);
    if (!isnan(now->dual))
        buffer_printf(line, "  dual %.0e", now->dual);
}

static void describe(text_buffer *line)
{
    const double seconds = clock_seconds() - display.started;
    buffer_clear(line);
    if (interrupted())
        buffer_add(line, "stopping at the best point so far; Ctrl-C again to abandon it");
    else if (seconds >= SILENT_SECONDS)
        (display.batch ? describe_batch : describe_solve)(line, seconds);
}

static void *paint(void *unused)
{
    text_buffer line = {0};
    pthread_mutex_lock(&display.lock);
    while (!display.stopping) {
        describe(&line);
        pthread_mutex_unlock(&display.lock);
        console_set_passing(line.length > 0 && !line.failed ? line.data : "");
        struct timespec next;
        clock_gettime(CLOCK_REALTIME, &next);
        next.tv_sec += (next.tv_nsec + TICK_NANOSECONDS) / SECOND_NANOSECONDS;
        next.tv_nsec = (next.tv_nsec + TICK_NANOSECONDS) % SECOND_NANOSECONDS;
        pthread_mutex_lock(&display.lock);
        if (!display.stopping)
            pthread_cond_timedwait(&display.stop, &display.lock, &next);
    }
    pthread_mutex_unlock(&display.lock);
    buffer_free(&line);
    return unused;
}

void progress_start(void)
{
    display.started = clock_seconds();
    display.on = console_is_watched() && pthread_create(&display.painter, NULL, paint, NULL) == 0;
}

void progress_stop(void)
{
    if (!display.on)
        return;
    pthread_mutex_lock(&display.lock);
    display.stopping = true;
    pthread_cond_signal(&display.stop);
    pthread_mutex_unlock(&display.lock);
    pthread_join(display.painter, NULL);
    display.on = false;
    console_set_passing("");
}

void progress_show_batch(const tally *done, double share)
{
    if (!display.on)
        return;
    pthread_mutex_lock(&display.lock);
    display.batch = true;
    display.done = *done;
    display.share = share;
    pthread_mutex_unlock(&display.lock);
}

void progress_show_solve(const progress *now)
{
    if (!display.on)
        return;
    pthread_mutex_lock(&display.lock);
    display.solving = true;
    display.solve = now ? *now : (progress){0};
    pthread_mutex_unlock(&display.lock);
}
