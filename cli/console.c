#include "cli/console.h"

#include "formats/result/layout.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

/* A passing line that wrapped could not be erased. */
#define WITHOUT_WRAPPING(text) "\033[?7l" text "\033[?7h"

static struct {
    verbosity level;
    bool terminal;
    atomic_bool passing;
    pthread_mutex_t lock;
} console = {.level = VERBOSITY_NORMAL, .lock = PTHREAD_MUTEX_INITIALIZER};

static bool terminal_is_dumb(void)
{
    const char *kind = getenv("TERM");
    return kind && strcmp(kind, "dumb") == 0;
}

void console_setup(verbosity level)
{
    console.level = level;
    console.terminal = isatty(STDERR_FILENO) && !terminal_is_dumb();
}

bool console_shows(message_kind kind)
{
    if (kind == MESSAGE_DETAIL)
        return console.level == VERBOSITY_DETAILED;
    return kind == MESSAGE_ERROR || console.level != VERBOSITY_QUIET;
}

bool console_is_watched(void)
{
    return console.terminal && console.level != VERBOSITY_QUIET;
}

bool colour_allowed(void)
{
    const char *refusal = getenv("NO_COLOR");
    return !(refusal && refusal[0]) && !terminal_is_dumb();
}

__attribute__((format(printf, 3, 0))) static void
add_message(text_buffer *messages, message_kind kind, const char *format, va_list arguments)
{
    if (!console_shows(kind))
        return;
    char text[2 * FAILURE_LENGTH];
    vsnprintf(text, sizeof text, format, arguments);
    const bool colour = console.terminal && colour_allowed();
    buffer_add(messages, "nnqp: ");
    if (kind == MESSAGE_ERROR)
        add_painted(messages, colour ? PAINT_RED : NULL, "error: ");
    else if (kind == MESSAGE_WARNING)
        add_painted(messages, colour ? PAINT_YELLOW : NULL, "warning: ");
    add_plain(messages, text);
    buffer_add_char(messages, '\n');
}

void message_add(text_buffer *messages, message_kind kind, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_message(messages, kind, format, arguments);
    va_end(arguments);
}

void console_say(message_kind kind, const char *format, ...)
{
    text_buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    add_message(&message, kind, format, arguments);
    va_end(arguments);
    if (message.failed)
        fputs("nnqp: error: out of memory\n", stderr);
    else
        console_write(stderr, &message);
    buffer_free(&message);
}

bool console_write(FILE *stream, const text_buffer *text)
{
    if (text->length == 0)
        return true;
    pthread_mutex_lock(&console.lock);
    console_abandon();
    const bool written =
        fwrite(text->data, 1, text->length, stream) == text->length && fflush(stream) == 0;
    pthread_mutex_unlock(&console.lock);
    return written;
}

void console_set_passing(const char *line)
{
    pthread_mutex_lock(&console.lock);
    if (line[0]) {
        console.passing = true;
        fprintf(stderr, ERASE_LINE WITHOUT_WRAPPING("%s"), line);
    } else {
        console_abandon();
    }
    pthread_mutex_unlock(&console.lock);
}

void console_abandon(void)
{
    if (atomic_exchange(&console.passing, false) &&
        write(STDERR_FILENO, ERASE_LINE, sizeof ERASE_LINE - 1) < 0)
        console.passing = true;
}
