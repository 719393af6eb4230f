/* The problems that the command line names, one after another: files, the files of folders in the
 * order of their names, and the lines of JSON Lines.
 *
 * --shard counts files and lines. When there is just one, it is left to count the columns of d. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "cli/options.h"
#include "formats/io/number.h"
#include "formats/io/strings.h"

typedef struct open_file open_file;

/* One problem as it stands in its file: cheap to take, and parsed later on any thread. */
typedef struct {
    open_file *file;
    source_item item;
    double seconds; /* spent on reading it */
    double share;   /* of all the input, up to its end; NAN if that is not known */
} input;

typedef struct {
    const options *options;
    const read_settings *settings;
    string_list paths;
    bool named_as_batch; /* several paths, a folder, or a .jsonl file */
    int next_path;
    open_file *file;
    long position;
    input ahead[2]; /* taken to learn whether there are several */
    int ahead_count;
    bool broken; /* they ended early, for want of memory */
} inputs;

/* It reports its own failure. Close them whatever happens. */
bool inputs_open(inputs *out, const options *o, const read_settings *reading_settings);
void inputs_close(inputs *in);

/* Whether there are, or by the way they are named might be, several. Call it before inputs_next.
 * Without `wait`, a pipe that has sent just one so far counts as one. */
bool inputs_are_batch(inputs *in, bool wait);

/* Whether another follows those that were taken. It may wait. */
bool inputs_more(inputs *in);

/* Whether the next problem is a line of JSON Lines. Call it after inputs_are_batch. */
bool inputs_are_lines(const inputs *in);

/* False at the end, and after Ctrl-C. With `sharded`, only those of --shard. */
bool inputs_next(inputs *in, bool sharded, input *out);

/* A problem, or the reason why there is none; `heading` is the start of its outcome. */
typedef struct {
    reading reading;
    outcome heading;
    failure why;
    char name[FAILURE_LENGTH];
} parsed_input;

/* Both use up the input. Thread-safe. Release `out` with reading_free(&out->reading). */
void input_parse(input *in, parsed_input *out);
void input_discard(input *in);

/* The heading of one column of d, from 0. The third of several with no header is "fit[3]", in
 * `name`. */
enum { COLUMN_NAME_LENGTH = FAILURE_LENGTH + NUMBER_LENGTH + 2 };
outcome column_heading(const parsed_input *parsed, int column, char name[COLUMN_NAME_LENGTH]);

static inline double *column_of_d(const nnqp_problem *problem, int column)
{
    return problem->d + (size_t)column * (size_t)problem->C.rows;
}

/* Show the error, or else what describe_reading says. Returns whether there is a problem. */
bool show_reading(const parsed_input *parsed);

/* For a command that takes exactly one problem; it reports a failure or warnings. */
bool read_only_problem(const options *o, const read_settings *reading_settings, reading *out);

/* The warnings of reading, and with -v how the file was understood. */
void describe_reading(text_buffer *messages, const reading *r);

#endif
