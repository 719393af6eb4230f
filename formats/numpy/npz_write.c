#include "formats/io/binary.h"
#include "formats/io/encoding.h"
#include "formats/numpy/numpy.h"
#include "formats/numpy/zip.h"

#include <stdio.h>

/* NumPy has no sparse arrays, so a matrix is written whole until that would pass 128 MiB. */
enum { LARGEST_FILLED_MATRIX = 1 << 24, HEADER_LENGTH = 118, LONGEST_NAME = 64 };

typedef struct {
    zip_writer zip;
    text_buffer array;
} npz_writer;

/* The data starts at byte 128, aligned as NumPy likes it. */
static void begin_array(npz_writer *w, const char *descr, int rank, int rows, int cols,
                        bool by_columns)
{
    char shape[LONGEST_NAME] = "", header[2 * HEADER_LENGTH];
    if (rank > 0)
        snprintf(shape, sizeof shape, rank == 1 ? "%d," : "%d, %d", rows, cols);
    snprintf(header, sizeof header, "{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }", descr,
             by_columns ? "True" : "False", shape);
    buffer_clear(&w->array);
    buffer_add(&w->array, NPY_MAGIC);
    binary_add(&w->array, 1, 2);
    binary_add(&w->array, HEADER_LENGTH, 2);
    buffer_printf(&w->array, "%-*s\n", HEADER_LENGTH - 1, header);
}

static void end_array(npz_writer *w, const char *key, const char *part)
{
    char name[LONGEST_NAME];
    snprintf(name, sizeof name, "%s%s.npy", key, part);
    zip_add(&w->zip, name, &w->array);
}

static void add_doubles(npz_writer *w, const double *values, size_t count)
{
    buffer_add_bytes(&w->array, values, count * sizeof *values);
}

static const char *const double_type = HOST_IS_BIG_ENDIAN ? ">f8" : "<f8";

static void write_filled(npz_writer *w, const matrix *a)
{
    begin_array(w, double_type, 2, a->rows, a->cols, false);
    const size_t size = (size_t)a->cols * sizeof(double);
    for (int i = 0; i < a->rows; i++) {
        void *room = buffer_reserve(&w->array, size);
        if (!room)
            return;
        matrix_scatter_row(a, i, room);
        buffer_advance(&w->array, size);
    }
}

static void write_triplets(npz_writer *w, const char *key, const matrix *a)
{
    const int first = a->start[0], count = a->start[a->rows] - first;
    begin_array(w, "<i4", 1, 2, 1, false);
    binary_add(&w->array, (uint64_t)a->rows, 4);
    binary_add(&w->array, (uint64_t)a->cols, 4);
    end_array(w, key, ".shape");
    for (int columns = 0; columns < 2; columns++) {
        begin_array(w, "<i4", 1, count, 1, false);
        for (int i = 0; i < a->rows; i++)
            for (int k = a->start[i]; k < a->start[i + 1]; k++)
                binary_add(&w->array, (uint64_t)(columns ? a->index[k] : i), 4);
        end_array(w, key, columns ? ".cols" : ".rows");
    }
    begin_array(w, double_type, 1, count, 1, false);
    add_doubles(w, a->values + first, (size_t)count);
    end_array(w, key, ".values");
}

/* UTF-32, each padded with zeros to one width; a length in bytes is wide enough. */
static void write_texts(npz_writer *w, const char *const *texts, int count, int rank)
{
    size_t width = 1;
    for (int i = 0; i < count; i++)
        width = strlen(texts[i]) > width ? strlen(texts[i]) : width;
    char descr[LONGEST_NAME];
    snprintf(descr, sizeof descr, "<U%zu", width);
    begin_array(w, descr, rank, count, 1, false);
    for (int i = 0; i < count; i++) {
        span rest = span_of(texts[i]);
        for (size_t k = 0; k < width; k++) {
            uint32_t character = 0;
            const int length = rest.at < rest.end ? utf8_read(rest.at, rest.end, &character) : -1;
            binary_add(&w->array, length == 0 ? 0xFFFD : character, 4);
            rest.at += length > 0 ? length : length == 0;
        }
    }
}

static void write_array(npz_writer *w, const entry *e)
{
    if (e->kind == ENTRY_NUMBER) {
        begin_array(w, double_type, 0, 1, 1, false);
        add_doubles(w, &e->number, 1);
    } else if (e->kind == ENTRY_VECTOR) {
        begin_array(w, double_type, e->columns > 1 ? 2 : 1, e->count, e->columns, e->columns > 1);
        add_doubles(w, e->vector, (size_t)e->count * (size_t)e->columns);
    } else if (e->kind == ENTRY_MATRIX) {
        write_filled(w, &e->table);
    } else if (e->kind == ENTRY_TEXT) {
        write_texts(w, &e->text, 1, 0);
    } else {
        write_texts(w, e->texts, e->count, 1);
    }
}

void npy_write_entry(const entry *e, text_buffer *out)
{
    npz_writer w = {.array = *out};
    write_array(&w, e);
    *out = w.array;
}

void npz_write_entries(const entry *entries, int count, text_buffer *out, text_buffer *notes)
{
    npz_writer w = {.zip = {.out = out}};
    for (const entry *e = entries; e < entries + count; e++) {
        if (!e->table.start || (double)e->table.rows * e->table.cols <= LARGEST_FILLED_MATRIX) {
            write_array(&w, e);
            end_array(&w, e->key, "");
            continue;
        }
        write_triplets(&w, e->key, &e->table);
        buffer_printf(
            notes,
            "%s is large and sparse, so it is stored as %s.shape, .rows, .cols and .values\n",
            e->key, e->key);
    }
    zip_finish(&w.zip);
    buffer_free(&w.array);
}
