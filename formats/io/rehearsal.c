#include "formats/io/rehearsal.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* The child must leave no trace: no handler of the parent's, no message and no core file. */
static void isolate(unsigned seconds)
{
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    signal(SIGINT, SIG_IGN); /* meant for the parent, which would take this death for a crash */
    signal(SIGTERM, SIG_IGN);
    close(STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
}

/* The word comes through a pipe, since a host that reaps its own children would take the status. */
bool survives_rehearsal(void (*work)(void *context), void *context, unsigned seconds)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return true;
    const pid_t child = fork();
    char word = 0;
    if (child == 0) {
        isolate(seconds);
        work(context);
        _exit(write(ends[1], &word, 1) != 1);
    }
    close(ends[1]);
    ssize_t heard = 1;
    while (child > 0 && (heard = read(ends[0], &word, 1)) < 0 && errno == EINTR)
        continue;
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    close(ends[0]);
    return heard == 1;
}
