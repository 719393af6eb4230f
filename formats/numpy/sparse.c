/* The five layouts that scipy.sparse.save_npz writes. */
#include "formats/keys/triplets.h"
#include "formats/numpy/numpy.h"
#include "formats/size_limits.h"

typedef struct {
    const field_list *parts;
    const field *data;
    int rows, cols;
    triplet_list entries;
    bool short_of_memory;
} sparse_reader;

/* The vector under `key` if it has this length, or any length for -1; else NULL. */
static const field *find_vector(const field_list *parts, const char *key, int length)
{
    const field *f = fields_find(parts, key);
    const bool vector = f && f->kind <= FIELD_NUMBERS && field_length(f) >= 0;
    return vector && (length < 0 || field_length(f) == length) ? f : NULL;
}

/* This and the readers below return false if the matrix is damaged or memory is short. */
static bool put(sparse_reader *r, double i, double j, size_t k)
{
    if (!is_index(i, r->rows) || !is_index(j, r->cols))
        return false;
    const double value = r->data->numbers.values[k];
    r->short_of_memory = value != 0 && !triplets_add(&r->entries, (int)i, (int)j, value);
    return !r->short_of_memory;
}

/* A vector has only `coords`, which holds one row. */
static bool read_coo(sparse_reader *r)
{
    const int count = field_length(r->data);
    const field *row = find_vector(r->parts, "row", count),
                *col = find_vector(r->parts, "col", count);
    const field *coords = r->rows == 1 && !col ? find_vector(r->parts, "coords", count) : NULL;
    bool ok = count >= 0 && ((row && col) || coords);
    for (int k = 0; ok && k < count; k++)
        ok = put(r, coords ? 0 : field_entry(row, k), field_entry(coords ? coords : col, k),
                 (size_t)k);
    return ok;
}

/* csr, csc, and bsr, which is csr of blocks: each row of `data` is one block, by rows. */
static bool read_compressed(sparse_reader *r, bool by_columns, bool blocks)
{
    const field *starts = find_vector(r->parts, "indptr", -1),
                *indices = find_vector(r->parts, "indices", -1);
    if (!starts || !indices || field_length(starts) < 1)
        return false;
    const int lines = field_length(starts) - 1, count = field_length(indices);
    const int height = blocks && lines > 0 ? r->rows / lines : 1;
    const int size = blocks && count > 0 ? r->data->numbers.cols : height;
    bool ok = height > 0 && size % height == 0 &&
              lines * height == (by_columns ? r->cols : r->rows) &&
              matrix_stored(&r->data->numbers) == (size_t)count * (size_t)size &&
              field_entry(starts, 0) == 0 && is_index(field_entry(starts, lines), count + 1.0);
    const int width = ok ? size / height : 0;
    for (int line = 0, k = 0; ok && line < lines; line++) {
        const double end = field_entry(starts, line + 1);
        for (ok = end >= k && end <= count; ok && k < end; k++) {
            for (int e = 0; ok && e < size; e++) {
                const int major = line * height + e / width;
                const double minor = field_entry(indices, k) * width + e % width;
                ok = put(r, by_columns ? minor : major, by_columns ? major : minor,
                         (size_t)k * (size_t)size + (size_t)e);
            }
        }
    }
    return ok;
}

/* Entry j of diagonal k lies in column j; those that fall outside the matrix are padding. */
static bool read_dia(sparse_reader *r)
{
    const matrix *data = &r->data->numbers;
    const field *offsets = find_vector(r->parts, "offsets", data->rows > 0 ? data->rows : -1);
    bool ok = offsets != NULL;
    for (int k = 0; ok && k < data->rows; k++) {
        for (int j = 0; ok && j < data->cols && j < r->cols; j++) {
            const double i = j - field_entry(offsets, k);
            ok = i < 0 || i >= r->rows || put(r, i, j, (size_t)k * (size_t)data->cols + (size_t)j);
        }
    }
    return ok;
}

bool scipy_sparse_recognise(const field_list *parts)
{
    const field *format = fields_find(parts, "format");
    return format && format->kind == FIELD_TEXTS && fields_find(parts, "data") &&
           fields_find(parts, "shape");
}

nnqp_code scipy_sparse_read(const field_list *parts, field *out, failure *why)
{
    const field *shape = find_vector(parts, "shape", -1), *data = fields_find(parts, "data");
    const int rank = shape ? field_length(shape) : 0;
    const span layout =
        span_of(scipy_sparse_recognise(parts) ? fields_find(parts, "format")->texts.items[0] : "");
    if (!span_is_any(layout, "csr|csc|coo|bsr|dia") || rank < 1 || rank > 2)
        return FAIL_INVALID(why,
                            "expected one array, or one SciPy sparse matrix of two dimensions");
    if (data->kind == FIELD_UNUSABLE)
        return FAIL_INVALID(why, "the SciPy sparse matrix %s", data->texts.items[0]);
    const double rows = rank == 2 ? field_entry(shape, 0) : 1, cols = field_entry(shape, rank - 1);
    if (!is_index(rows, MAX_DIMENSION + 1) || !is_index(cols, MAX_DIMENSION + 1))
        return FAIL_INVALID(why, "the SciPy sparse matrix " BEYOND_LIMITS);
    sparse_reader r = {parts, data, (int)rows, (int)cols, {0}, false};
    const bool sound = data->kind <= FIELD_NUMBERS && !data->numbers.start &&
                       (span_is(layout, "coo") ? read_coo(&r)
                        : span_is(layout, "dia")
                            ? read_dia(&r)
                            : read_compressed(&r, span_is(layout, "csc"), span_is(layout, "bsr")));
    const nnqp_code code = sound ? triplets_to_field(&r.entries, r.rows, r.cols, out, why)
                           : r.short_of_memory
                               ? FAIL_MEMORY(why)
                               : FAIL_INVALID(why, "the SciPy sparse matrix is damaged");
    triplets_free(&r.entries);
    return code;
}
