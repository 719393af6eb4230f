#include "formats/keys/triplets.h"

#include "formats/io/grow.h"

static bool make_room(triplet_list *list)
{
    int capacity = list->capacity;
    double *values = grow(list->values, list->count, &capacity, sizeof *values);
    if (!values)
        return false;
    list->values = values;
    int **const indices[] = {&list->rows, &list->cols};
    for (int k = 0; k < 2; k++) {
        int *grown = realloc(*indices[k], (size_t)capacity * sizeof *grown);
        if (!grown)
            return false;
        *indices[k] = grown;
    }
    list->capacity = capacity;
    return true;
}

bool triplets_add(triplet_list *list, int row, int col, double value)
{
    if (list->count == list->capacity && !make_room(list))
        return false;
    list->rows[list->count] = row;
    list->cols[list->count] = col;
    list->values[list->count++] = value;
    return true;
}

void triplets_free(triplet_list *list)
{
    free(list->rows);
    free(list->cols);
    free(list->values);
    *list = (triplet_list){0};
}

nnqp_code triplets_to_field(triplet_list *list, int rows, int cols, field *f, failure *why)
{
    matrix sum;
    const bool ok = matrix_from_triplets(&sum, rows, cols, (size_t)list->count, list->rows,
                                         list->cols, list->values);
    triplets_free(list);
    if (!ok)
        return FAIL_MEMORY(why);
    field_set_matrix(f, &sum);
    return NNQP_OK;
}
