/* A curve's problem in standard form. With v_j = sign x_j - shift_j, counted from the far end if
 * `reversed`:
 *
 *     minimise sum h_j v_j^2 / 2 - g_j v_j
 *
 * where v is increasing across each link; or else convex, and perhaps increasing at its start. A
 * convex fit may also have rows of C that penalise its bends, and a few *side rows* of any kind. */
#ifndef SRC_ENGINE_ISOTONIC_CHAIN_H
#define SRC_ENGINE_ISOTONIC_CHAIN_H

#include "src/engine/isotonic/isotonic.h"

#include <math.h>

enum { MOST_SIDE_ROWS = 32 };

typedef struct {
    const nnqp_problem *problem;
    int n, sign;
    bool convex, reversed;
    double *h, *g; /* before the shift */
    /* Row j + 1 of A, or 0 for none, is in rows[j] if it links v_j to v_j+1. In a convex chain it
     * is there if it bends at v_j; rows[0] is then the row for the first slope. */
    int *rows;
    int sides[MOST_SIDE_ROWS], side_count;
    double *gaps; /* from each point of a convex chain to the next */
    /* If the cost penalises bends: it has stiffness_j/2 times the square of A's row at v_j, and
     * `bend` gets that row's value, which x rounded to doubles does not show. */
    bool smoothed;
    double *stiffness, *bend;
    bool shifted;       /* some row has a side that is not 0 */
    long double *shift; /* if so, a point at which every row is at its side */
} chain;

/* False if the problem's present values make no such chain. The arrays have n entries. */
bool chain_load(chain *c, const nnqp_problem *problem);

static inline int chain_variable(const chain *c, int j)
{
    return c->reversed ? c->n - 1 - j : j;
}

static inline long double chain_shift(const chain *c, int j)
{
    return c->shifted ? c->shift[j] : 0;
}

/* g_j, with the shift's part in it. */
static inline long double chain_pull(const chain *c, int j)
{
    return c->shifted ? c->g[j] - c->h[j] * c->shift[j] : c->g[j];
}

static inline double chain_x(const chain *c, int j, long double v)
{
    return (double)(c->sign * (v + chain_shift(c, j))) + 0.0;
}

static inline double chain_bound(const chain *c, int j, const double *bounds)
{
    const double bound = c->sign * bounds[chain_variable(c, j)];
    return c->shifted && isfinite(bound) ? (double)(bound - c->shift[j]) : bound;
}

static inline double chain_lower(const chain *c, int j)
{
    return chain_bound(c, j, c->sign > 0 ? c->problem->lb : c->problem->ub);
}

static inline double chain_upper(const chain *c, int j)
{
    return chain_bound(c, j, c->sign > 0 ? c->problem->ub : c->problem->lb);
}

/* The coefficient of v_j in the row of rows[k]. */
static inline double chain_coefficient(const chain *c, int k, int j)
{
    const matrix_row row = matrix_get_row(&c->problem->A, c->rows[k] - 1);
    int at = row.index ? 0 : chain_variable(c, j);
    while (row_column(row, at) < chain_variable(c, j))
        at++;
    return c->sign * row.values[at];
}

/* A's row at an inner point of a convex chain is this multiple of the turn, the change of slope. */
static inline long double chain_row_for_turn(const chain *c, int j)
{
    return (long double)chain_coefficient(c, j, j - 1) * c->gaps[j - 1];
}

/* The cost has half this times the square of the turn. */
static inline long double chain_turn_stiffness(const chain *c, int j)
{
    return c->smoothed && j > 0
               ? c->stiffness[j] * chain_row_for_turn(c, j) * chain_row_for_turn(c, j)
               : 0;
}

/* Once solved: row i of the fit's W (Cx - d), with a bend taken from `bend`. */
double chain_misfit(const chain *c, int i, const double *x);

/* Each fills x, y and z of a cleared result, or says that it cannot. */
typedef enum { CHAIN_SOLVED, CHAIN_GIVEN_UP, CHAIN_NO_MEMORY } chain_outcome;
chain_outcome pool_adjacent_violators(const chain *c, run *now, result *r);
chain_outcome fit_convex(chain *c, run *now, result *r);

/* A convex fit without its bounds and side rows. It marks the corners and both ends in `marks`. */
chain_outcome find_corners(const chain *c, run *now, result *r, bool *marks);

#endif
