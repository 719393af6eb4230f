#include "formats/io/output.h"

#include "formats/io/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 1000 };

static nnqp_code give_up(output_file *out, failure *why)
{
    const int cause = errno ? errno : EIO;
    const char *path = out->path;
    output_discard(out);
    return FAIL_INVALID(why, "%s: cannot write: %s", path, strerror(cause));
}

/* Not mkstemp, whose file would ignore the umask. */
static int create_beside(output_file *out)
{
    const char *slash = strrchr(out->target, '/');
    const int folder = slash ? (int)(slash + 1 - out->target) : 0;
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        text_buffer name = {0};
        buffer_printf(&name, "%.*s.nnqp-%ld-%d.tmp", folder, out->target, (long)getpid(), attempt);
        const int file = name.failed ? -1 : open(name.data, O_WRONLY | O_CREAT | O_EXCL, 0666);
        if (file >= 0) {
            out->temporary = name.data;
            return file;
        }
        buffer_free(&name);
        if (errno != EEXIST)
            break;
    }
    return -1;
}

/* /dev/stdout and /dev/fd/3 may lead to a regular file that the shell holds open. */
static bool names_open_file(const char *path)
{
    return strncmp(path, "/dev/std", strlen("/dev/std")) == 0 ||
           strncmp(path, "/dev/fd/", strlen("/dev/fd/")) == 0;
}

nnqp_code output_open(output_file *out, const char *path, failure *why)
{
    *out = (output_file){.path = path};
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && (!S_ISREG(old.st_mode) || names_open_file(path))) {
        out->stream = fopen(path, "ab");
        return out->stream ? NNQP_OK : give_up(out, why);
    }
    if (exists && access(path, W_OK) != 0)
        return give_up(out, why);
    out->target = exists ? realpath(path, NULL) : strdup(path);
    const int file = out->target ? create_beside(out) : -1;
    if (file < 0)
        return give_up(out, why);
    if (exists)
        fchmod(file, old.st_mode & 0777); /* some file systems have no modes to keep */
    out->stream = fdopen(file, "wb");
    if (out->stream)
        return NNQP_OK;
    close(file);
    return give_up(out, why);
}

nnqp_code output_commit(output_file *out, failure *why)
{
    if (fflush(out->stream) != 0 || ferror(out->stream))
        return give_up(out, why);
    const int closed = fclose(out->stream);
    out->stream = NULL;
    if (closed != 0 || (out->temporary && rename(out->temporary, out->target) != 0))
        return give_up(out, why);
    free(out->temporary);
    free(out->target);
    *out = (output_file){0};
    return NNQP_OK;
}

void output_discard(output_file *out)
{
    if (out->stream)
        fclose(out->stream);
    if (out->temporary)
        unlink(out->temporary);
    free(out->temporary);
    free(out->target);
    *out = (output_file){0};
}

nnqp_code output_write_whole(const char *path, const void *bytes, size_t count, failure *why)
{
    output_file out;
    const nnqp_code code = output_open(&out, path, why);
    if (code != NNQP_OK)
        return code;
    if (count > 0 && fwrite(bytes, 1, count, out.stream) != count)
        return give_up(&out, why);
    return output_commit(&out, why);
}
