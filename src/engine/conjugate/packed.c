#include "src/engine/conjugate/packed.h"

#include <string.h>

void packed_lay_out(packed *out, arena *memory, const nnqp_problem *problem)
{
    const matrix *a = problem->least_squares ? &problem->C : &problem->P;
    out->rows.start = arena_take(memory, (size_t)a->rows + 1, sizeof(int));
    out->rows.index = arena_take(memory, matrix_stored(a), sizeof(int));
    out->rows.values = arena_take(memory, matrix_stored(a), sizeof(double));
    out->origin = arena_take(memory, (size_t)a->rows, sizeof(int));
    out->length = arena_take(memory, (size_t)a->rows, sizeof(int));
    out->places = arena_take(memory, (size_t)a->cols + 1, sizeof(int));
}

/* A counting sort, which leaves out the empty rows. */
static void sort_rows(packed *out, int rows, int cols)
{
    memset(out->places, 0, ((size_t)cols + 1) * sizeof *out->places);
    for (int i = 0; i < rows; i++)
        out->places[out->length[i]]++;
    out->rows.rows = 0;
    for (int length = 1; length <= cols; length++) {
        const int count = out->places[length];
        out->places[length] = out->rows.rows;
        out->rows.rows += count;
    }
    for (int i = 0; i < rows; i++)
        if (out->length[i] > 0)
            out->origin[out->places[out->length[i]]++] = i;
}

void pack(packed *out, const nnqp_problem *problem, const double *wanted)
{
    const matrix *a = problem->least_squares ? &problem->C : &problem->P;
    for (int i = 0; i < a->rows; i++) {
        int length = 0;
        for (int e = a->start[i]; e < a->start[i + 1]; e++)
            length += wanted[a->index[e]] != 0;
        out->length[i] = problem->least_squares || wanted[i] != 0 ? length : 0;
    }
    sort_rows(out, a->rows, a->cols);
    int at = out->rows.start[0] = 0;
    for (int row = 0; row < out->rows.rows; row++) {
        const int i = out->origin[row], end = at + out->length[i];
        for (int e = a->start[i]; at < end; e++) {
            out->rows.index[at] = a->index[e];
            out->rows.values[at] = a->values[e];
            at += wanted[a->index[e]] != 0;
        }
        out->rows.start[row + 1] = at;
    }
}

void multiply_cost(const nnqp_problem *problem, const matrix *rows, const int *origin,
                   const double *restrict v, const double *d, double *restrict out)
{
    const int *index = rows->index;
    const double *values = rows->values, ridge = problem->ridge;
    for (int j = 0; j < problem->n; j++)
        out[j] = ridge * v[j];
    for (int row = 0; row < rows->rows; row++) {
        const int first = rows->start[row], last = rows->start[row + 1],
                  i = origin ? origin[row] : row;
        double sum = d ? -d[i] : 0;
        for (int e = first; e < last; e++)
            sum += values[e] * v[index[e]];
        if (!problem->least_squares) {
            out[i] = sum;
            continue;
        }
        sum *= problem_weight(problem, i);
        for (int e = first; e < last; e++)
            out[index[e]] += sum * values[e];
    }
}
