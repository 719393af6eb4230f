/* Results as a MAT file. Its variables are the keys of the JSON result, with a column for each
 * problem: objects become structs, and a list of objects a struct of lists. */
#ifndef FORMATS_RESULT_MAT_H
#define FORMATS_RESULT_MAT_H

#include "src/problem/failure.h"

typedef struct mat_results mat_results;

mat_results *mat_results_create(void); /* NULL when memory is short */
void mat_results_free(mat_results *m);

/* Gather whole lines from result_write_json. */
nnqp_code mat_results_add(mat_results *m, const char *lines, size_t length, failure *why);

/* The file appears whole or not at all. */
nnqp_code mat_results_write(mat_results *m, const char *path, failure *why);

#endif
