#include "formats/io/output.h"

#include "formats/io/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 1000, MOST_LINKS = 40, MOST_GUARDED = 16 };

static _Atomic(const char *) guarded[MOST_GUARDED];

static void exchange_guarded(const char *old, const char *new)
{
    for (int k = 0; k < MOST_GUARDED; k++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(guarded + k, &expected, new))
            return;
    }
}

void output_guard(const char *path)
{
    exchange_guarded(NULL, path);
}

void output_unguard(const char *path)
{
    exchange_guarded(path, NULL);
}

void output_remove_guarded(void)
{
    for (int k = 0; k < MOST_GUARDED; k++) {
        const char *path = guarded[k];
        if (path)
            unlink(path);
    }
}

static nnqp_code give_up(output_file *out, failure *why)
{
    const int cause = errno ? errno : EIO;
    const char *path = out->path;
    output_discard(out);
    return FAIL_INVALID(why, "%s: cannot write: %s", path, strerror(cause));
}

/* With its last slash. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

/* The process whose descriptors the folder of `path` lists, as /proc/self/fd does; else 0. */
static long descriptor_owner(const char *path)
{
    char folder[PATH_MAX], real[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", folder_length(path), path);
    if (!realpath(folder, real))
        return 0;
    if (strcmp(real, "/dev/fd") == 0)
        return getpid();
    const bool listed = strncmp(real, "/proc/", strlen("/proc/")) == 0 &&
                        strcmp(real + folder_length(real), "fd") == 0;
    return listed ? strtol(real + strlen("/proc/"), NULL, 10) : 0;
}

/* Where the links from `path` end: at a file, at a name that is still free, or at a descriptor,
 * whose own link is not followed. NULL with errno set. */
static char *follow_links(const char *path)
{
    char *at = strdup(path), link[PATH_MAX];
    for (int hops = 0; at && hops < MOST_LINKS; hops++) {
        const ssize_t length = descriptor_owner(at) ? -1 : readlink(at, link, sizeof link);
        if (length <= 0)
            return at;
        text_buffer next = {0};
        buffer_printf(&next, "%.*s%.*s", link[0] == '/' ? 0 : folder_length(at), at, (int)length,
                      link);
        free(at);
        at = next.data;
    }
    errno = at ? ELOOP : ENOMEM;
    free(at);
    return NULL;
}

/* A copy shares its offset with the shell, so that neither overwrites the other. Only the
 * program's own descriptors close on exec, and those the user cannot have meant. */
static int copy_descriptor(const char *name)
{
    char *end;
    const long number = strtol(name, &end, 10);
    const bool valid = end > name && !*end && number >= 0 && number <= INT_MAX;
    if (valid && fcntl((int)number, F_GETFD) == 0 &&
        (fcntl((int)number, F_GETFL) & O_ACCMODE) != O_RDONLY)
        return fcntl((int)number, F_DUPFD_CLOEXEC, 0);
    errno = EBADF;
    return -1;
}

/* Not mkstemp, whose file would ignore the umask. */
static int create_beside(output_file *out, mode_t mode)
{
    for (int attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
        text_buffer name = {0};
        buffer_printf(&name, "%.*s.nnqp-%ld-%d.tmp", folder_length(out->target), out->target,
                      (long)getpid(), attempt);
        const int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC;
        const int file = name.failed ? -1 : open(name.data, flags, mode);
        if (file >= 0) {
            output_guard(out->temporary = name.data);
            return file;
        }
        buffer_free(&name);
        if (errno != EEXIST)
            break;
    }
    return -1;
}

static int open_target(output_file *out)
{
    const long owner = descriptor_owner(out->target);
    if (owner == getpid())
        return copy_descriptor(out->target + folder_length(out->target));
    struct stat old;
    const bool exists = stat(out->target, &old) == 0;
    if (owner || (exists && !S_ISREG(old.st_mode)))
        return open(out->target, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
    if (exists && access(out->target, W_OK) != 0)
        return -1;
    return create_beside(out, exists ? (old.st_mode & 0777) | S_IRUSR | S_IWUSR : 0666);
}

nnqp_code output_open(output_file *out, const char *path, failure *why)
{
    *out = (output_file){.path = path};
    struct stat about; /* the system may forbid a link that anyone could have planted */
    if (stat(path, &about) != 0 && errno != ENOENT)
        return give_up(out, why);
    out->target = follow_links(path);
    const int file = out->target ? open_target(out) : -1;
    if (file < 0)
        return give_up(out, why);
    out->stream = fdopen(file, "wb");
    if (out->stream)
        return NNQP_OK;
    close(file);
    return give_up(out, why);
}

/* Some file systems have no modes to keep, and some cannot synchronise. */
bool output_replace(int written, const char *name, const char *target)
{
    struct stat old;
    if (stat(target, &old) == 0)
        fchmod(written, old.st_mode & 0777);
    return (fsync(written) == 0 || errno == EINVAL || errno == ENOTSUP) &&
           rename(name, target) == 0;
}

static void release(output_file *out)
{
    if (out->temporary)
        output_unguard(out->temporary);
    free(out->temporary);
    free(out->target);
    *out = (output_file){0};
}

nnqp_code output_commit(output_file *out, failure *why)
{
    if (fflush(out->stream) != 0 || ferror(out->stream) ||
        (out->temporary && !output_replace(fileno(out->stream), out->temporary, out->target)))
        return give_up(out, why);
    const int closed = fclose(out->stream);
    out->stream = NULL;
    if (closed != 0)
        return give_up(out, why);
    release(out);
    return NNQP_OK;
}

void output_discard(output_file *out)
{
    if (out->stream)
        fclose(out->stream);
    if (out->temporary)
        unlink(out->temporary);
    release(out);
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
