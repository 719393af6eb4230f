#include "formats/keys/isolated.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* One end of the pipe. The same functions send and receive, so that the two cannot disagree. */
typedef struct {
    FILE *stream;
    char *text; /* the last one received */
    bool receives, short_of_memory;
} channel;

static bool pass(channel *c, void *data, size_t count, size_t size)
{
    for (size_t done = 0, bytes = count * size; done < bytes; clearerr(c->stream)) {
        char *at = (char *)data + done;
        done += c->receives ? fread(at, 1, bytes - done, c->stream)
                            : fwrite(at, 1, bytes - done, c->stream);
        if (done < bytes && (feof(c->stream) || errno != EINTR))
            return false;
    }
    return true;
}

#define PASS(c, value) pass((c), &(value), 1, sizeof(value))

static bool allocated(channel *c, bool done)
{
    c->short_of_memory |= !done;
    return done;
}

/* Send a text, or receive one, which lasts until the next. */
static const char *pass_text(channel *c, char *text)
{
    size_t length = text ? strlen(text) : 0;
    if (!PASS(c, length))
        return NULL;
    if (!text) {
        free(c->text);
        text = c->text = calloc(length + 1, 1);
    }
    return allocated(c, text) && pass(c, text, length, 1) ? text : NULL;
}

static bool pass_strings(channel *c, string_list *list)
{
    int count = list->count;
    bool going = PASS(c, count);
    for (int i = 0; going && i < count; i++) {
        const char *text = pass_text(c, c->receives ? NULL : list->items[i]);
        going = text && (!c->receives || allocated(c, strings_add(list, text, strlen(text))));
    }
    return going;
}

static bool pass_matrix(channel *c, matrix *a)
{
    size_t stored = matrix_stored(a);
    int shape[] = {a->rows, a->cols, a->start != NULL};
    if (!PASS(c, stored) || !PASS(c, shape))
        return false;
    if (c->receives && !allocated(c, shape[2] ? matrix_create_sparse(a, shape[0], shape[1], stored)
                                              : matrix_create_dense(a, shape[0], shape[1])))
        return false;
    return (!a->start || (pass(c, a->start, (size_t)a->rows + 1, sizeof *a->start) &&
                          pass(c, a->index, stored, sizeof *a->index))) &&
           pass(c, a->values, a->start ? stored : matrix_stored(a), sizeof *a->values);
}

static bool pass_fields(channel *c, field_list *list)
{
    int count = list->count;
    bool going = PASS(c, count) && pass_strings(c, &list->warnings);
    for (int i = 0; going && i < count; i++) {
        const char *key = pass_text(c, c->receives ? NULL : list->items[i].key);
        going = key && (!c->receives || allocated(c, fields_add(list, key)));
        field *f = going ? &list->items[i] : NULL;
        going = f && PASS(c, f->kind) && PASS(c, f->flat) && PASS(c, f->by_columns) &&
                (f->kind != FIELD_NUMBERS || pass_matrix(c, &f->numbers)) &&
                pass_strings(c, &f->texts) && pass_fields(c, &f->members);
    }
    return going;
}

/* The child must leave no trace: no handler of the parent's, no message and no core file. */
static _Noreturn void serve(const isolated_reader *reader, int descriptor)
{
    for (int number = 1; number < NSIG; number++)
        signal(number, SIG_DFL);
    signal(SIGINT, SIG_IGN); /* meant for the parent, which would take this death for a crash */
    signal(SIGTERM, SIG_IGN);
    close(STDERR_FILENO);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    setrlimit(RLIMIT_CPU, &(struct rlimit){reader->seconds, reader->seconds});
    channel c = {.stream = fdopen(descriptor, "w")};
    field_list fields = {0};
    failure why = {0};
    why.code = reader->read(reader->context, &fields, &why);
    _exit(!(c.stream && PASS(&c, why) && (why.code != NNQP_OK || pass_fields(&c, &fields)) &&
            fclose(c.stream) == 0));
}

static nnqp_code receive(const isolated_reader *reader, int descriptor, field_list *out,
                         failure *why)
{
    channel c = {.stream = fdopen(descriptor, "r"), .receives = true};
    failure its;
    const bool whole =
        allocated(&c, c.stream) && PASS(&c, its) && (its.code != NNQP_OK || pass_fields(&c, out));
    free(c.text);
    if (c.stream)
        fclose(c.stream);
    else
        close(descriptor);
    if (!whole)
        return c.short_of_memory ? FAIL_MEMORY(why) : FAIL_INVALID(why, "%s", reader->if_ended);
    if (its.code != NNQP_OK)
        failure_set(why, its.code, "%.*s", FAILURE_LENGTH - 1, its.message);
    return its.code;
}

/* The outcome comes through the pipe, since a host that reaps its own children takes the status. */
nnqp_code read_isolated(const isolated_reader *reader, field_list *out, failure *why)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return reader->read(reader->context, out, why);
    const pid_t child = fork();
    if (child <= 0)
        close(ends[0]);
    if (child == 0)
        serve(reader, ends[1]);
    close(ends[1]);
    if (child < 0)
        return reader->read(reader->context, out, why);
    const nnqp_code code = receive(reader, ends[0], out, why);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return code;
}
