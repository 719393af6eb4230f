/* Results read back from JSON, MAT or NumPy files, one at a time, for `check` and --warm-start. */
#ifndef FORMATS_RESULT_READ_H
#define FORMATS_RESULT_READ_H

#include "src/problem/problem.h"
#include "src/problem/result.h"

/* The vectors are indexed by nnqp_output, from NNQP_X to NNQP_DIRECTION. */
enum { STORED_VECTORS = NNQP_DIRECTION + 1 };

/* A result as its file has it. What is absent is NULL, NAN or of length 0. */
typedef struct {
    char *name;
    nnqp_status status; /* NNQP_UNSOLVED for an error, or for none */
    double objective;
    double *vectors[STORED_VECTORS];
    int lengths[STORED_VECTORS];
    char *crossed;
} stored_result;

typedef struct result_reader result_reader;

/* "-" is standard input. Messages name the file. Close it even after a failure. */
nnqp_code result_reader_open(result_reader **out, const char *path, failure *why);
void result_reader_close(result_reader *reader);

/* *found is false at the end. Free `out` whatever happens. */
nnqp_code result_reader_next(result_reader *reader, stored_result *out, bool *found, failure *why);
void stored_result_free(stored_result *r);

/* The vector's key, for messages: "x", "certificate.y". */
const char *stored_vector_key(nnqp_output which);

/* The length that the vector must have for `problem`. */
int stored_vector_length(const nnqp_problem *problem, nnqp_output which);

#endif
