/* Reading problems: a file or standard input, amended by --set, gives its problems one at a time.
 *
 *     source_open;  while (source_next) { source_parse;  use it;  reading_free; }  source_close
 *
 * source_next only cuts out the bytes of one problem. The work is in source_parse, which may run
 * on many threads at once. Every message names the file, the place and the cause. */
#ifndef FORMATS_SOURCE_H
#define FORMATS_SOURCE_H

#include "formats/fit/fit_table.h"
#include "formats/keys/roles.h"
#include "src/problem/problem.h"

/* The reading options of the command line. The strings must outlive everything made from them. */
typedef struct {
    const char *const *sets;        /* each KEY=NUMBER, KEY=FILE or KEY.NAME=NUMBER */
    const char *const *constraints; /* each the TEXT or @FILE of a --subject-to */
    int set_count, constraint_count;
    const char *convention; /* this and every text below may be NULL */
    const char *response, *sheet;
    bool intercept;
    bool keep_lower, keep_upper; /* a constraint becomes a row rather than tighten such a bound */

    /* The command `fit`. Any of its options implies it. */
    bool fit;
    const char *columns, *drop, *categories; /* names or patterns, with commas between */
    const char *weights, *against;           /* each names a column */
    const char *missing;                     /* error or drop */
    const char *shape;                       /* such as increasing,concave */
    const char *predict;                     /* a file */
} read_options;

/* Whether the options are well formed. It opens no file: a failure is a wrong command line. */
nnqp_code read_options_check(const read_options *options, failure *why);

/* The options with their --set files loaded, once for any number of sources and threads. */
typedef struct read_settings read_settings;
nnqp_code read_settings_create(read_settings **out, const read_options *options, failure *why);
void read_settings_free(read_settings *settings);

/* One problem, not yet parsed. */
typedef struct {
    char *bytes;
    size_t length;
    long line;   /* where it stands in JSON Lines, else 0 */
    char *fault; /* why the input broke off here; source_parse reports it */
} source_item;

typedef struct {
    nnqp_problem *problem; /* finished, and always named; show its warnings */
    const char *format;    /* "JSON", "MAT", "MPS", ...; static text */
    key_layout keys;       /* keys.convention and keys.meaning are for `info` and -v */
    fit_table *table;      /* NULL unless `fit` made the problem from a table */
} reading;

typedef struct problem_source problem_source;

/* `path` is a file, "-" for standard input, or NULL when --set gives the whole problem.
 * `settings` may be NULL; it must outlive the source. */
nnqp_code source_open(problem_source **out, const char *path, const read_settings *settings,
                      failure *why);

/* Whether the source is JSON Lines. Any other has exactly one item. A pipe whose first line is a
 * whole problem counts as JSON Lines, since looking further would wait for the writer. */
bool source_is_lines(const problem_source *source);

/* False at the end. It waits for no more input than the item needs. One thread at a time. */
bool source_next(problem_source *source, source_item *item);

/* Whether source_next may have to wait for input: the moment to flush results. */
bool source_may_wait(const problem_source *source);

/* Parse and release an item. The source must still be open; the reading outlives it. */
nnqp_code source_parse(const problem_source *source, source_item *item, reading *out, failure *why);

/* The name of a problem that states none, or cannot be read: "fit", or "batch:7" for line 7. */
void source_item_name(const problem_source *source, const source_item *item, char *out,
                      size_t size);

/* Release an item that will not be parsed, as --shard does. */
void source_item_free(source_item *item);
void source_close(problem_source *source);

/* All of the above for a source that must hold exactly one problem. */
nnqp_code read_problem(const char *path, const read_settings *settings, reading *out, failure *why);
void reading_free(reading *r);

/* Whether the extension is one of a problem file: what to take from a folder. */
bool is_problem_path(const char *path);

#endif
