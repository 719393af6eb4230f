/* Standard error: messages, and on a terminal one passing line beneath them. Thread-safe. */
#ifndef CLI_CONSOLE_H
#define CLI_CONSOLE_H

#include "formats/io/buffer.h"
#include "src/problem/failure.h"

#include <stdio.h>

typedef enum { VERBOSITY_QUIET, VERBOSITY_NORMAL, VERBOSITY_DETAILED } verbosity;

/* Errors are always shown, and details only with -v. */
typedef enum { MESSAGE_ERROR, MESSAGE_WARNING, MESSAGE_NOTE, MESSAGE_DETAIL } message_kind;

void console_setup(verbosity level);
bool console_shows(message_kind kind);

/* Whether a person is watching standard error and has not asked for quiet. */
bool console_is_watched(void);

/* Whether colour may be written to a terminal. */
bool colour_allowed(void);

/* Append a line to `messages`, to be shown in its turn, unless the verbosity drops it. */
__attribute__((format(printf, 3, 4))) void message_add(text_buffer *messages, message_kind kind,
                                                       const char *format, ...);

__attribute__((format(printf, 2, 3))) void console_say(message_kind kind, const char *format, ...);

/* Write to a stream that may share the screen, clear of the passing line, and flush it. */
bool console_write(FILE *stream, const text_buffer *text);

/* Replace the passing line; "" removes it. */
void console_set_passing(const char *line);

/* Remove the passing line from a signal handler. */
void console_abandon(void);

#endif
