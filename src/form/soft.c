#include "src/form/soft.h"

#include "src/form/form.h"
#include "src/problem/derive.h"

#include <stdlib.h>

int soft_row_count(const nnqp_problem *problem)
{
    int count = 0;
    for (int i = 0; problem->soft && i < problem->A.rows; i++)
        count += row_is_soft(problem, i);
    return count;
}

static bool fill(nnqp_problem *hard, const nnqp_problem *problem)
{
    const size_t added = (size_t)(hard->n - problem->n);
    free(hard->soft);
    hard->soft = NULL;
    if (!derived_copy_cost(hard, problem, added, added))
        return false;
    for (int i = 0, v = problem->n; i < problem->A.rows; i++) {
        derived_append_rows(hard, problem, i, i + 1);
        if (!row_is_soft(problem, i))
            continue;
        rows_put(&hard->A, v, -1);
        if (problem->least_squares) {
            hard->weights[hard->C.rows] = problem->soft[i];
            rows_append_diagonal(&hard->C, v++, 1, 1);
        } else {
            rows_append_diagonal(&hard->P, v++, 1, problem->soft[i]);
        }
    }
    return derived_copy_labels(hard, problem, "violation", "row");
}

nnqp_code soft_harden(const nnqp_problem *problem, nnqp_problem **out, failure *why)
{
    const size_t added = (size_t)soft_row_count(problem);
    nnqp_problem *hard = derived_extend(problem, added, 0, added);
    return derived_finish(hard, hard && fill(hard, problem), out, why);
}

static nnqp_code create(reformulation *f, failure *why)
{
    return soft_harden(f->outer, &f->inner, why);
}

static void load(const reformulation *f)
{
    derived_load(f->inner, f->outer);
}

static void map_start(const reformulation *f, const result *outer, result *inner)
{
    for (int i = 0, v = outer->n; i < outer->m; i++)
        if (row_is_soft(f->outer, i))
            inner->x[v++] = outer->y[i] / f->outer->soft[i];
}

const form_interface form_soft = {.create = create, .load = load, .map_start = map_start};
