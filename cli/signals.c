#include "cli/signals.h"

#include "cli/console.h"
#include "formats/io/output.h"
#include "src/engine/run.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

/* `timeout` sends its signal twice, to the process and to its group. That is one Ctrl-C. */
#define ECHO_SECONDS 0.1

/* It has no effect but to make a waiting read start again. */
#define WAKE_SIGNAL SIGURG

static struct {
    atomic_bool interrupted, waiting;
    _Atomic double interrupted_at;
    _Atomic pthread_t waiter;
} state;

static void end_process(int number)
{
    output_remove_guarded();
    console_abandon();
    signal(number, SIG_DFL);
    raise(number);
}

/* A read that starts again finds /dev/null in place of standard input, and so its end. */
static void end_input(void)
{
    const int nothing = open("/dev/null", O_RDONLY);
    if (nothing > STDIN_FILENO) {
        dup2(nothing, STDIN_FILENO);
        close(nothing);
    }
    if (state.waiting)
        pthread_kill(state.waiter, WAKE_SIGNAL);
}

static void interrupt(int number)
{
    const int saved = errno;
    if (!state.interrupted) {
        state.interrupted_at = clock_seconds();
        state.interrupted = true;
        end_input();
    } else if (clock_seconds() - state.interrupted_at > ECHO_SECONDS) {
        end_process(number);
    }
    errno = saved;
}

static void wake(int number)
{
    (void)number;
}

static void handle(int number, void (*handler)(int))
{
    sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
}

/* Not if the caller ignores it, as nohup does. */
static void end_on(int number)
{
    struct sigaction before;
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler == SIG_DFL)
        handle(number, end_process);
}

void signals_install(bool stops_gently)
{
    static const int ending[] = {SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGVTALRM};
    for (size_t k = 0; k < sizeof ending / sizeof *ending; k++)
        end_on(ending[k]);
    handle(SIGINT, stops_gently ? interrupt : end_process);
    handle(SIGTERM, end_process);
    handle(SIGPIPE, end_process);
    handle(SIGXFSZ, SIG_IGN); /* a file past its size limit is then a failed write */
    handle(WAKE_SIGNAL, wake);
}

bool interrupted(void)
{
    return atomic_load_explicit(&state.interrupted, memory_order_relaxed);
}

void signals_await_input(bool waiting)
{
    state.waiter = pthread_self();
    state.waiting = waiting;
}
