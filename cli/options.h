/* The command line, parsed. Its strings are those of argv. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/console.h"
#include "formats/result/write.h"
#include "formats/source.h"

typedef enum {
    COMMAND_SOLVE,
    COMMAND_STREAM,
    COMMAND_CHECK,
    COMMAND_CONVERT,
    COMMAND_INFO,
    COMMAND_FIT,
    COMMAND_PATH,
    COMMAND_NONE
} command;

/* --vary KEY=FROM:TO. Either end may be infinite. */
typedef struct {
    char *key; /* as typed, such as "l.return"; NULL without the option */
    double from, to;
} varied_key;

typedef struct {
    command command; /* COMMAND_NONE only with `help` or `version` */
    bool help, version;
    verbosity verbosity;

    const char **paths; /* the problems; none when --set gives the whole of one */
    int path_count;
    read_options reading;
    const char **sets, **constraints; /* these three own what `reading` points to */
    string_list lists;
    const char *warm_start;
    const char *checked; /* the RESULT of `check` */

    settings settings;
    bool explain, relax;
    int jobs;               /* 0 for automatic */
    int shard, shard_count; /* from 0; a count of 0 without --shard */
    bool resume;
    uint64_t fingerprint; /* of the options that results depend on, in any order */

    varied_key vary;
    int steps;            /* of a path; 0 if not given */
    int single_precision; /* of generated code */

    const char *output; /* NULL for standard output */
    const char *trace;
    result_format format;
    bool format_given;
    printed_part print;
    table_kind table;
} options;

/* A failure is a wrong command line. Free the options whatever happens. */
nnqp_code options_parse(options *out, int count, char *const *words, failure *why);
void options_free(options *o);

extern const char *const command_names[];

/* The file of a command that takes one problem, or NULL. */
static inline const char *only_path(const options *o)
{
    return o->path_count > 0 ? o->paths[0] : NULL;
}

/* `fit` is `solve` with more options. */
static inline bool solves_files(const options *o)
{
    return o->command == COMMAND_SOLVE || o->command == COMMAND_FIT;
}

static inline bool in_shard(const options *o, long position)
{
    return o->shard_count == 0 || position % o->shard_count == o->shard;
}

#endif
