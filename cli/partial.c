#include "cli/partial.h"

#include "cli/console.h"
#include "formats/json/json.h"
#include "formats/result/members.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/xattr.h>
#endif

#define OPTIONS_ATTRIBUTE "user.nnqp.options"

static bool give_up(partial *p, const char *cause)
{
    console_say(MESSAGE_ERROR, "%s: cannot write: %s", p->name, cause);
    p->failed = true;
    return false;
}

/* The file bears the fingerprint of its options, where the file system has room for one. */
#ifdef __linux__
static bool bears_other(int file, uint64_t fingerprint)
{
    uint64_t old;
    return fgetxattr(file, OPTIONS_ATTRIBUTE, &old, sizeof old) == sizeof old && old != fingerprint;
}

static void mark(int file, const uint64_t *fingerprint)
{
    if (fingerprint)
        fsetxattr(file, OPTIONS_ATTRIBUTE, fingerprint, sizeof *fingerprint, 0);
    else
        fremovexattr(file, OPTIONS_ATTRIBUTE);
}
#else
#define bears_other(file, fingerprint) false
#define mark(file, fingerprint) ((void)0)
#endif

static record_kind kind_for(const result_style *style)
{
    if (style->print != PRINT_NOTHING || style->format == RESULT_TEXT)
        return RECORD_FRAMED;
    if (style->format != RESULT_CSV && style->format != RESULT_TSV)
        return RECORD_JSON;
    if (lists_values(style))
        return RECORD_FRAMED;
    return style->format == RESULT_CSV ? RECORD_CSV : RECORD_TSV;
}

static void unmap(partial *p)
{
    if (p->earlier.at)
        munmap((void *)p->earlier.at, span_length(p->earlier));
    p->earlier = (span){0};
}

static bool map(partial *p)
{
    struct stat about;
    if (fstat(p->descriptor, &about) != 0)
        return give_up(p, strerror(errno));
    p->stamp = about.st_mtim;
    if (about.st_size == 0)
        return true;
    const char *bytes = mmap(NULL, (size_t)about.st_size, PROT_READ, MAP_PRIVATE, p->descriptor, 0);
    if (bytes == MAP_FAILED)
        return give_up(p, strerror(errno));
    p->earlier = (span){bytes, bytes + about.st_size};
    return true;
}

/* The name is known to all, so what stands there is taken only if it leads to no other file. */
static bool claim(partial *p, const char *target)
{
    struct stat about;
    const mode_t mode = stat(target, &about) == 0 ? (about.st_mode & 0777) | 0600 : 0666;
    p->descriptor = open(p->name, O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, mode);
    if (p->descriptor < 0 || fstat(p->descriptor, &about) != 0)
        return give_up(p, errno == ELOOP ? "it is a link" : strerror(errno));
    if (!S_ISREG(about.st_mode) || about.st_nlink > 1)
        return give_up(p, "it is not a plain file with one name");
    if (flock(p->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return give_up(p, "another run is writing it");
    return true;
}

static bool append(partial *p, const text_buffer *text)
{
    if (text->failed)
        return give_up(p, "out of memory");
    for (size_t at = 0; !p->failed && at < text->length;) {
        const ssize_t written = write(p->descriptor, text->data + at, text->length - at);
        if (written < 0)
            return give_up(p, strerror(errno));
        at += (size_t)written;
    }
    return !p->failed;
}

static bool starts_with(span text, const text_buffer *lead)
{
    return !lead->failed && span_length(text) >= lead->length &&
           (lead->length == 0 || memcmp(text.at, lead->data, lead->length) == 0);
}

bool partial_open(partial *p, const char *target, const result_style *style, bool resume,
                  uint64_t fingerprint)
{
    text_buffer name = {0};
    buffer_printf(&name, "%s.partial", target);
    *p = (partial){.name = name.data, .kind = kind_for(style), .has_results = true};
    if (!p->name) {
        console_say(MESSAGE_ERROR, "out of memory");
        return false;
    }
    if (!claim(p, target) || (resume && !map(p)))
        return false;
    result_write_header(&p->lead, style);
    p->kept = p->header_length = p->lead.length;
    if (p->earlier.at && starts_with(p->earlier, &p->lead) &&
        !bears_other(p->descriptor, fingerprint))
        return true;
    if (span_length(p->earlier) > p->header_length)
        console_say(MESSAGE_WARNING, "%s came of other options, so all is solved again", p->name);
    unmap(p);
    if (ftruncate(p->descriptor, 0) != 0)
        return give_up(p, strerror(errno));
    mark(p->descriptor, &fingerprint);
    return append(p, &p->lead);
}

bool partial_predates(const partial *p, const char *path)
{
    struct stat about;
    if (!path || stat(path, &about) != 0 || !S_ISREG(about.st_mode))
        return false;
    return about.st_mtim.tv_sec != p->stamp.tv_sec ? about.st_mtim.tv_sec > p->stamp.tv_sec
                                                   : about.st_mtim.tv_nsec > p->stamp.tv_nsec;
}

/* `head` begins with the name and the status. `body` is what belongs in FILE. */
typedef struct {
    span head, body;
} record;

/* False if what is left is no whole record. A crash can leave zeros where text should be. */
static bool cut_record(record_kind kind, span rest, record *out)
{
    const char *end = rest.at;
    if (!end)
        return false;
    for (bool quoted = false; end < rest.end && *end && (*end != '\n' || quoted); end++)
        quoted = quoted != (kind == RECORD_CSV && *end == '"');
    if (end == rest.end || !*end++)
        return false;
    *out = (record){{rest.at, end}, {rest.at, end}};
    if (kind != RECORD_FRAMED)
        return true;
    if (!span_starts(rest, "# ") || !is_digit(rest.at[2]))
        return false;
    char *after;
    const unsigned long long length = strtoull(rest.at + 2, &after, 10);
    if (length > (size_t)(rest.end - end))
        return false;
    *out = (record){{after, end}, {end, end + length}};
    return true;
}

/* What stands before the status. */
static void add_lead(text_buffer *out, record_kind kind, const char *name)
{
    const char separator = kind == RECORD_CSV ? ',' : '\t';
    if (kind == RECORD_JSON) {
        members_open(out, name);
        buffer_add(out, ", \"status\": \"");
    } else if (kind == RECORD_FRAMED) {
        member_add_string(out, " ", name);
        buffer_add_char(out, ' ');
    } else {
        table_add_text(out, separator, name);
        buffer_add_char(out, separator);
    }
}

void partial_frame(text_buffer *out, const outcome *o, size_t length)
{
    member_add_number(out, "# ", (double)length);
    add_lead(out, RECORD_FRAMED, o->name);
    buffer_add(out, outcome_status(o));
    buffer_add(out, o->interrupted ? " " INTERRUPTED "\n" : "\n");
}

bool partial_keep(partial *p, const char *name, nnqp_status *status)
{
    record next;
    if (!p->earlier.at ||
        !cut_record(p->kind, (span){p->earlier.at + p->kept, p->earlier.end}, &next))
        return false;
    buffer_clear(&p->lead);
    add_lead(&p->lead, p->kind, name);
    p->foreign = !starts_with(next.head, &p->lead);
    if (p->foreign)
        return false;
    const span rest = {next.head.at + p->lead.length, next.head.end};
    for (*status = NNQP_OPTIMAL; *status < NNQP_UNSOLVED; ++*status)
        if (span_starts(rest, nnqp_status_name(*status)))
            break;
    if ((*status == NNQP_LIMIT || *status == NNQP_INFEASIBLE) &&
        memmem(rest.at, span_length(rest), INTERRUPTED, strlen(INTERRUPTED)))
        return false;
    p->kept = (size_t)(next.body.end - p->earlier.at);
    return true;
}

bool partial_settle(partial *p)
{
    unmap(p);
    p->has_results = p->kept > p->header_length;
    if (!p->has_results)
        output_guard(p->name);
    return ftruncate(p->descriptor, (off_t)p->kept) == 0 || give_up(p, strerror(errno));
}

bool partial_add(partial *p, const text_buffer *results)
{
    if (!p->has_results && results->length > 0) {
        p->has_results = true;
        output_unguard(p->name);
    }
    return append(p, results);
}

static bool copy_results(partial *p, destination *to)
{
    if (!map(p))
        return false;
    span rest = p->earlier;
    bool going = true;
    record next = {.body = {rest.at, rest.at ? rest.at + p->header_length : NULL}};
    do {
        const text_buffer body = {.data = (char *)next.body.at, .length = span_length(next.body)};
        going = destination_write(to, &body);
        rest.at = next.body.end;
    } while (going && cut_record(p->kind, rest, &next));
    return going && (rest.at == rest.end || give_up(p, "something else has changed it"));
}

bool partial_finish(partial *p, destination *to)
{
    if (p->kind == RECORD_FRAMED || to->gathered) {
        const bool copied = !p->failed && copy_results(p, to);
        const bool moved = destination_close(to, copied) && copied;
        p->has_results = p->has_results && !moved;
        return moved;
    }
    mark(p->descriptor, NULL);
    const bool moved = !p->failed && (output_replace(p->descriptor, p->name, to->target) ||
                                      give_up(p, strerror(errno)));
    p->has_results = p->has_results || moved; /* its name is no longer ours to remove */
    destination_close(to, false);
    return moved;
}

void partial_close(partial *p)
{
    if (!p->name)
        return;
    if (!p->has_results)
        unlink(p->name);
    output_unguard(p->name);
    unmap(p);
    if (p->descriptor >= 0)
        close(p->descriptor);
    buffer_free(&p->lead);
    free(p->name);
    *p = (partial){0};
}
