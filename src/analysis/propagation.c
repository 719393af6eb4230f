/* Bound propagation. In a side a'x <= b each term is least at one bound of its variable. If those
 * sum to more than b there is a contradiction; else what is left of b bounds each variable from its
 * other side. A round uses only the bounds of the rounds before, so the first contradiction is of
 * the least depth. */
#include "src/analysis/suspects.h"
#include "src/problem/derive.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A longer chain is no small conflict. Of the last round's contradictions so many are compared. */
enum { MOST_ROUNDS = 24, MOST_TRACED = 64 };

/* Of the sizes of the terms: a smaller excess may be within the tolerances, and a smaller gain is
 * no reason for another round. */
#define SIGNIFICANT 1e-6

/* A bound of a variable. The first 2 n are the problem's own, of round 0. */
typedef struct {
    double value;
    int side; /* the number of the side that gave it */
    int round;
    int previous; /* the bound that it replaced, or -1 */
    int traced;   /* by which trace it was last reached */
} deduction;

typedef struct {
    const nnqp_problem *problem;
    deduction *bounds;
    int count;
    int *latest; /* 2 n, by side_number */
    bool *reached, *marked;
    int round, traces, reached_count, marked_count;
} propagation;

/* The bound at which `coefficient` times variable j is least, as known before `round`. */
static deduction *least_at(const propagation *s, int j, double coefficient, int round)
{
    deduction *d = s->bounds + s->latest[side_number(j, coefficient < 0)];
    while (d->round >= round)
        d = s->bounds + d->previous;
    return d;
}

static void trace(propagation *s, int side, int round, int bounded)
{
    s->reached_count += !s->reached[side];
    s->reached[side] = true;
    if (round == 0)
        return;
    const matrix_row row = matrix_get_row(&s->problem->A, side / 2);
    for (int k = 0; k < row.count; k++) {
        const int j = row_column(row, k);
        if (row.values[k] == 0 || j == bounded)
            continue;
        deduction *d = least_at(s, j, side % 2 ? row.values[k] : -row.values[k], round);
        if (d->traced != s->traces) {
            d->traced = s->traces;
            trace(s, d->side, d->round, j);
        }
    }
}

static void note_contradiction(propagation *s, int side)
{
    const size_t bytes = 2 * (size_t)constraint_count(s->problem) * sizeof *s->reached;
    memset(s->reached, 0, bytes);
    s->reached_count = 0;
    s->traces++;
    trace(s, side, s->round, -1);
    if (s->traces == 1 || s->reached_count < s->marked_count) {
        memcpy(s->marked, s->reached, bytes);
        s->marked_count = s->reached_count;
    }
}

/* Each variable has at most one new bound on each side in a round. */
static void tighten(propagation *s, int j, bool upper, double value, int side)
{
    int *latest = s->latest + side_number(j, upper);
    const deduction old = s->bounds[*latest];
    if (!((upper ? old.value - value : value - old.value) > SIGNIFICANT * (1 + fabs(value))))
        return;
    const int previous = old.round == s->round ? old.previous : *latest;
    if (old.round < s->round)
        *latest = s->count++;
    s->bounds[*latest] = (deduction){value, side, s->round, previous, 0};
}

static void propagate_side(propagation *s, int side)
{
    const matrix_row row = matrix_get_row(&s->problem->A, side / 2);
    const double sign = side % 2 ? 1 : -1;
    double room = sign * constraint_bound(s->problem, side / 2, side % 2), size = 1 + fabs(room);
    int open = 0; /* terms with no least value */
    for (int k = 0; k < row.count && isfinite(room) && open < 2; k++) {
        const double a = sign * row.values[k];
        const double term = a == 0 ? 0 : a * least_at(s, row_column(row, k), a, s->round)->value;
        open += !isfinite(term);
        room -= isfinite(term) ? term : 0;
        size += isfinite(term) ? fabs(term) : 0;
    }
    if (open == 0 && room < -SIGNIFICANT * size)
        note_contradiction(s, side);
    for (int k = 0; k < row.count && isfinite(room) && open < 2; k++) {
        const int j = row_column(row, k);
        const double a = sign * row.values[k], from = least_at(s, j, a, s->round)->value;
        if (a != 0 && (open == 0 || !isfinite(from)))
            tighten(s, j, a > 0, room / a + (open ? 0 : from), side);
    }
}

static bool make_room(propagation *s)
{
    const size_t capacity = (size_t)s->count + 2 * (size_t)s->problem->n;
    deduction *bounds = capacity < INT_MAX ? realloc(s->bounds, capacity * sizeof *bounds) : NULL;
    s->bounds = bounds ? bounds : s->bounds;
    return bounds != NULL;
}

nnqp_code suspects_by_propagation(const nnqp_problem *problem, bool *marked, failure *why)
{
    const int m = problem->A.rows;
    propagation s = {.problem = problem,
                     .latest = calloc(2 * (size_t)problem->n, sizeof *s.latest),
                     .reached = calloc(2 * (size_t)constraint_count(problem), sizeof *s.reached),
                     .marked = marked};
    bool fits = s.latest && s.reached && make_room(&s);
    for (; fits && s.count < 2 * problem->n; s.count++) {
        const double value = constraint_bound(problem, m + s.count / 2, s.count % 2);
        s.bounds[s.count] = (deduction){value, 2 * m + s.count, .previous = -1};
        s.latest[s.count] = s.count;
    }
    for (int before = 0; fits && s.count > before && s.traces == 0 && s.round++ < MOST_ROUNDS;) {
        before = s.count;
        fits = make_room(&s);
        for (int side = 0; fits && side < 2 * m && s.traces < MOST_TRACED; side++)
            if (!row_is_soft(problem, side / 2))
                propagate_side(&s, side);
    }
    free(s.bounds);
    free(s.latest);
    free(s.reached);
    return fits ? NNQP_OK : FAIL_MEMORY(why);
}
