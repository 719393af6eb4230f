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

/* A MAT file is opened here too, only to learn before the work whether it can be written. */
bool destination_open(destination *d, unfinished_file role, const char *path, bool mat)
{
    *d = (destination){.role = role, .path = is_standard_stream(path) ? NULL : path};
    if (!d->path) {
        d->terminal = isatty(STDOUT_FILENO);
        return true;
    }
    failure why;
    if (output_open(&d->file, path, &why) != NNQP_OK)
        return give_up(d, why.message);
    signals_guard(role, d->file.temporary);
    d->mat = mat ? mat_results_create() : NULL;
    return !mat || d->mat || give_up(d, "out of memory");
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
    if (d->mat)
        return mat_results_add(d->mat, text->data, text->length, &why) == NNQP_OK ||
               give_up(d, why.message);
    if (write_text(d, text))
        return true;
    failure_set(&why, NNQP_INVALID, "%s: cannot write: %s", d->path ? d->path : "standard output",
                strerror(errno));
    return give_up(d, why.message);
}

const char *destination_divert(destination *d)
{
    if (!d->file.temporary || d->failed)
        return NULL;
    buffer_printf(&d->diverted, "%s.partial", d->file.target);
    char *target = d->diverted.failed ? NULL : strdup(d->diverted.data);
    if (!target) {
        give_up(d, "out of memory");
        return NULL;
    }
    free(d->file.target);
    d->file.target = target;
    return d->path = d->diverted.data;
}

bool destination_close(destination *d, bool keep)
{
    failure why;
    keep = keep && d->path && !d->failed;
    signals_guard(d->role, NULL);
    if (!keep || d->mat)
        output_discard(&d->file);
    if (keep && (d->mat ? mat_results_write(d->mat, d->path, &why)
                        : output_commit(&d->file, &why)) != NNQP_OK)
        give_up(d, why.message);
    mat_results_free(d->mat);
    d->mat = NULL;
    buffer_free(&d->diverted);
    return !d->failed;
}
