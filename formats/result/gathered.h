/* Results in a format that has a column for each problem, and so is written when all are there.
 *
 * MAT and NPZ hold the keys of the JSON result. Objects become structs, or in NPZ members such as
 * "residuals.primal", and a list of objects becomes an object of lists. NPY holds one vector. */
#ifndef FORMATS_RESULT_GATHERED_H
#define FORMATS_RESULT_GATHERED_H

#include "formats/io/output.h"
#include "formats/result/write.h"

typedef struct gathered gathered;

static inline bool is_gathered(result_format format)
{
    return format >= RESULT_MAT;
}

gathered *gathered_create(result_format format); /* NULL when memory is short */
void gathered_free(gathered *g);

/* Add whole results from result_write. */
nnqp_code gathered_add(gathered *g, const char *results, size_t length, failure *why);

/* It commits or discards `out`. */
nnqp_code gathered_write(gathered *g, output_file *out, failure *why);

#endif
