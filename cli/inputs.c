#include "cli/inputs.h"

#include "cli/signals.h"
#include "cli/usage.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* It stays open until the last of its problems has been parsed. */
struct open_file {
    atomic_int users;
    const char *path;
    problem_source *source; /* NULL if it could not be opened */
    failure why;
    double size, bytes_taken; /* of JSON Lines; the size is NAN if it is not known */
    long taken;
};

static void file_release(open_file *file)
{
    if (!file || atomic_fetch_sub(&file->users, 1) > 1)
        return;
    source_close(file->source);
    free(file);
}

static bool is_folder(const char *path)
{
    struct stat about;
    return stat(path, &about) == 0 && S_ISDIR(about.st_mode);
}

static int is_problem_entry(const struct dirent *item)
{
    return item->d_name[0] != '.' && is_problem_path(item->d_name);
}

/* The output of an earlier run, which this one will replace, is no problem. */
static nnqp_code add_folder(string_list *paths, const char *folder, const char *output,
                            failure *why)
{
    struct stat earlier;
    const bool replacing = output && stat(output, &earlier) == 0;
    const int before = paths->count;
    struct dirent **items = NULL;
    const int count = scandir(folder, &items, is_problem_entry, alphasort);
    if (count < 0)
        return FAIL_INVALID(why, "%s: cannot read: %s", folder, strerror(errno));
    text_buffer path = {0};
    bool fits = true;
    for (int k = 0; k < count; k++) {
        buffer_clear(&path);
        buffer_printf(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/",
                      items[k]->d_name);
        fits = fits && !path.failed;
        if (fits && !(replacing && is_file(path.data, &earlier)))
            fits = strings_add(paths, path.data, path.length);
        free(items[k]);
    }
    buffer_free(&path);
    free((void *)items);
    if (fits && paths->count == before)
        return FAIL_INVALID(why, "%s: the folder holds no problem files", folder);
    return fits ? NNQP_OK : FAIL_MEMORY(why);
}

static nnqp_code list_paths(inputs *out, const options *o, failure *why)
{
    out->named_as_batch = o->path_count > 1;
    for (int k = 0; k < o->path_count; k++) {
        const char *path = o->paths[k];
        const bool folder = !is_standard_stream(path) && is_folder(path);
        out->named_as_batch = out->named_as_batch || folder || has_extension(path, "jsonl|ndjson");
        if (folder && add_folder(&out->paths, path, o->output, why) == NNQP_OK)
            continue;
        if (folder && (o->path_count == 1 || why->code == NNQP_NO_MEMORY))
            return why->code;
        /* In a batch, a folder that gave nothing gets its error when it is opened as a file. */
        if (!strings_add(&out->paths, path, strlen(path)))
            return FAIL_MEMORY(why);
    }
    return NNQP_OK;
}

bool inputs_open(inputs *out, const options *o, const read_settings *reading_settings)
{
    *out = (inputs){.options = o, .settings = reading_settings};
    failure why;
    const bool listed = list_paths(out, o, &why) == NNQP_OK;
    if (!listed)
        console_say(MESSAGE_ERROR, "%s", why.message);
    return listed;
}

void inputs_close(inputs *in)
{
    while (in->ahead_count > 0)
        input_discard(in->ahead + --in->ahead_count);
    file_release(in->file);
    strings_free(&in->paths);
}

static int file_count(const inputs *in)
{
    return in->paths.count > 0 ? in->paths.count : 1;
}

static double plain_size(const char *path)
{
    struct stat about;
    if (names_gzip(path) || (is_standard_stream(path) ? fstat(0, &about) : stat(path, &about)) != 0)
        return NAN;
    return S_ISREG(about.st_mode) ? (double)about.st_size : NAN;
}

static bool open_next_file(inputs *in)
{
    file_release(in->file);
    in->file = NULL;
    if (in->next_path == file_count(in))
        return false;
    open_file *file = in->file = calloc(1, sizeof *file);
    if (!file) {
        console_say(MESSAGE_ERROR, "out of memory");
        in->broken = true;
        return false;
    }
    file->users = 1;
    file->path = in->paths.count > 0 ? in->paths.items[in->next_path] : NULL;
    in->next_path++;
    if (source_open(&file->source, file->path, in->settings, &file->why) == NNQP_OK && file->path &&
        source_is_lines(file->source))
        file->size = plain_size(file->path);
    return true;
}

/* A file that cannot be opened has one item: its error. */
static bool take_from_file(inputs *in, input *out)
{
    open_file *file = in->file;
    *out = (input){0};
    if (!file || (file->source ? !source_next(file->source, &out->item) : file->taken > 0))
        return false;
    file->taken++;
    file->users++;
    file->bytes_taken += (double)out->item.length;
    out->file = file;
    const double within = file->size == 0 ? 1 : file->bytes_taken / file->size;
    out->share = (in->next_path - 1 + (within > 1 ? 1 : within)) / file_count(in);
    return true;
}

static bool take(inputs *in, input *out)
{
    const double started = clock_seconds();
    signals_await_input(true);
    bool found = false;
    while (!interrupted() && !(found = take_from_file(in, out)) && open_next_file(in))
        continue;
    signals_await_input(false);
    if (!found)
        return false;
    /* The wait for the next line of a pipe is no part of reading it. */
    out->seconds = out->item.line > 0 ? 0 : clock_seconds() - started;
    if (!interrupted() || !is_standard_stream(out->file->path))
        return true;
    input_discard(out); /* Ctrl-C may have cut it short */
    return false;
}

static bool look_ahead(inputs *in)
{
    const bool found = take(in, in->ahead + in->ahead_count);
    in->ahead_count += found;
    return found;
}

bool inputs_are_batch(inputs *in, bool wait)
{
    if (!look_ahead(in) || in->named_as_batch)
        return in->named_as_batch;
    return inputs_are_lines(in) && (wait || !source_may_wait(in->file->source)) &&
           (look_ahead(in) || interrupted());
}

bool inputs_more(inputs *in)
{
    return in->ahead_count > 0 || look_ahead(in);
}

bool inputs_are_lines(const inputs *in)
{
    return in->file && in->file->source && source_is_lines(in->file->source);
}

static bool next_of_any_shard(inputs *in, input *out)
{
    if (in->ahead_count == 0)
        return take(in, out);
    *out = in->ahead[0];
    in->ahead[0] = in->ahead[1];
    in->ahead_count--;
    return true;
}

bool inputs_next(inputs *in, bool sharded, input *out)
{
    while (next_of_any_shard(in, out)) {
        if (in_shard(in->options, in->position++) || !sharded)
            return true;
        input_discard(out);
    }
    return false;
}

void input_parse(input *in, parsed_input *out)
{
    const double started = clock_seconds();
    const open_file *file = in->file;
    out->reading = (reading){0};
    out->heading = (outcome){.name = out->name, .file = file->path, .line = in->item.line};
    if (!file->source) {
        snprintf(out->name, sizeof out->name, "%s", file->path ? file->path : "problem");
        out->why = file->why;
        out->heading.error = out->why.message;
    } else {
        source_item_name(file->source, &in->item, out->name, sizeof out->name);
        if (source_parse(file->source, &in->item, &out->reading, &out->why) == NNQP_OK)
            out->heading.name = out->reading.problem->name;
        else
            out->heading.error = out->why.message;
    }
    out->heading.table = out->heading.error ? NULL : out->reading.table;
    out->heading.read_seconds = in->seconds + (clock_seconds() - started);
    file_release(in->file);
    in->file = NULL;
}

void input_discard(input *in)
{
    source_item_free(&in->item);
    file_release(in->file);
    in->file = NULL;
}

outcome column_heading(const parsed_input *parsed, int column, char name[COLUMN_NAME_LENGTH])
{
    outcome heading = parsed->heading;
    const nnqp_problem *p = parsed->reading.problem;
    if (p->d_columns == 1)
        return heading;
    heading.column = column + 1;
    heading.read_seconds /= p->d_columns;
    if (p->column_names && p->column_names[column] && p->column_names[column][0]) {
        heading.name = p->column_names[column];
        return heading;
    }
    const size_t length = strnlen(heading.name, FAILURE_LENGTH);
    char *end = (char *)memcpy(name, heading.name, length) + length;
    *end++ = '[';
    end += number_print(heading.column, end);
    memcpy(end, "]", sizeof "]");
    heading.name = name;
    return heading;
}

void describe_reading(text_buffer *messages, const reading *r)
{
    const nnqp_problem *p = r->problem;
    for (int k = 0; k < p->warning_count; k++)
        message_add(messages, MESSAGE_WARNING, "%s: %s", p->name, p->warnings[k]);
    if (r->keys.convention)
        message_add(messages, MESSAGE_DETAIL, "%s: read as %s, %s convention: %s", p->name,
                    r->format, r->keys.convention, r->keys.meaning);
    else
        message_add(messages, MESSAGE_DETAIL, "%s: read as %s", p->name, r->format);
}

/* `error` is NULL if the problem was read. */
static bool show(const reading *r, const char *error)
{
    text_buffer messages = {0};
    if (error)
        message_add(&messages, MESSAGE_ERROR, "%s", error);
    else
        describe_reading(&messages, r);
    console_write(stderr, &messages);
    buffer_free(&messages);
    return !error;
}

bool show_reading(const parsed_input *parsed)
{
    return show(&parsed->reading, parsed->heading.error);
}

bool read_only_problem(const options *o, const read_settings *reading_settings, reading *out)
{
    failure why;
    const nnqp_code code = read_problem(only_path(o), reading_settings, out, &why);
    return show(out, code == NNQP_OK ? NULL : why.message);
}
