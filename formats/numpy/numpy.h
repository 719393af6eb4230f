/* NumPy's files: .npy holds one array, and .npz is a zip of them. A member called "A.rows" is the
 * field `rows` of the group `A`, which is how a large sparse matrix is stored. */
#ifndef FORMATS_NUMPY_NUMPY_H
#define FORMATS_NUMPY_NUMPY_H

#include "formats/io/span.h"
#include "formats/keys/entry.h"
#include "formats/keys/fields.h"

#define NPY_MAGIC "\x93NUMPY"

/* A pickle is never run. One that holds more than numbers, None or texts is an unusable field. */
nnqp_code npy_read(span file, field *out, failure *why);
nnqp_code npz_read(span file, field_list *out, failure *why);

/* The same for the d of a problem, whose columns are many and are wanted one after another. */
nnqp_code npy_read_columns(span file, field *out, failure *why);
nnqp_code npz_read_problem(span file, field_list *out, failure *why);

/* As npy_read. A plain matrix of doubles takes over the memory of `file`, which becomes empty. */
nnqp_code npy_take(text_buffer *file, field *out, failure *why);

/* The matrix that scipy.sparse.save_npz spread over these fields. */
bool scipy_sparse_recognise(const field_list *parts);
nnqp_code scipy_sparse_read(const field_list *parts, field *out, failure *why);

/* Replace the content of `out` by a whole .npy file. */
void npy_write_entry(const entry *e, text_buffer *out);

/* Adds a line to `notes` for each matrix that is stored as triplets. */
void npz_write_entries(const entry *entries, int count, text_buffer *out, text_buffer *notes);

#endif
