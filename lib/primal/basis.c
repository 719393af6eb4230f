/* The basis B, through which the active rows determine the basic variables. Its inverse is kept
 * whole, and changes by rank one when a node enters and another leaves. */
#include "lib/primal/state.h"

#include "lib/arrays.h"
#include "lib/sizes.h"

/* A basis that is built afresh has the choice of its pivots, and can ask for larger ones. */
#define FRESH_PIVOT (100 * PIVOT_TOLERANCE)

static panel inverse_of(const basis *b)
{
    return (panel){b->rows.count, b->rows.count, b->inverse.values, b->inverse.ld, false};
}

bool basis_reserve(primal *s)
{
    const int free = s->superbasic.count, order = s->basis.rows.count;
    return square_reserve(&s->factor.u, free, free + 1, s->n) &&
           (s->m == 0 ||
            square_reserve(&s->basis.inverse, order, order + free + 2, fewer(s->n, s->m) + 1));
}

/* The superbasic variables, then the basic ones. */
void basis_list_moving(primal *s)
{
    int count = 0;
    for (int c = 0; c < s->superbasic.count; c++)
        if (s->superbasic.at[c] < s->n)
            s->moving.at[count++] = s->superbasic.at[c];
    for (int c = 0; c < s->basis.variables.count; c++)
        s->moving.at[count++] = s->basis.variables.at[c];
    s->moving.count = count;
}

void basis_expand(primal *s, const double *v)
{
    const basis *b = &s->basis;
    const int order = b->rows.count;
    double *row_step = s->step + s->n, *demand = s->packed[1], *response = s->packed[2];
    for (int r = 0; r < order; r++)
        row_step[b->rows.at[r]] = 0;
    for (int c = 0; c < s->superbasic.count; c++)
        s->step[s->superbasic.at[c]] = v[c];
    if (order == 0)
        return;
    const index_list driving = {s->moving.count - order, s->moving.at};
    combine_rows(s->k, &s->transposed, driving, s->step, &b->rows, s->scratch);
    for (int r = 0; r < order; r++)
        demand[r] = row_step[b->rows.at[r]] - s->scratch[b->rows.at[r]];
    const panel inverse = inverse_of(b);
    s->k->multiply(&inverse, demand, response);
    for (int c = 0; c < order; c++)
        s->step[b->variables.at[c]] = response[c];
}

/* packed[2] = B^-T times h on the basic variables. */
static double *solve_transposed(primal *s, const double *h)
{
    const basis *b = &s->basis;
    const panel inverse = inverse_of(b);
    for (int c = 0; c < inverse.rows; c++)
        s->packed[1][c] = h[b->variables.at[c]];
    clear_values(s->packed[2], inverse.rows);
    s->k->combine(&inverse, 1, s->packed[1], s->packed[2]);
    return s->packed[2];
}

void basis_reduce(primal *s, const double *h, index_list wanted, double *out)
{
    const basis *b = &s->basis;
    if (b->rows.count == 0) {
        for (int c = 0; c < wanted.count; c++)
            out[wanted.at[c]] = h[wanted.at[c]];
        return;
    }
    const double *slopes = solve_transposed(s, h);
    for (int r = 0; r < b->rows.count; r++)
        out[s->n + b->rows.at[r]] = slopes[r];
    combine_rows(s->k, s->given.A, b->rows, out + s->n, &wanted, s->scratch);
    for (int c = 0; c < wanted.count; c++)
        out[wanted.at[c]] = h[wanted.at[c]] - s->scratch[wanted.at[c]];
}

/* The gradient of a node's value. */
static const double *normal_of(primal *s, int node)
{
    const matrix *A = s->given.A;
    if (node >= s->n && !A->start)
        return matrix_get_row(A, node - s->n).values;
    clear_values(s->spare, s->n);
    if (node < s->n)
        s->spare[node] = 1;
    else
        matrix_scatter_row(A, node - s->n, s->spare);
    return s->spare;
}

void basis_tableau(primal *s, int node, index_list wanted)
{
    basis_reduce(s, normal_of(s, node), wanted, s->tableau);
}

static int position_in(index_list list, int index)
{
    int at = 0;
    while (list.at[at] != index)
        at++;
    return at;
}

/* How the basic variables answer a unit move of a node that is not basic. */
static void find_response(primal *s, int node, double *response)
{
    const basis *b = &s->basis;
    const panel inverse = inverse_of(b);
    if (node >= s->n) {
        const int r = position_in(b->rows, node - s->n);
        for (int c = 0; c < inverse.rows; c++)
            response[c] = square_row(&b->inverse, c)[r];
        return;
    }
    matrix_scatter_row(&s->transposed, node, s->scratch);
    for (int r = 0; r < inverse.rows; r++)
        s->packed[1][r] = -s->scratch[b->rows.at[r]];
    s->k->multiply(&inverse, s->packed[1], response);
}

/* Follows basis_tableau for `leaving`. The inverse is bordered by an entering variable and by a
 * leaving row; the update then clears the line of a leaving variable and of an entering row. */
void basis_exchange(primal *s, int entering, int leaving)
{
    basis *b = &s->basis;
    const int order = b->rows.count;
    double *response = s->packed[0], *slopes = s->packed[2];
    find_response(s, entering, response);
    for (int r = 0; r < order; r++)
        slopes[r] = s->tableau[s->n + b->rows.at[r]];
    if (entering < s->n) {
        response[order] = 1;
        clear_values(square_row(&b->inverse, order), order);
        b->variables.at[b->variables.count++] = entering;
    }
    const double pivot = s->tableau[entering];
    for (int c = 0; c < b->variables.count; c++) {
        s->k->axpy(order, -response[c] / pivot, slopes, square_row(&b->inverse, c));
        square_row(&b->inverse, c)[order] = response[c] / pivot;
    }
    if (leaving >= s->n) {
        b->rows.at[b->rows.count++] = leaving - s->n;
    } else {
        const int c = position_in(b->variables, leaving), last = --b->variables.count;
        b->variables.at[c] = b->variables.at[last];
        memmove(square_row(&b->inverse, c), square_row(&b->inverse, last),
                (size_t)order * sizeof(double));
    }
    if (entering >= s->n) {
        const int r = position_in(b->rows, entering - s->n), last = --b->rows.count;
        b->rows.at[r] = b->rows.at[last];
        for (int c = 0; c < b->variables.count; c++)
            square_row(&b->inverse, c)[r] = square_row(&b->inverse, c)[last];
    }
    s->role[entering] = NODE_BASIC;
    s->role[leaving] = NODE_HELD;
    b->exchanges++;
}

/* Give a row a basic variable from among the candidates, if one has a sound pivot. */
static void activate_row(primal *s, int node, index_list *candidates)
{
    basis_tableau(s, node, *candidates);
    int best = -1;
    double largest = FRESH_PIVOT / s->unit[node];
    for (int c = 0; c < candidates->count; c++) {
        const double pivot = fabs(s->tableau[candidates->at[c]]) / s->unit[candidates->at[c]];
        if (pivot > largest) {
            largest = pivot;
            best = c;
        }
    }
    s->role[node] = NODE_BASIC;
    if (best < 0)
        return;
    basis_exchange(s, candidates->at[best], node);
    candidates->at[best] = candidates->at[--candidates->count];
}

/* Gauss-Jordan elimination on the held rows, among the variables that are off their bounds or were
 * not held. No superbasics are left. */
bool basis_rebuild(primal *s)
{
    basis *b = &s->basis;
    index_list candidates = {0, s->listed.at};
    for (int j = 0; j < s->n; j++) {
        const bool inside = s->low[j] < s->value[j] && s->value[j] < s->high[j];
        if ((inside || s->role[j] != NODE_HELD) && s->unit[j] > 0)
            candidates.at[candidates.count++] = j;
        s->role[j] = NODE_HELD;
    }
    s->superbasic.count = b->rows.count = b->variables.count = 0;
    for (int node = s->n; node < s->n + s->m; node++) {
        if (!basis_reserve(s))
            return false;
        if (s->role[node] == NODE_HELD)
            activate_row(s, node, &candidates);
        else
            s->role[node] = NODE_BASIC;
    }
    b->exchanges = 0;
    s->needs_refactoring = false;
    basis_list_moving(s);
    return true;
}

/* Two corrections, from residuals in extended precision. */
void basis_restore(primal *s)
{
    const basis *b = &s->basis;
    const panel inverse = inverse_of(b);
    const wide_vector rows = {s->scratch, s->spare};
    double *wanted = s->value + s->n;
    for (int pass = inverse.rows > 0 ? 0 : 2; s->m > 0; pass++) {
        clear_values(rows.high, s->m);
        clear_values(rows.low, s->m);
        s->k->combine_wide(&s->transposed, 0, s->n, s->value, NULL, rows);
        if (pass == 2)
            break;
        for (int r = 0; r < inverse.rows; r++) {
            const int i = b->rows.at[r];
            s->packed[1][r] = wanted[i] - rows.high[i] - rows.low[i];
        }
        s->k->multiply(&inverse, s->packed[1], s->packed[2]);
        for (int c = 0; c < inverse.rows; c++)
            s->value[b->variables.at[c]] += s->packed[2][c];
    }
    for (int i = 0; i < s->m; i++)
        if (s->role[s->n + i] == NODE_BASIC)
            wanted[i] = rows.high[i] + rows.low[i];
}
