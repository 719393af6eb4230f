/* Which variables are local, and whether the tall or the wide elimination is the cheaper. */
#include "lib/interior/model.h"

#include "lib/arena.h"
#include "lib/arrays.h"

#include <stdlib.h>

/* A count of rows that no local variable has. */
enum { MANY = 3 };

/* Stops counting at `enough`. */
static int count_nonzeros(matrix_row row, int enough)
{
    int count = 0;
    for (int k = 0; k < row.count && count < enough; k++)
        count += row.values[k] != 0;
    return count;
}

/* Count the rows that each variable stands in, up to MANY. Returns how many stand in fewer. */
static int count_rows(const matrix *A, int *count)
{
    int few = A->cols;
    if (A->start) {
        for (int k = 0; k < A->start[A->rows]; k++)
            count[A->index[k]] += A->values[k] != 0;
    }
    for (int i = 0; !A->start && i < A->rows && few > 0; i++) {
        const double *row = matrix_get_row(A, i).values;
        few = 0;
        for (int j = 0; j < A->cols; j++) {
            count[j] += row[j] != 0;
            few += count[j] < MANY;
        }
    }
    few = 0;
    for (int j = 0; j < A->cols; j++) {
        count[j] = fewer(count[j], MANY);
        few += count[j] < MANY;
    }
    return few;
}

static void note_entries(const matrix *A, const int *count, local_variable *all)
{
    for (int i = 0; i < A->rows; i++) {
        const matrix_row row = matrix_get_row(A, i);
        for (int k = 0; k < row.count; k++) {
            const int j = row_column(row, k);
            if (count[j] == MANY || row.values[k] == 0)
                continue;
            const int slot = all[j].entry[0] != 0;
            all[j].row[slot] = i;
            all[j].entry[slot] = row.values[k];
        }
    }
}

/* Variables that the cost couples are not local. Returns the number of rows that couple them. */
static int mark_coupled(const qp_matrices *data, int *count)
{
    const matrix *cost = data->P ? data->P : data->C;
    int coupling = 0;
    for (int i = 0, unmarked = cost->cols; i < cost->rows; i++) {
        const matrix_row row = matrix_get_row(cost, i);
        if (count_nonzeros(row, 2) < 2)
            continue;
        coupling++;
        for (int k = 0; k < row.count && unmarked > 0; k++) {
            int *mark = &count[row_column(row, k)];
            unmarked -= row.values[k] != 0 && *mark <= MANY;
            *mark = row.values[k] != 0 ? MANY + 1 : *mark;
        }
    }
    return coupling;
}

/* A row can be in one pair only. Returns how many variables are left with more than two rows. */
static int choose_pairs(int n, int *count, const local_variable *all, bool *paired)
{
    int core = 0;
    for (int j = 0; j < n; j++) {
        if (count[j] == 2 && (paired[all[j].row[0]] || paired[all[j].row[1]]))
            count[j] = MANY;
        if (count[j] == 2)
            paired[all[j].row[0]] = paired[all[j].row[1]] = true;
        core += count[j] >= MANY;
    }
    return core;
}

static double factor_work(double order, double lines)
{
    return order * order * (lines + order / 3);
}

static void list_variables(dense_shape *shape, const int *count, const local_variable *all)
{
    local_variable *next = shape->locals;
    for (int j = 0; j < shape->n; j++) {
        shape->place[j] = count[j] > (shape->wide ? 1 : 2) ? shape->core_count : -1;
        if (shape->place[j] >= 0)
            shape->core[shape->core_count++] = j;
        if (count[j] <= 1)
            *next++ = (local_variable){
                j, {count[j] ? all[j].row[0] : shape->m, shape->m}, {all[j].entry[0], 0}};
    }
    shape->single_count = (int)(next - shape->locals);
    for (int j = 0; j < shape->n && !shape->wide; j++) {
        if (count[j] == 2) {
            *next = all[j];
            next++->variable = j;
            shape->pair_count++;
        }
    }
}

bool dense_shape_find(dense_shape *shape, const qp_matrices *data)
{
    const matrix *A = data->A;
    const size_t n = (size_t)A->cols;
    *shape = (dense_shape){.n = A->cols, .m = A->rows};
    shape->memory =
        calloc(1, n * (2 * sizeof(local_variable) + 3 * sizeof(int)) + (size_t)A->rows + 1);
    if (!shape->memory)
        return false;
    shape->locals = shape->memory;
    local_variable *all = shape->locals + n;
    shape->core = (int *)(all + n);
    shape->place = shape->core + n;
    int *count = shape->place + n;

    if (count_rows(A, count) > 0)
        note_entries(A, count, all);
    const int coupling = mark_coupled(data, count);
    const int core = choose_pairs(shape->n, count, all, (bool *)(count + n));
    const int rows = A->rows + (coupling > 0 ? (data->C ? data->C->rows : 0) : 0);
    shape->wide =
        (data->C || coupling == 0) && factor_work(rows, shape->n) < factor_work(core, A->rows);
    shape->has_hessian = coupling > 0 && !shape->wide;
    shape->m = shape->wide ? rows : A->rows;
    if (shape->m > A->rows)
        for (int j = 0; j < shape->n; j++)
            count[j] = MANY;
    shape->entries = matrix_stored(A) + matrix_stored(data->P ? data->P : data->C);
    list_variables(shape, count, all);
    return true;
}

void dense_shape_free(dense_shape *shape)
{
    free(shape->memory);
    shape->memory = NULL;
}
