/* FILE.partial: the results of a batch so far. Each is written as it comes, so that whatever ends
 * the run, --resume can keep them.
 *
 * JSON, and a table with a line for each problem, stand there as they will in FILE. MAT and NPZ
 * stand there as JSON. Any other result follows a frame, `# LENGTH "NAME" STATUS`, since it does
 * not say those itself. */
#ifndef CLI_PARTIAL_H
#define CLI_PARTIAL_H

#include "cli/destination.h"
#include "formats/io/span.h"

#include <sys/stat.h>

typedef enum { RECORD_JSON, RECORD_CSV, RECORD_TSV, RECORD_FRAMED } record_kind;

typedef struct {
    char *name; /* NULL unless it is open */
    int descriptor;
    record_kind kind;
    size_t header_length;
    bool has_results, failed;

    span earlier;          /* what an earlier run left, mapped */
    struct timespec stamp; /* when it last wrote */
    size_t kept;           /* so many bytes of that stay */
    bool foreign;          /* the next result there is of another problem */
    text_buffer lead;      /* scratch */
} partial;

/* Open it beside `target`. With `resume` an earlier run's results are on offer, if it had the same
 * header and, where the file system can tell, options. Failures are reported here. */
bool partial_open(partial *p, const char *target, const result_style *style, bool resume,
                  uint64_t fingerprint);

/* Whether the regular file at `path` has changed since the earlier run. */
bool partial_predates(const partial *p, const char *path);

/* Keep the next earlier result if it is whole and has this name. To undo that, restore `kept`. */
bool partial_keep(partial *p, const char *name, nnqp_status *status);

/* Drop the earlier results that were not kept. Call it before partial_add. */
bool partial_settle(partial *p);

/* Append to `out` the frame for a result of `length` bytes. */
void partial_frame(text_buffer *out, const outcome *o, size_t length);

bool partial_add(partial *p, const text_buffer *results);

/* The batch is whole: move the results to `to`, and close that. */
bool partial_finish(partial *p, destination *to);

/* An unfinished file stays if it has any results. */
void partial_close(partial *p);

#endif
