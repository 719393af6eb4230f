#include "cli/destination.h"

#include "cli/console.h"
#include "cli/usage.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool give_up(destination *d, const char *message)
{
    console_say(MESSAGE_ERROR, "%s", message);
    d->failed = true;
    return false;
}

static bool open_file(destination *d)
{
    failure why;
    return d->file.stream || output_open(&d->file, d->path, &why) == NNQP_OK ||
           give_up(d, why.message);
}

/* A temporary file is made here only to learn before the work whether it can be. It is made again
 * when there is something to write, so that a solve that is killed leaves none. */
bool destination_open(destination *d, const char *path, result_format format)
{
    *d = (destination){.path = is_standard_stream(path) ? NULL : path};
    if (!d->path) {
        d->terminal = isatty(STDOUT_FILENO);
        return true;
    }
    if (!open_file(d))
        return false;
    if (d->file.temporary) {
        d->target = d->file.target;
        d->file.target = NULL;
        output_discard(&d->file);
    }
    d->gathered = is_gathered(format) ? gathered_create(format) : NULL;
    return !is_gathered(format) || d->gathered || give_up(d, "out of memory");
}

static bool write_text(destination *d, const text_buffer *text)
{
    if (d->file.temporary)
        return fwrite(text->data, 1, text->length, d->file.stream) == text->length;
    if (d->terminal || d->path)
        return console_write(d->path ? d->file.stream : stdout, text);
    return fwrite(text->data, 1, text->length, stdout) == text->length && fflush(stdout) == 0;
}

bool destination_write(destination *d, const text_buffer *text)
{
    failure why;
    if (d->failed)
        return false;
    if (text->failed)
        return give_up(d, "out of memory");
    if (text->length == 0)
        return true;
    if (d->gathered)
        return gathered_add(d->gathered, text->data, text->length, &why) == NNQP_OK ||
               give_up(d, why.message);
    if (d->path && !open_file(d))
        return false;
    if (write_text(d, text))
        return true;
    failure_set(&why, NNQP_INVALID, "%s: cannot write: %s", d->path ? d->path : "standard output",
                strerror(errno));
    return give_up(d, why.message);
}

bool destination_close(destination *d, bool keep)
{
    failure why;
    if (!keep || !d->path || d->failed || !open_file(d))
        output_discard(&d->file);
    else if ((d->gathered ? gathered_write(d->gathered, &d->file, &why)
                          : output_commit(&d->file, &why)) != NNQP_OK)
        give_up(d, why.message);
    gathered_free(d->gathered);
    free(d->target);
    *d = (destination){.failed = d->failed};
    return !d->failed;
}
