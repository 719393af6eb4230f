/* The search for a feasible point: the simplex method on the sum of the basic nodes' violations, in
 * equilibrated units. Where that sum has a positive minimum, its multipliers prove that there is
 * no such point. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

bool mark_violations(primal *s)
{
    bool any = false;
    measure_extent(s);
    for (int c = 0; c < s->basis.variables.count + s->m; c++) {
        const int node = c < s->m ? s->n + c : s->basis.variables.at[c - s->m];
        const double slack = slack_of(s, node), value = s->value[node];
        s->violation[node] =
            (signed char)((value > s->high[node] + slack) - (value < s->low[node] - slack));
        any |= s->violation[node] != 0;
    }
    return any;
}

/* The reduced gradient of the sum. Returns the size of its terms. */
static double price_violations(primal *s)
{
    index_list rows = {0, s->listed.at};
    for (int i = 0; i < s->m; i++) {
        s->spare[i] = s->violation[s->n + i] * s->unit[s->n + i];
        if (s->spare[i] != 0)
            rows.at[rows.count++] = i;
    }
    combine_rows(s->k, s->given.A, rows, s->spare, NULL, s->gradient);
    for (int c = 0; c < s->basis.variables.count; c++) {
        const int j = s->basis.variables.at[c];
        s->gradient[j] += s->violation[j] * s->unit[j];
    }
    basis_reduce(s, s->gradient, s->all, s->reduced);
    double size = 1 + rows.count;
    for (int r = 0; r < s->basis.rows.count; r++) {
        const int node = s->n + s->basis.rows.at[r];
        size += fabs(s->reduced[node]) / s->unit[node];
    }
    return size;
}

static int steepest_node(const primal *s, double noise)
{
    int best = -1;
    for (int node = 0; node < s->n + s->m; node++) {
        const double slope = s->reduced[node];
        if (s->role[node] == NODE_HELD && fabs(slope) > noise * s->unit[node] &&
            can_descend(s, node, slope) && s->refused[node] != s->moves) {
            noise = fabs(slope) / s->unit[node];
            best = node;
        }
    }
    return best;
}

static void pivot_on(primal *s, int node)
{
    const double one = 1, sign = s->reduced[node] < 0 ? 1 : -1;
    push_superbasic(s, node);
    triangle_append(&s->factor, 0, NULL, 1);
    basis_expand(s, &one);
    const blocker end = find_blocker(s, sign, INFINITY);
    if (end.node < 0) {
        pop_superbasic(s);
        s->refused[node] = s->moves;
        return;
    }
    move_nodes(s, sign * end.length);
    hold_blocker(s, end);
    s->moves++;
    count_step(s);
}

primal_outcome seek_feasibility(primal *s)
{
    while (s->superbasic.count > 0)
        pop_superbasic(s);
    s->seeking_feasibility = true;
    for (bool exact = true; mark_violations(s);) {
        if (s->halted)
            return PRIMAL_STOPPED;
        if (!basis_reserve(s))
            return PRIMAL_NO_MEMORY;
        const int node = steepest_node(s, s->care * NOISE * price_violations(s));
        if (node < 0 && exact)
            return PRIMAL_INFEASIBLE;
        if (node >= 0)
            pivot_on(s, node);
        exact = node < 0 || s->needs_refactoring;
        if (s->needs_refactoring && !basis_rebuild(s))
            return PRIMAL_NO_MEMORY;
        if (exact)
            basis_restore(s);
    }
    s->seeking_feasibility = false;
    return PRIMAL_OPTIMAL;
}

void primal_accept_violations(primal *s)
{
    for (int node = 0; node < s->n + s->m; node++) {
        s->low[node] = lesser(s->low[node], s->value[node]);
        s->high[node] = larger(s->high[node], s->value[node]);
    }
}

/* Refined, so that A'y is as near as doubles allow to what the basic variables ask. */
void primal_farkas(primal *s, double *y)
{
    const basis *b = &s->basis;
    for (int i = 0; i < s->m; i++)
        y[i] = s->violation[s->n + i] * s->unit[s->n + i];
    for (int pass = 0; pass < 3; pass++) {
        for (int j = 0; j < s->n; j++)
            s->gradient[j] = s->violation[j] * s->unit[j];
        clear_values(s->spare, s->n);
        s->k->combine_wide(s->given.A, 0, s->m, y, NULL, (wide_vector){s->gradient, s->spare});
        s->k->axpy(s->n, 1, s->spare, s->gradient);
        basis_reduce(s, s->gradient, b->variables, s->reduced);
        for (int r = 0; r < b->rows.count; r++)
            y[b->rows.at[r]] -= s->reduced[s->n + b->rows.at[r]];
    }
    double largest = 0;
    for (int i = 0; i < s->m; i++)
        largest = larger(largest, fabs(y[i]) / s->unit[s->n + i]);
    for (int i = 0; i < s->m; i++) {
        const double bound = y[i] > 0 ? s->high[s->n + i] : s->low[s->n + i];
        if (isinf(bound) || fabs(y[i]) < s->care * NOISE * largest * s->unit[s->n + i])
            y[i] = 0;
    }
}
