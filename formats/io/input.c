#include "formats/io/input.h"

#include "formats/size_limits.h"
#include "lib/pages.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { CHUNK = 1 << 16, GZIP_WINDOW = MAX_WBITS + 16 };

struct unzipper {
    z_stream stream;
    bool between_members;
    size_t read, produced;
    unsigned char chunk[CHUNK + 1]; /* a pipe may give the first byte alone */
};

static nnqp_code read_some(const input_file *in, void *to, size_t *count, failure *why)
{
    ssize_t got;
    do
        got = read(in->descriptor, to, *count);
    while (got < 0 && errno == EINTR);
    *count = got < 0 ? 0 : (size_t)got;
    return got < 0 ? FAIL_INVALID(why, "cannot read: %s", strerror(errno)) : NNQP_OK;
}

/* Like read_some: at least one byte, unless the input has ended. */
static nnqp_code unzip_some(const input_file *in, char *to, size_t *count, failure *why)
{
    struct unzipper *z = in->gzip;
    z->stream.next_out = (unsigned char *)to;
    z->stream.avail_out = (unsigned)*count;
    while (z->stream.avail_out == *count) {
        /* Tapes, tar and dd pad a file with zeros to a whole block. */
        for (; z->between_members && z->stream.avail_in > 0 && !*z->stream.next_in;
             z->stream.avail_in--)
            z->stream.next_in++;
        if (z->between_members && z->stream.avail_in > 0) {
            z->between_members = false;
            inflateReset(&z->stream);
        }
        const int status = z->between_members ? Z_BUF_ERROR : inflate(&z->stream, Z_NO_FLUSH);
        if (status == Z_STREAM_END) {
            z->between_members = true;
        } else if (status == Z_BUF_ERROR) {
            size_t got = CHUNK;
            if (read_some(in, z->chunk, &got, why) != NNQP_OK)
                return NNQP_INVALID;
            if (got == 0 && z->between_members)
                break;
            if (got == 0)
                return FAIL_INVALID(why, "the gzip data is cut short");
            z->stream.next_in = z->chunk;
            z->stream.avail_in = (unsigned)got;
            z->read += got;
        } else if (status != Z_OK) {
            return FAIL_INVALID(why, "the gzip data is damaged");
        }
    }
    *count -= z->stream.avail_out;
    z->produced += *count;
    if (in->held.length > GZIP_ALLOWANCE && z->produced / MAX_GZIP_RATIO > z->read)
        return FAIL_INVALID(why, "the gzip data grows over %d times, past the limit of %d MiB",
                            MAX_GZIP_RATIO, GZIP_ALLOWANCE >> 20);
    return NNQP_OK;
}

static nnqp_code refuse_size(failure *why)
{
    return FAIL_INVALID(why, "the problem is larger than the limit of 2 GiB");
}

static nnqp_code hold_more(input_file *in, failure *why)
{
    text_buffer *held = &in->held;
    if (in->taken > 0) {
        held->length -= in->taken;
        memmove(held->data, held->data + in->taken, held->length + 1);
        in->taken = 0;
    }
    if (held->length > MAX_BYTES)
        return refuse_size(why);
    size_t count = CHUNK;
    char *room = buffer_reserve(held, count);
    if (!room)
        return FAIL_MEMORY(why);
    const nnqp_code code =
        in->gzip ? unzip_some(in, room, &count, why) : read_some(in, room, &count, why);
    buffer_advance(held, code == NNQP_OK ? count : 0);
    in->ended = code != NNQP_OK || count == 0;
    return code;
}

nnqp_code input_hold(input_file *in, size_t count, failure *why)
{
    nnqp_code code = NNQP_OK;
    while (code == NNQP_OK && !in->ended && in->held.length - in->taken < count)
        code = hold_more(in, why);
    return code;
}

/* What is held so far turns out to be compressed. */
static nnqp_code start_unzipping(input_file *in, failure *why)
{
    struct unzipper *z = calloc(1, sizeof *z);
    if (!z || inflateInit2(&z->stream, GZIP_WINDOW) != Z_OK) {
        free(z);
        return FAIL_MEMORY(why);
    }
    z->read = in->held.length;
    z->stream.next_in = memcpy(z->chunk, in->held.data, z->read);
    z->stream.avail_in = (unsigned)z->read;
    in->gzip = z;
    buffer_clear(&in->held);
    return input_hold(in, 1, why);
}

nnqp_code input_open(input_file *in, const char *path, failure *why)
{
    *in = (input_file){.size = -1};
    in->descriptor = strcmp(path, "-") == 0 ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (in->descriptor < 0 || fstat(in->descriptor, &status) != 0)
        return FAIL_INVALID(why, "cannot open: %s", strerror(errno));
    if (S_ISREG(status.st_mode))
        in->size = status.st_size;
    nnqp_code code = input_hold(in, 1, why);
    if (code == NNQP_OK && in->held.data[0] == '\x1F')
        code = input_hold(in, 2, why);
    if (code == NNQP_OK && in->held.length >= 2 && memcmp(in->held.data, "\x1F\x8B", 2) == 0)
        return start_unzipping(in, why);
    return code;
}

void input_close(input_file *in)
{
    if (in->descriptor > STDIN_FILENO)
        close(in->descriptor);
    if (in->gzip)
        inflateEnd(&in->gzip->stream);
    free(in->gzip);
    buffer_free(&in->held);
    *in = (input_file){.ended = true};
}

/* The last byte of the first line end in [at, end), or NULL. A return that is the last byte held
 * may yet be followed by a feed. Looking ahead by strides keeps a file without feeds linear. */
static const char *find_line_end(const char *at, const char *end)
{
    enum { STRIDE = 4096 };
    for (; at < end; at += STRIDE) {
        const size_t size = end - at < STRIDE ? (size_t)(end - at) : STRIDE;
        const char *feed = memchr(at, '\n', size);
        const char *back = memchr(at, '\r', feed ? (size_t)(feed - at) : size);
        if (back && back + 1 < end && back[1] != '\n')
            return back;
        if (feed || size < STRIDE)
            return feed;
    }
    return NULL;
}

nnqp_code input_hold_line(input_file *in, size_t from, size_t *length, failure *why)
{
    for (size_t searched = 0;;) {
        const char *line = in->held.data + in->taken + from;
        const size_t held = in->held.length - in->taken - from;
        const char *feed = find_line_end(line + searched, line + held);
        if (feed || in->ended) {
            *length = feed ? (size_t)(feed + 1 - line) : held;
            return NNQP_OK;
        }
        searched = held - (held > 0);
        const nnqp_code code = hold_more(in, why);
        if (code != NNQP_OK)
            return code;
    }
}

nnqp_code input_take_rest(input_file *in, text_buffer *out, failure *why)
{
    *out = (text_buffer){0};
    if (in->size > (long long)MAX_BYTES)
        return refuse_size(why);
    if (in->size > CHUNK && !in->ended && !buffer_reserve(&in->held, (size_t)in->size + CHUNK))
        return FAIL_MEMORY(why);
    prefer_huge_pages(in->held.data, in->held.capacity);
    const nnqp_code code = input_hold(in, SIZE_MAX, why);
    if (code != NNQP_OK)
        return code;
    *out = in->held;
    out->length -= in->taken;
    if (in->taken > 0)
        memmove(out->data, out->data + in->taken, out->length + 1);
    in->held = (text_buffer){0};
    in->taken = 0;
    return NNQP_OK;
}

text_buffer input_map(const input_file *in)
{
    const bool suits = in->size >= HUGE_PAGE && in->size <= (long long)MAX_BYTES && !in->gzip &&
                       in->descriptor != STDIN_FILENO;
    char *bytes = suits ? mmap(NULL, (size_t)in->size, PROT_READ, MAP_PRIVATE, in->descriptor, 0)
                        : MAP_FAILED;
    return bytes == MAP_FAILED ? (text_buffer){0}
                               : (text_buffer){.data = bytes, .length = (size_t)in->size};
}

void input_unmap(text_buffer *mapped)
{
    if (mapped->data)
        munmap(mapped->data, mapped->length);
    *mapped = (text_buffer){0};
}

nnqp_code input_read_whole(const char *path, text_buffer *out, failure *why)
{
    input_file in;
    *out = (text_buffer){0};
    nnqp_code code = input_open(&in, path, why);
    if (code == NNQP_OK)
        code = input_take_rest(&in, out, why);
    input_close(&in);
    return code;
}
