#include "formats/json/fields.h"
#include "formats/json/json.h"

/* Up to this many entries a list of rows is easier to read than triplets, zeros and all. */
enum { SMALL_MATRIX = 10000 };

static double value_at(const entry *e, int i, int j)
{
    if (e->kind == ENTRY_MATRIX)
        return matrix_entry(&e->table, i, j);
    return e->vector[(size_t)j * (size_t)e->count + (size_t)i];
}

static void add_rows(text_buffer *out, const entry *e, int rows, int cols)
{
    buffer_add(out, "[");
    for (int i = 0; i < rows; i++) {
        buffer_add(out, i ? ",\n    [" : "\n    [");
        for (int j = 0; j < cols; j++) {
            buffer_add(out, j ? ", " : "");
            json_add_number(out, value_at(e, i, j));
        }
        buffer_add(out, "]");
    }
    buffer_add(out, "\n  ]");
}

static void add_triplets(text_buffer *out, const matrix *a)
{
    static const char *const keys[] = {"rows", "cols", "values"};
    buffer_printf(out, "{\n    \"shape\": [%d, %d]", a->rows, a->cols);
    for (int part = 0; part < 3; part++) {
        buffer_printf(out, ",\n    \"%s\": [", keys[part]);
        const char *separator = "";
        for (int i = 0; i < a->rows; i++) {
            const matrix_row row = matrix_get_row(a, i);
            for (int k = 0; k < row.count; k++, separator = ", ") {
                const double triplet[] = {i, row_column(row, k), row.values[k]};
                buffer_add(out, separator);
                json_add_number(out, triplet[part]);
            }
        }
        buffer_add(out, "]");
    }
    buffer_add(out, "\n  }");
}

static void add_value(text_buffer *out, const entry *e)
{
    const matrix *a = &e->table;
    if (e->kind == ENTRY_NUMBER) {
        json_add_number(out, e->number);
    } else if (e->kind == ENTRY_TEXT) {
        json_add_string(out, e->text);
    } else if (e->kind == ENTRY_TEXTS) {
        for (int i = 0; i < e->count; i++) {
            buffer_add(out, i ? ", " : "[");
            json_add_string(out, e->texts[i]);
        }
        buffer_add(out, e->count ? "]" : "[]");
    } else if (e->kind == ENTRY_VECTOR && e->columns == 1) {
        json_add_numbers(out, e->vector, (size_t)e->count);
    } else if (e->kind == ENTRY_VECTOR) {
        add_rows(out, e, e->count, e->columns);
    } else if (a->start && (double)a->rows * a->cols > SMALL_MATRIX) {
        add_triplets(out, a);
    } else {
        add_rows(out, e, a->rows, a->cols);
    }
}

void json_write_entries(const entry *entries, int count, text_buffer *out)
{
    buffer_add(out, "{");
    for (int i = 0; i < count; i++) {
        buffer_printf(out, "%s\n  \"%s\": ", i ? "," : "", entries[i].key);
        add_value(out, &entries[i]);
    }
    buffer_add(out, "\n}\n");
}
