#include "formats/mat/scratch.h"

#include "formats/io/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

nnqp_code scratch_create(text_buffer *path, const char *bytes, size_t length, failure *why)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : "/tmp";
    buffer_printf(path, "%s/nnqp-XXXXXX", folder);
    const int file = path->failed ? -1 : mkstemp(path->data);
    if (file >= 0)
        output_guard(path->data);
    ssize_t written = 0;
    for (; file >= 0 && length > 0 && written >= 0; length -= (size_t)written, bytes += written)
        written = write(file, bytes, length);
    const int cause = errno;
    if (file < 0)
        buffer_free(path);
    if (file < 0 || close(file) != 0 || written < 0)
        return FAIL_INVALID(why, "cannot write a scratch file in %s: %s", folder, strerror(cause));
    return NNQP_OK;
}

void scratch_remove(text_buffer *path)
{
    if (path->data) {
        unlink(path->data);
        output_unguard(path->data);
    }
    buffer_free(path);
}
