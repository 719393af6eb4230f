#include "src/engine/conjugate/fill.h"

#include "lib/arrays.h"
#include "lib/sizes.h"
#include "src/engine/estimate.h"

#include <stdlib.h>

/* Of a solve by the sparse engine: its passes over the entries of the Hessian, ordering included;
 * its factorisations; and the operations that these do in the time of one entry of a product. */
enum { PASSES = 200, FACTORISATIONS = 10, OPERATIONS_AN_ENTRY = 10 };
#define TIME_AN_ENTRY 1.5 /* nanoseconds */

/* Nested dissection of a grid with this many points a side takes about ten times its cube. */
enum { DISSECTION = 10 };

static const matrix *cost_of(const nnqp_problem *p)
{
    return p->least_squares ? &p->C : &p->P;
}

static double product_entries(const nnqp_problem *p)
{
    return (p->least_squares ? 2 : 1) * (double)matrix_stored(cost_of(p)) + 3.0 * p->n;
}

double factorisation_cost(const nnqp_problem *problem, double width)
{
    const double n = problem->n;
    /* In the slack form a wide fit fills only a triangle of its rows. */
    const double order =
        problem->least_squares ? lesser(n, (double)problem->C.rows + problem->A.rows) : n;
    const double operations =
        lesser(lesser(n, DISSECTION * width) * width * width, order * order * order / 3);
    return PASSES + FACTORISATIONS * operations / OPERATIONS_AN_ENTRY / product_entries(problem);
}

double dense_cost(const nnqp_problem *problem)
{
    return is_plainly_singular(problem)
               ? INFINITY
               : PASSES + dense_time(problem, false) / TIME_AN_ENTRY / product_entries(problem);
}

double band_width(const nnqp_problem *problem)
{
    const matrix *a = cost_of(problem);
    double spans = 0, count = 0;
    for (int i = 0; i < a->rows; i++) {
        if (a->start[i + 1] - a->start[i] > 1) {
            spans += a->index[a->start[i + 1] - 1] - a->index[a->start[i]];
            count++;
        }
    }
    return spans / larger(count, 1);
}

/* `rows_of` lists the rows of `a` that each variable is in. */
static int widest_level(const matrix *a, const matrix *rows_of, int *queue, bool *reached,
                        bool *used)
{
    int widest = 0, tail = 0;
    for (int root = 0; root < a->cols; root++) {
        if (reached[root])
            continue;
        reached[root] = true;
        queue[tail++] = root;
        for (int head = tail - 1, level_end = tail; head < tail; head++) {
            if (head == level_end) {
                widest = more(widest, tail - head);
                level_end = tail;
            }
            const matrix_row rows = matrix_get_row(rows_of, queue[head]);
            for (int k = 0; k < rows.count; k++) {
                const matrix_row row = matrix_get_row(a, row_column(rows, k));
                for (int e = 0; !used[row_column(rows, k)] && e < row.count; e++) {
                    queue[tail] = row_column(row, e);
                    tail += !reached[row_column(row, e)];
                    reached[row_column(row, e)] = true;
                }
                used[row_column(rows, k)] = true;
            }
        }
    }
    return widest;
}

double level_width(const nnqp_problem *problem)
{
    const matrix *a = cost_of(problem);
    matrix transposed = {0};
    int *queue = calloc((size_t)a->cols + 1, sizeof *queue);
    bool *marks = calloc((size_t)a->cols + (size_t)a->rows, sizeof *marks);
    double width = 0;
    /* Taken as rows that join their variables, those of P reach two neighbours a level. */
    if (queue && marks && !problem->least_squares)
        width = widest_level(a, a, queue, marks, marks + a->cols) / 2.0;
    else if (queue && marks && matrix_transpose(&transposed, a))
        width = widest_level(a, &transposed, queue, marks, marks + a->cols);
    matrix_free(&transposed);
    free(marks);
    free(queue);
    return width;
}
