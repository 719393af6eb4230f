/* Gaussian elimination solves each active row for its largest entry, and back substitution then
 * writes every such pivot in terms of the variables that stay free. The rows of a curve's shape
 * give a step for each level stretch, or a hat function for each corner, in linear time. */
#include "src/analysis/statistics_basis.h"

#include "lib/sizes.h"
#include "src/check/tolerances.h"

#include <math.h>
#include <stdlib.h>

enum { FREE = -1, FIXED = -2, MOST_ENTRIES = 1 << 25 };

/* A sum that cancels to this share of its terms is zero. */
static const double cancelled = 10 * ROUNDING_NOISE;

typedef struct {
    int variable;
    double value;
} term;

/* A pivot is the sum of `count` terms, from `first` on in the pool. */
typedef struct {
    int variable, first, count;
} pivot;

typedef struct {
    int *state; /* of each variable: FREE, FIXED, or which pivot it is */
    pivot *pivots;
    int pivot_count;
    term *pool;
    int used, capacity;
    bool too_large;

    /* The row being summed. A variable is in `pattern` if its size is not 0. */
    double *sum, *size;
    int *pattern, length;
} eliminator;

/* An interior point lies a little inside a side that its multiplier shows to be active. */
static bool is_active(double value, double size, double lower, double upper, double multiplier)
{
    const double slack = fmin(value - lower, upper - value);
    return lower == upper || slack <= cancelled * size ||
           slack <= fmin(fabs(multiplier), sqrt(cancelled) * size);
}

static void add_to_sum(eliminator *e, int j, double value)
{
    if (value == 0 || e->state[j] == FIXED)
        return;
    if (e->size[j] == 0)
        e->pattern[e->length++] = j;
    e->sum[j] += value;
    e->size[j] += fabs(value);
}

static bool survives(const eliminator *e, int j)
{
    return e->state[j] == FREE && fabs(e->sum[j]) > cancelled * e->size[j];
}

static int compare_variables(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

/* Move the free terms of the sum, times `factor`, to the pool as the value of that pivot. */
static bool store_sum(eliminator *e, double factor, pivot *p)
{
    e->too_large |= e->used > MOST_ENTRIES;
    if (e->used + e->length > e->capacity) {
        e->capacity = 2 * (e->used + e->length);
        term *larger = e->too_large ? NULL : realloc(e->pool, (size_t)e->capacity * sizeof *larger);
        if (!larger)
            return false;
        e->pool = larger;
    }
    if (e->length > 2 || (e->length == 2 && e->pattern[0] > e->pattern[1]))
        qsort(e->pattern, (size_t)e->length, sizeof *e->pattern, compare_variables);
    p->first = e->used;
    for (int k = 0; k < e->length; k++) {
        const int j = e->pattern[k];
        if (survives(e, j))
            e->pool[e->used++] = (term){j, factor * e->sum[j]};
        e->sum[j] = e->size[j] = 0;
    }
    p->count = e->used - p->first;
    e->length = 0;
    return true;
}

static void add_pivot_to_sum(eliminator *e, const pivot *p, double factor)
{
    for (int k = p->first; k < p->first + p->count; k++)
        add_to_sum(e, e->pool[k].variable, factor * e->pool[k].value);
}

/* A pivot's terms hold only later pivots, so one sweep in their order removes them all. */
static bool eliminate_row(eliminator *e, matrix_row row)
{
    int earliest = e->pivot_count;
    for (int k = 0; k < row.count; k++) {
        const int j = row_column(row, k);
        add_to_sum(e, j, row.values[k]);
        earliest = e->state[j] >= 0 && e->state[j] < earliest ? e->state[j] : earliest;
    }
    for (const pivot *p = e->pivots + earliest; p < e->pivots + e->pivot_count; p++)
        if (fabs(e->sum[p->variable]) > cancelled * e->size[p->variable])
            add_pivot_to_sum(e, p, e->sum[p->variable]);
    int largest = -1;
    for (int k = 0; k < e->length; k++) {
        const int j = e->pattern[k];
        if (survives(e, j) && (largest < 0 || fabs(e->sum[j]) > fabs(e->sum[largest])))
            largest = j;
    }
    pivot *p = &e->pivots[e->pivot_count];
    if (largest < 0) /* the row follows from the others */
        return store_sum(e, 0, p);
    p->variable = largest;
    e->state[largest] = e->pivot_count++;
    return store_sum(e, -1 / e->sum[largest], p);
}

static bool substitute_back(eliminator *e)
{
    bool ok = true;
    for (int t = e->pivot_count; ok && t-- > 0;) {
        pivot *p = &e->pivots[t];
        for (int k = p->first; k < p->first + p->count; k++) {
            const term next = e->pool[k];
            if (e->state[next.variable] == FREE)
                add_to_sum(e, next.variable, next.value);
            else
                add_pivot_to_sum(e, &e->pivots[e->state[next.variable]], next.value);
        }
        ok = store_sum(e, 1, p);
    }
    return ok;
}

static bool write_basis(eliminator *e, int n, matrix *basis)
{
    int *direction = e->pattern, directions = 0;
    size_t entries = 0;
    for (int j = 0; j < n; j++) {
        direction[j] = directions;
        directions += e->state[j] == FREE;
        entries += e->state[j] >= 0 ? (size_t)e->pivots[e->state[j]].count : 1;
    }
    if (!matrix_create_sparse(basis, n, directions, entries))
        return false;
    for (int j = 0, next = 0; j < n; basis->start[++j] = next) {
        const pivot *p = e->state[j] >= 0 ? &e->pivots[e->state[j]] : NULL;
        for (int k = 0; k < (p ? p->count : e->state[j] == FREE); k++, next++) {
            const term t = p ? e->pool[p->first + k] : (term){j, 1};
            basis->index[next] = direction[t.variable];
            basis->values[next] = t.value;
        }
    }
    return true;
}

static bool eliminate(eliminator *e, const nnqp_problem *p, const result *r, bool *any_active)
{
    const double largest = largest_size(p->n, r->x);
    for (int j = 0; j < p->n; j++) {
        const double size = r->z[j] == 0 ? fabs(r->x[j]) : largest;
        const bool fixed = is_active(r->x[j], size, p->lb[j], p->ub[j], r->z[j]);
        e->state[j] = fixed ? FIXED : FREE;
        *any_active |= fixed;
    }
    for (int i = 0; i < p->A.rows; i++) {
        const matrix_row row = matrix_get_row(&p->A, i);
        if (!is_active(row_dot(row, r->x), row_size(row, r->x), p->l[i], p->u[i], r->y[i]))
            continue;
        *any_active = true;
        if (!eliminate_row(e, row))
            return false;
    }
    return substitute_back(e);
}

bool free_directions(const nnqp_problem *problem, const result *solution, matrix *basis,
                     bool *any_active)
{
    const size_t n = (size_t)problem->n;
    eliminator e = {.state = calloc(n, sizeof *e.state),
                    .pivots = calloc(n + 1, sizeof *e.pivots),
                    .sum = calloc(n, sizeof *e.sum),
                    .size = calloc(n, sizeof *e.size),
                    .pattern = calloc(n, sizeof *e.pattern)};
    const bool ok = e.state && e.pivots && e.sum && e.size && e.pattern &&
                    eliminate(&e, problem, solution, any_active) &&
                    write_basis(&e, problem->n, basis);
    free(e.state);
    free(e.pivots);
    free(e.pool);
    free(e.sum);
    free(e.size);
    free(e.pattern);
    return ok || e.too_large;
}
